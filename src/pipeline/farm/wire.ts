/**
 * A value as one message: the outline's length, the outline (the value without its arrays' contents), and
 * then the arrays.
 */
import { copyInto } from '../../kernel/backends/arena.js';
import { deserialize, MAX_OUTLINE_BYTES, serialize } from '../serial.js';

/** Redis holds at most 512 MiB in one value. */
export const MAX_ARRAY_BYTES = 500_000_000;
const PREFIX_BYTES = 4;

export function pack(value: unknown): Buffer {
  const { outline, chunks } = serialize(value);
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32LE(outline.length);
  return Buffer.concat([prefix, outline, ...chunks]);
}

/** Shared arrays reach a thread without being copied. Throws on bytes that `pack` cannot have made. */
export function unpack(packed: Buffer, memory: 'own' | 'shared'): unknown {
  let at = packed.length < PREFIX_BYTES ? Infinity : PREFIX_BYTES + packed.readUInt32LE();
  if (at > Math.min(packed.length, MAX_OUTLINE_BYTES))
    throw new Error('its text is cut off or too long');
  let unclaimed = packed.length - at;
  const { value, chunks } = deserialize(packed.subarray(PREFIX_BYTES, at), (bytes) => {
    // Checked first, so that an outline cannot ask for more memory than its message has.
    if ((unclaimed -= bytes) < 0) throw new Error('an array is cut off');
    return memory === 'own' ? Buffer.allocUnsafeSlow(bytes).buffer : new SharedArrayBuffer(bytes);
  });
  if (unclaimed > 0) throw new Error('it has bytes to spare');
  for (const chunk of chunks)
    copyInto<Uint8Array>(chunk, packed.subarray(at, (at += chunk.length)));
  return value;
}
