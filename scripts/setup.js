// Installs and builds whatever is missing or stale, so that a fresh clone needs only Node.
import { statSync } from 'node:fs';
import { installDependencies } from './npm.js';
import { fromRoot } from './root.js';

const modified = (...names) =>
  statSync(fromRoot(...names), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules', '.package-lock.json') < modified('package-lock.json')) {
  installDependencies();
}
await import('./build.js');
