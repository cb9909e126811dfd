// Builds dist/, unless nothing has changed.
import { existsSync } from 'node:fs';
import { sourceDigest, stamp, unchanged } from './build/stamp.js';
import { installDependencies } from './npm.js';
import { fromRoot } from './root.js';

const { sources, outputs } = unchanged();
if (!sources || !outputs) {
  if (!existsSync(fromRoot('node_modules', 'typescript'))) installDependencies('--ignore-scripts');
  const digest = sourceDigest();
  const { buildDist } = await import('./build/dist.js');
  await buildDist({ incremental: outputs });
  stamp(digest);
}
