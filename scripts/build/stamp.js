// Tells whether dist/ is still what the sources would build.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { filesIn, fromRoot, MANIFEST } from '../root.js';

const STAMP = 'dist/.stamp';

const under = (folder) => filesIn(fromRoot(folder)).map((name) => `${folder}/${name}`);

/** Of contents, since git and copying change the times of files that are the same. */
function digest(paths, more = '') {
  const hash = createHash('sha256').update(more);
  for (const path of paths.filter((path) => existsSync(fromRoot(path)))) {
    hash.update(`\0${path}\0`).update(readFileSync(fromRoot(path)));
  }
  return hash.digest('hex');
}

export function sourceDigest() {
  const settings = ['package-lock.json', 'tsconfig.json'];
  const entryPoints = JSON.stringify([MANIFEST.bin, MANIFEST.exports]);
  return digest([...settings, ...under('src'), ...under('scripts/build')], entryPoints);
}

function outputDigest() {
  return digest([...under('dist').filter((path) => path !== STAMP), ...under('schemas')]);
}

/** What is the same as at the end of the last build. */
export function unchanged() {
  const stamp = existsSync(fromRoot(STAMP)) ? readFileSync(fromRoot(STAMP), 'utf8') : '';
  const [sources, outputs] = stamp.split('\n');
  return { sources: sources === sourceDigest(), outputs: outputs === outputDigest() };
}

/** `sources` is their digest from before the build, so that an edit during it counts as a change. */
export function stamp(sources) {
  writeFileSync(fromRoot(STAMP), `${sources}\n${outputDigest()}\n`);
}
