// The project's folder, for scripts that may be run from anywhere.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const fromRoot = (...names) => join(ROOT, ...names);

export const MANIFEST = JSON.parse(readFileSync(fromRoot('package.json'), 'utf8'));

/** The files in a folder, at any depth: sorted, relative to it, and with forward slashes. */
export function filesIn(folder) {
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  return readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile())
    .map((name) => name.replaceAll(sep, '/'))
    .sort();
}
