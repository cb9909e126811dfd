// Copies gpu.js's self-contained build into dist/, with the licenses of all that is in it.
//
// Installed as a package, gpu.js brings `gl`, which compiles for many minutes, and an 80 MB `webgpu`
// too old to load. Our `overrides` keep those out of a clone, but npm ignores them in a dependency.
import { readFileSync, writeFileSync } from 'node:fs';
import { fromRoot } from '../root.js';
import { inAscii } from './bundle.js';

const CONTAINED = ['gpu.js', 'acorn', 'gpu-mock.js'];

const read = (...names) => readFileSync(fromRoot('node_modules', ...names), 'utf8');

export function copyGpuJs(path) {
  const licenses = CONTAINED.map((name) => `/*! ${name}\n\n${read(name, 'LICENSE')}*/\n`);
  writeFileSync(path, inAscii([...licenses, read('gpu.js', 'dist', 'gpu-browser.js')].join('')));
}
