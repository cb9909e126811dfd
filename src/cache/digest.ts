/** Cache keys: hashes of everything that determines a result. */
import { runtime } from '#runtime';
import { bytesOf } from '../runtime/runtime.js';

export const KEY_DIGITS = 32;

/** JSON alone would confuse −0 with 0, which differ on a branch cut, and the infinities with null. */
function exactly(_: string, value: unknown): unknown {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return '-0';
    return Number.isFinite(value) ? value : String(value);
  }
  return ArrayBuffer.isView(value) ? runtime.sha256(bytesOf(value)) : value;
}

export const digestOf = (data: unknown): string =>
  runtime.sha256(JSON.stringify(data, exactly)).slice(0, KEY_DIGITS);

/** A digest as a number, for where a name has room only for those. A double holds 12 hexadecimal digits. */
export const tagOf = (data: unknown): number => parseInt(digestOf(data).slice(0, 12), 16);
