// Keeps out of the package the declarations that its entry points do not lead to.
import { readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fromRoot, MANIFEST } from '../root.js';

const RELATIVE_IMPORT = /(?:from |import ?\(?)["'](\.[^"']+)\.js["']/g;

export function listPublicTypes(ignoreFile) {
  const entries = Object.values(MANIFEST.exports).flatMap(({ types }) => types ?? []);
  const reached = new Set(entries.map((path) => posix.relative('dist', path)));
  for (const path of reached) {
    const text = readFileSync(fromRoot('dist', path), 'utf8');
    for (const [, imported] of text.matchAll(RELATIVE_IMPORT)) {
      reached.add(posix.join(posix.dirname(path), `${imported}.d.ts`));
    }
  }
  const rules = ['.*', '*.d.ts', ...[...reached].map((path) => `!/${path}`)];
  writeFileSync(ignoreFile, `${rules.join('\n')}\n`);
}
