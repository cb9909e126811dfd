/**
 * Serializes plain data for saved work and the farm. The result is a JSON outline and, separately, the
 * contents of the typed arrays, which are not copied.
 */

const ARRAYS = { Uint8Array, Uint16Array, Int32Array, Float32Array, Float64Array };
export type ArrayName = keyof typeof ARRAYS;
const ARRAY_NAMES = Object.keys(ARRAYS) as ArrayName[];

/** Numbers that JSON cannot represent. The sign of zero matters: it chooses the side of a branch cut. */
const ODD_NUMBERS = [-0, Infinity, -Infinity, NaN];

/** Arrays are cut into chunks, since a single read or checksum is limited to under 2 GB. */
const CHUNK_BYTES = 2 ** 26;
export const MAX_OUTLINE_BYTES = 2 ** 26;

function* chunksOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let at = 0; at < byteLength; at += CHUNK_BYTES)
    yield new Uint8Array(buffer, byteOffset + at, Math.min(CHUNK_BYTES, byteLength - at));
}

/** The chunks share the value's memory. */
export function serialize(value: unknown): { outline: Buffer; chunks: Uint8Array[] } {
  const chunks: Uint8Array[] = [];
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === 'number') {
      const odd = ODD_NUMBERS.findIndex((number) => Object.is(number, part));
      return odd < 0 ? part : { $number: odd };
    }
    // Hexadecimal takes linear time, and a reference orbit's numbers have millions of bits.
    if (typeof part === 'bigint')
      return { $bigint: (part < 0 ? -part : part).toString(16), negative: part < 0 };
    if (!ArrayBuffer.isView(part)) return part;
    chunks.push(...chunksOf(part));
    return {
      $array: ARRAY_NAMES.find((name) => part instanceof ARRAYS[name]),
      bytes: part.byteLength,
      shared: part.buffer instanceof SharedArrayBuffer,
    };
  });
  return { outline: Buffer.from(text), chunks };
}

/** Gives an array's memory, or the array itself, or throws to refuse. `shared` says whether the serialized array was shared. */
type Allocate = (bytes: number, shared: boolean) => ArrayBufferLike | ArrayBufferView;

/**
 * The value, with blank arrays that the caller fills through `chunks`. The outline need not be
 * trusted, but the value's shape is the caller's to check.
 */
export function deserialize(
  outline: Buffer,
  allocate: Allocate,
): { value: unknown; chunks: Uint8Array[] } {
  const chunks: Uint8Array[] = [];
  function blankArray({ $array, bytes, shared }: Record<string, unknown>): ArrayBufferView {
    const name = ARRAY_NAMES.find((known) => known === $array);
    if (!name) throw new Error('it has an unknown type of array');
    if (typeof bytes !== 'number' || !Number.isInteger(bytes) || bytes < 0)
      throw new Error('an array is cut off');
    const type = ARRAYS[name] as new (buffer: ArrayBufferLike) => ArrayBufferView;
    const memory = allocate(bytes, shared === true);
    const array = ArrayBuffer.isView(memory) ? memory : new type(memory);
    chunks.push(...chunksOf(array));
    return array;
  }
  const value: unknown = JSON.parse(outline.toString(), (_, part: unknown) => {
    if (typeof part !== 'object' || part === null) return part;
    const tags = part as Record<string, unknown>;
    if ('$array' in tags) return blankArray(tags);
    if (typeof tags.$bigint === 'string')
      return BigInt(`0x${tags.$bigint}`) * (tags.negative === true ? -1n : 1n);
    return typeof tags.$number === 'number' ? (ODD_NUMBERS[tags.$number] ?? part) : part;
  });
  return { value, chunks };
}
