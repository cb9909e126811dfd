/** Cache keys: hashes of everything that determines a piece of work. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const KEY_DIGITS = 32;

const sha256 = (data: string | Uint8Array): string =>
  createHash('sha256').update(data).digest('hex').slice(0, KEY_DIGITS);

/** JSON alone would confuse −0 with 0, which differ on a branch cut, and the infinities with null. */
function exactly(_: string, value: unknown): unknown {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return '-0';
    return Number.isFinite(value) ? value : String(value);
  }
  if (!ArrayBuffer.isView(value)) return value;
  return sha256(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
}

export const digestOf = (data: unknown): string => sha256(JSON.stringify(data, exactly));

/** Changes with the built code, the installed libraries, or V8, whose `Math` they use. */
export function productFingerprint(): string {
  const require = createRequire(import.meta.url);
  const { dependencies } = require('../../../package.json') as { dependencies: object };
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
