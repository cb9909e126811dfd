/** Names this build, since saved work and farms must not mix two builds. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { digestOf } from '../cache/digest.js';

/** Changes with the built code, the installed libraries, or V8, whose `Math` they use. */
export function productFingerprint(): string {
  const require = createRequire(import.meta.url);
  const { dependencies } = require('../../package.json') as { dependencies: object };
  const libraries = Object.keys(dependencies).flatMap((name) => {
    const places = require.resolve.paths(name) ?? [];
    return places.map((place) => join(place, name, 'package.json')).find(existsSync) ?? [];
  });
  return digestOf([
    process.versions.v8,
    codeDigest(),
    libraries.map((path) => readFileSync(path, 'utf8')),
  ]);
}

/** A digest of the bundle's sources, which include all the rendering code. It is the same on every system. */
export function codeDigest(): string {
  const built = dirname(createRequire(import.meta.url).resolve('#worker'));
  return readFileSync(join(built, 'digest.txt'), 'utf8');
}
