/** The little of TIFF that sharp lacks: editing a file's tags, and a file of plain rows that sharp can stream. */
import {
  TIFF_DESCRIPTION,
  TIFF_LAYOUTS,
  TIFF_SIGNATURES,
  tiffEntries,
  tiffLayout,
  type FileBytes,
  type Splice,
  type TiffLayout,
} from '../node/file-bytes.js';
import type { Size } from '../numeric/size.js';

export const TAGS = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  photometric: 262,
  description: TIFF_DESCRIPTION,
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

const BIG = TIFF_LAYOUTS.big;

const little = (value: number, length: number): Buffer => {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, length);
};

/** An entry is a tag, a type, a count, and a value or else its offset. */
const entryOf = (
  { word }: TiffLayout,
  tag: number,
  type: number,
  count: number,
  value: number,
): Buffer =>
  Buffer.concat([little(tag, 2), little(type, 2), little(count, word), little(value, word)]);

/** Entries stand in the order of their tags. The last word says that no other directory follows. */
const directoryOf = ({ word, count }: TiffLayout, entries: readonly Buffer[]): Buffer =>
  Buffer.concat([
    little(entries.length, count),
    ...entries.toSorted((a, b) => a.readUInt16LE() - b.readUInt16LE()),
    little(0, word),
  ]);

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
  const layout = tiffLayout(file);
  const { word } = layout;
  const gone = [...dropped, ...added.map(({ tag }) => tag)];
  const entries = [...tiffEntries(file)].flatMap(([tag, at, end]) =>
    gone.includes(tag) ? [] : file.slice(at, end),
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
  const start = [
    Buffer.from(TIFF_SIGNATURES.big),
    little(BIG.word, 4),
    little(2 * BIG.word, BIG.word),
  ];
  return Buffer.concat([...start, directoryOf(BIG, entries)], PLAIN_HEADER_BYTES);
}
