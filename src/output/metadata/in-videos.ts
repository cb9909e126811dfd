/** A video keeps a record in its tags: `orbitreel`, and then `orbitreel_1` and so on. */
import { open } from 'node:fs/promises';
import { Damage, FileBytes, refuseOversized } from '../../node/file-bytes.js';
import { pow } from '../../numeric/pow.js';
import { LABEL } from './record.js';

/** The 2018 ffmpeg cuts a line of tags at 1,024 bytes, and escaping may double a value. */
const PIECE = /.{1,500}(?<!\\)/g;
const TAG = new RegExp(`^${LABEL}(?:_(\\d{1,6}))?$`, 'i');
const LONGEST_TAG = LABEL.length + 7;

/** The record as a file in ffmpeg's own metadata format. A command line could not hold it. */
export function tagFile(record: string): string {
  const lines = [...record.matchAll(PIECE)].map(([piece], index) => {
    return `${LABEL}${index > 0 ? `_${index}` : ''}=${piece.replace(/[=;#\\]/g, '\\$&')}\n`;
  });
  return `;FFMETADATA1\n${lines.join('')}`;
}

/** A start and an end offset in the file. */
type Span = readonly [number, number];

/** An MP4 box or a Matroska element. `span` is that of its contents, without the header. */
interface Part {
  readonly type: number;
  readonly span: Span;
}

type Header = (file: FileBytes, at: number) => Part;

/** Yields the parts directly inside `span`, or with a `path` of types, the nested parts that it leads to. */
function* partsIn(file: FileBytes, header: Header, span: Span, ...path: number[]): Generator<Part> {
  const [wanted, ...deeper] = path;
  for (let at = span[0]; at < Math.min(span[1], file.size);) {
    const part = header(file, at);
    if (deeper.length > 0 && part.type === wanted)
      yield* partsIn(file, header, part.span, ...deeper);
    else if (wanted === undefined || part.type === wanted) yield part;
    at = part.span[1];
  }
}

/** Which piece of the record a tag of this name holds, if any. */
function pieceNumber(file: FileBytes, [start, end]: Span): number | undefined {
  const match = end - start <= LONGEST_TAG && TAG.exec(file.slice(start, end).toString('latin1'));
  return match ? Number(match[1] ?? 0) : undefined;
}

function joined(file: FileBytes, pieces: ReadonlyMap<number, Span>): Buffer | undefined {
  if (pieces.size === 0) return undefined;
  let length = 0;
  return Buffer.concat(
    Array.from({ length: pieces.size }, (_, index) => {
      const span = pieces.get(index);
      if (!span) throw new Damage('a part of it is missing');
      refuseOversized((length += span[1] - span[0]));
      return file.slice(...span);
    }),
  );
}

/**
 * A box starts with its size and its type. Size 1 means that a 64-bit size follows, and size 0 that the box
 * runs to the end of the file.
 */
const box: Header = (file, at) => {
  const stated = file.number(at, 4);
  const start = at + (stated === 1 ? 16 : 8);
  const end = stated === 0 ? file.size : at + (stated === 1 ? file.number(at + 8, 8) : stated);
  if (end < start) throw new Damage('the file is garbled');
  return { type: file.number(at + 4, 4), span: [start, end] };
};

const boxTypes = (...names: string[]): number[] =>
  names.map((name) => Buffer.from(name).readUInt32BE());
const past = (bytes: number, [start, end]: Span): Span => [start + bytes, end];

/** The bytes of a sample description before its entries, and the bytes of a video entry before its boxes. */
const [DESCRIPTION_BYTES, VIDEO_ENTRY_BYTES] = [8, 78];

/** Where the contents of the `colr` box start, in an MP4 or MOV whose first track is its video. */
function findColorBox(file: FileBytes): number | undefined {
  const path = boxTypes('moov', 'trak', 'mdia', 'minf', 'stbl', 'stsd');
  const [description] = partsIn(file, box, [0, file.size], ...path);
  if (!description) return undefined;
  const entry = box(file, description.span[0] + DESCRIPTION_BYTES);
  const [color] = partsIn(file, box, past(VIDEO_ENTRY_BYTES, entry.span), ...boxTypes('colr'));
  return color?.span[0];
}

/**
 * In MP4 and MOV, the `keys` box lists the tags' names. An `ilst` item's type is its name's index in that
 * list.
 */
export function readQuickTime(file: FileBytes): Buffer | undefined {
  const inside = (span: Span, ...names: string[]): Generator<Part> =>
    partsIn(file, box, span, ...boxTypes(...names));
  const [meta] = inside([0, file.size], 'moov', 'udta', 'meta');
  if (!meta) return undefined;
  const [keys] = inside(past(4, meta.span), 'keys');
  const [items] = inside(past(4, meta.span), 'ilst');
  if (!keys || !items) return undefined;

  const numbers = new Map<number, number>();
  let place = 1;
  for (const { span } of inside(past(8, keys.span))) {
    const number = pieceNumber(file, span);
    if (number !== undefined) numbers.set(place, number);
    refuseOversized(place++);
  }
  const pieces = new Map<number, Span>();
  for (const { type, span } of inside(items.span)) {
    const number = numbers.get(type);
    if (number === undefined) continue;
    const [data] = inside(span, 'data');
    if (data) pieces.set(number, past(8, data.span));
  }
  return joined(file, pieces);
}

/** An element starts with its type and its size. The leading zeros of each tell its length. */
const element: Header = (file, at) => {
  const lengthAt = (start: number): number => Math.clz32(file.number(start, 1)) - 23;
  const sizeAt = at + lengthAt(at);
  const length = lengthAt(sizeAt);
  const top = file.number(sizeAt, 1) & (0xff >> length);
  const size = top * pow(256, length - 1) + file.number(sizeAt + 1, length - 1);
  return { type: file.number(at, sizeAt - at), span: [sizeAt + length, sizeAt + length + size] };
};

const MATROSKA = {
  segment: 0x18538067,
  tags: 0x1254c367,
  tag: 0x7373,
  simpleTag: 0x67c8,
  name: 0x45a3,
  text: 0x4487,
};

export function readMatroska(file: FileBytes): Buffer | undefined {
  const { segment, tags, tag, simpleTag } = MATROSKA;
  const pieces = new Map<number, Span>();
  for (const { span } of partsIn(file, element, [0, file.size], segment, tags, tag, simpleTag)) {
    const [name] = partsIn(file, element, span, MATROSKA.name);
    const [text] = partsIn(file, element, span, MATROSKA.text);
    const number = name && pieceNumber(file, name.span);
    if (text && number !== undefined) pieces.set(number, text.span);
  }
  return joined(file, pieces);
}

/** The code of sRGB's transfer curve in ITU-T H.273, which is how files store it. */
const TRANSFER_CODE = 13;
/** In a `colr` box, the transfer follows the box's kind and the primaries. */
const TRANSFER_OFFSET = 6;

/**
 * Writes sRGB's curve into an MP4's or MOV's `colr` box, which Apple's players go by. The 2018
 * ffmpeg knows only a few curves there, and writes "unspecified" for this one.
 */
export async function stateTransfer(path: string): Promise<void> {
  const at = FileBytes.of(path, findColorBox);
  if (at === undefined) return;
  const file = await open(path, 'r+');
  try {
    await file.write(Uint8Array.of(0, TRANSFER_CODE), 0, 2, at + TRANSFER_OFFSET);
  } finally {
    await file.close();
  }
}
