/** Plain data with typed arrays, as bytes: the length of a JSON text, the text, then the arrays. */
import { copyInto } from '../../kernel/backends/arena.js';

const ARRAYS = { Uint8Array, Uint16Array, Int32Array, Float32Array, Float64Array };

export type ArrayName = keyof typeof ARRAYS;
type NumberArray = (typeof ARRAYS)[ArrayName]['prototype'];

/** Redis holds at most 512 MiB in one value. */
export const MAX_ARRAY_BYTES = 500_000_000;
const MAX_TEXT_BYTES = 2 ** 26;
const PREFIX_BYTES = 4;

export function pack(value: unknown): Buffer {
  const arrays: Buffer[] = [];
  const text = Buffer.from(
    JSON.stringify(value, (_, part: unknown) => {
      // JSON drops the sign of zero, which chooses the side of a branch cut.
      if (Object.is(part, -0)) return { $zero: true };
      if (!ArrayBuffer.isView(part)) return part;
      arrays.push(Buffer.from(part.buffer, part.byteOffset, part.byteLength));
      return { $array: part.constructor.name, bytes: part.byteLength };
    }),
  );
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32LE(text.length);
  return Buffer.concat([prefix, text, ...arrays]);
}

/** Shared arrays reach a thread without being copied. Throws on bytes that `pack` cannot have made. */
export function unpack(packed: Buffer, memory: 'own' | 'shared'): unknown {
  let at = packed.length < PREFIX_BYTES ? Infinity : PREFIX_BYTES + packed.readUInt32LE();
  if (at > Math.min(packed.length, MAX_TEXT_BYTES))
    throw new Error('its text is cut off or too long');

  function nextArray(name: unknown, bytes: unknown): NumberArray {
    if (typeof name !== 'string' || !Object.hasOwn(ARRAYS, name))
      throw new Error('it has an unknown type of array');
    if (
      typeof bytes !== 'number' ||
      !Number.isInteger(bytes) ||
      bytes < 0 ||
      at + bytes > packed.length
    )
      throw new Error('an array is cut off');
    const part = packed.subarray(at, (at += bytes));
    const buffer =
      memory === 'own' ? Buffer.allocUnsafeSlow(bytes).buffer : new SharedArrayBuffer(bytes);
    copyInto<Uint8Array>(new Uint8Array(buffer), part);
    return new (ARRAYS[name as ArrayName] as new (buffer: ArrayBufferLike) => NumberArray)(buffer);
  }

  const value: unknown = JSON.parse(
    packed.toString('utf8', PREFIX_BYTES, at),
    (_, part: unknown) => {
      if (typeof part !== 'object' || part === null) return part;
      if ('$array' in part && 'bytes' in part) return nextArray(part.$array, part.bytes);
      return '$zero' in part ? -0 : part;
    },
  );
  if (at !== packed.length) throw new Error('it has bytes to spare');
  return value;
}
