/** The little of TIFF that sharp lacks: editing a file's tags, and a file of plain rows that sharp can stream. */
import { Damage, refuseOversized, type FileBytes, type Splice } from '../node/file-bytes.js';
import type { Size } from '../numeric/size.js';

export const TAGS = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  photometric: 262,
  description: 270,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  resolutionUnit: 296,
  extraSamples: 338,
  colorProfile: 34675,
} as const;

export const TYPES = { ascii: 2, short: 3, long: 4, undefined: 7, long8: 16 } as const;

/** The signatures of TIFF and BigTIFF, in the byte order of every machine that Orbitreel runs on. */
export const SIGNATURES = { classic: 'II*\0', big: 'II+\0' } as const;

/** The bytes in an offset, and in a directory's count of entries. The first directory's offset lies at `word`. */
interface Layout {
  readonly word: number;
  readonly count: number;
}

const CLASSIC = { word: 4, count: 2 };
const BIG = { word: 8, count: 8 };

const little = (value: number, length: number): Buffer => {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, length);
};

/** An entry is a tag, a type, a count, and a value or else its offset. */
const entryOf = (
  { word }: Layout,
  tag: number,
  type: number,
  count: number,
  value: number,
): Buffer =>
  Buffer.concat([little(tag, 2), little(type, 2), little(count, word), little(value, word)]);

/** Entries stand in the order of their tags. The last word says that no other directory follows. */
const directoryOf = ({ word, count }: Layout, entries: readonly Buffer[]): Buffer =>
  Buffer.concat([
    little(entries.length, count),
    ...entries.toSorted((a, b) => a.readUInt16LE() - b.readUInt16LE()),
    little(0, word),
  ]);

const layoutOf = (file: FileBytes): Layout => (file.has(0, SIGNATURES.big) ? BIG : CLASSIC);

/** Where each entry of the first directory starts, by its tag. */
function entriesIn(file: FileBytes): Map<number, number> {
  const { word, count } = layoutOf(file);
  const start = file.number(word, word, 'little');
  const length = file.number(start, count, 'little');
  refuseOversized(length * (4 + 2 * word));
  const starts = Array.from({ length }, (_, n) => start + count + n * (4 + 2 * word));
  return new Map(starts.map((at) => [file.number(at, 2, 'little'), at]));
}

/** A tag whose value is bytes, too many to stand in its entry. */
export interface Field {
  readonly tag: number;
  readonly type: number;
  readonly bytes: Buffer;
}

/** The splices that give a file a new directory at its end, with some fields added and some tags dropped. */
export function retagged(
  file: FileBytes,
  added: readonly Field[],
  dropped: readonly number[],
): Splice[] {
  const layout = layoutOf(file);
  const { word } = layout;
  const gone = [...dropped, ...added.map(({ tag }) => tag)];
  const entries = [...entriesIn(file)].flatMap(([tag, at]) =>
    gone.includes(tag) ? [] : file.slice(at, at + 4 + 2 * word),
  );
  // Every offset must be even.
  const tail: Buffer[] = [Buffer.alloc(file.size % 2)];
  const end = (): number => tail.reduce((sum, { length }) => sum + length, file.size);
  for (const { tag, type, bytes } of added) {
    entries.push(entryOf(layout, tag, type, bytes.length, end()));
    tail.push(bytes, Buffer.alloc(bytes.length % 2));
  }
  return [
    { at: word, drop: word, bytes: [little(end(), word)] },
    { at: file.size, bytes: [...tail, directoryOf(layout, entries)] },
  ];
}

/** The bytes of a `Field`, if the file has it. */
export function fieldIn(file: FileBytes, tag: number): Buffer | undefined {
  const { word } = layoutOf(file);
  const at = entriesIn(file).get(tag);
  if (at === undefined) return undefined;
  const length = file.number(at + 4, word, 'little');
  if (length <= word) return undefined;
  const start = file.number(at + 4 + word, word, 'little');
  if (start + length > file.size) throw new Damage('the file is cut off');
  return file.slice(start, start + length);
}

const RGB = 2;
const STRAIGHT_ALPHA = 2;
const PLAIN_HEADER_BYTES = 512;

/** What makes a BigTIFF of the packed pixels that follow it. */
export function plainHeader({ width, height }: Size, channels: number, bits: number): Buffer {
  const { short, long, long8 } = TYPES;
  const one = (tag: number, type: number, value: number): Buffer =>
    entryOf(BIG, tag, type, 1, value);
  const entries = [
    one(TAGS.width, long, width),
    one(TAGS.height, long, height),
    one(TAGS.bitsPerSample, short, bits),
    one(TAGS.photometric, short, RGB),
    one(TAGS.samplesPerPixel, short, channels),
    one(TAGS.rowsPerStrip, long, height),
    one(TAGS.stripOffsets, long8, PLAIN_HEADER_BYTES),
    one(TAGS.stripByteCounts, long8, (width * height * channels * bits) / 8),
    ...(channels > 3 ? [one(TAGS.extraSamples, short, STRAIGHT_ALPHA)] : []),
  ];
  const start = [Buffer.from(SIGNATURES.big), little(BIG.word, 4), little(2 * BIG.word, BIG.word)];
  return Buffer.concat([...start, directoryOf(BIG, entries)], PLAIN_HEADER_BYTES);
}
