/**
 * Where each kind of picture keeps a record, and how a finished file gets one. The pixels' bytes are never
 * touched.
 */
import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import {
  FileBytes,
  JPEG_COMMENT,
  jpegSegments,
  pngChunks,
  refuseOversized,
  tiffTexts,
  type Splice,
} from '../../node/file-bytes.js';
import { pow } from '../../numeric/pow.js';
import { LABEL } from './record.js';
import { retagged, TAGS, TYPES } from '../tiff.js';

/** What a picture says besides its pixels. */
export interface Labels {
  readonly record: string | undefined;
  readonly hasDensity: boolean;
}

/** How one kind of picture holds a record. */
export interface PictureCarrier {
  /** The splices that add the record to the file, in order of position. */
  readonly splices: (file: FileBytes, record: Buffer) => Splice[];
  readonly read: (file: FileBytes) => Buffer | undefined;
}

const COPY_BYTES = 2 ** 20;

/**
 * Copies the picture at `path` to `copy`, with the splices that `edit` finds, in order of position.
 * It is streamed, since it may be a gigabyte.
 */
export async function copySpliced(
  path: string,
  copy: string,
  edit: (file: FileBytes) => Splice[],
): Promise<void> {
  const splices = FileBytes.of(path, edit);
  const own = (start: number, end = Infinity): AsyncIterable<Uint8Array> =>
    createReadStream(path, { start, end: end - 1, highWaterMark: COPY_BYTES });
  async function* pieces(): AsyncGenerator<Uint8Array> {
    let from = 0;
    for (const { at, drop = 0, bytes } of splices) {
      if (at > from) yield* own(from, at);
      yield Buffer.concat(bytes);
      from = at + drop;
    }
    yield* own(from);
  }
  await writeFile(copy, pieces());
}

/** As `copySpliced`, for a picture that is in memory. */
export function spliced(picture: Buffer, edit: (file: FileBytes) => Splice[]): Buffer {
  let from = 0;
  const pieces = edit(FileBytes.over(picture)).flatMap(({ at, drop = 0, bytes }) => {
    const own = picture.subarray(from, at);
    from = at + drop;
    return [own, ...bytes];
  });
  return Buffer.concat([...pieces, picture.subarray(from)]);
}

export function recordSplices(
  carrier: PictureCarrier,
  file: FileBytes,
  record: string | undefined,
): Splice[] {
  return record === undefined ? [] : carrier.splices(file, Buffer.from(record, 'latin1'));
}

/**
 * The start of a PNG's pHYs chunk, which gives its print density: the data's length (9), and the type. The
 * data and a checksum follow.
 */
const DENSITY_CHUNK = Buffer.from('\0\0\0\x09pHYs', 'latin1');
const DENSITY_CHUNK_BYTES = 21;
/**
 * Only this many bytes are searched: the chunk follows the header, and later pixels or text could mimic it.
 */
const HEAD_BYTES = 128;

/** The splices that remove a PNG's density. libvips always writes one: by default, a pixel a millimeter. */
export function pngDensitySplices(file: FileBytes): Splice[] {
  const at = file.slice(0, Math.min(file.size, HEAD_BYTES)).indexOf(DENSITY_CHUNK);
  return at < 0 ? [] : [{ at, drop: DENSITY_CHUNK_BYTES, bytes: [] }];
}

/**
 * The compact sRGB profile that libvips has too, which is in the public domain (CC0). sharp would attach it
 * only by converting the pixels, which rounds them again.
 */
const SRGB_PROFILE = Buffer.from(
  'AAAB4GxjbXMEIAAAbW50clJHQiBYWVogB+IAAwAUAAkADgAdYWNzcE1TRlQAAAAAc2F3c2N0cmwAAAAAAAAAAAAAAAAA' +
    'APbWAAEAAAAA0y1oYW5keem/Vlo+AbaDI4VVRvdPqgAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAKZGVzYwAA' +
    'APwAAAAkY3BydAAAASAAAAAid3RwdAAAAUQAAAAUY2hhZAAAAVgAAAAsclhZWgAAAYQAAAAUZ1hZWgAAAZgAAAAUYlhZ' +
    'WgAAAawAAAAUclRSQwAAAcAAAAAgZ1RSQwAAAcAAAAAgYlRSQwAAAcAAAAAgbWx1YwAAAAAAAAABAAAADGVuVVMAAAAI' +
    'AAAAHABzAFIARwBCbWx1YwAAAAAAAAABAAAADGVuVVMAAAAGAAAAHABDAEMAMAAAWFlaIAAAAAAAAPbWAAEAAAAA0y1z' +
    'ZjMyAAAAAAABDD8AAAXd///zJgAAB5AAAP2S///7of///aIAAAPcAADAcVhZWiAAAAAAAABvoAAAOPIAAAOPWFlaIAAA' +
    'AAAAAGKWAAC3iQAAGNpYWVogAAAAAAAAJKAAAA+FAAC2xHBhcmEAAAAAAAMAAAACZmkAAPKnAAANWQAAE9AAAApb',
  'base64',
);

const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');

function bigEndian(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

const littleEndian = (value: number, length: number): Buffer => bigEndian(value, length).reverse();

function piecesOf(bytes: Buffer, length: number): Buffer[] {
  return Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) =>
    bytes.subarray(index * length, (index + 1) * length),
  );
}

const PNG_TEXT = `tEXt${LABEL}\0`;
const PNG_HEADER_END = 33;

/** A chunk is its data's length, a type, the data and a checksum. */
function pngChunk(start: string, rest: Buffer): Buffer[] {
  const chunk = Buffer.concat([latin1(start), rest]);
  return [bigEndian(chunk.length - 4, 4), chunk, bigEndian(crc32(chunk), 4)];
}

/** Says that a PNG is sRGB. Its one byte asks for the perceptual rendering intent. */
export const PNG_SRGB: Splice = { at: PNG_HEADER_END, bytes: pngChunk('sRGB', Buffer.alloc(1)) };

/** A text chunk, straight after the header. */
export const PNG: PictureCarrier = {
  splices: (_, record) => [{ at: PNG_HEADER_END, bytes: pngChunk(PNG_TEXT, record) }],
  read(file) {
    for (const [at, end] of pngChunks(file)) {
      if (file.has(at, PNG_TEXT)) return file.slice(at + PNG_TEXT.length, end);
    }
    return undefined;
  },
};

const JPEG_LABEL = `${LABEL}\0`;
const JPEG_PIECE_BYTES = 65_000;

/** Where the application segments end. */
const jpegHeadEnd = (file: FileBytes): number =>
  [...jpegSegments(file)].find(([start]) => file.number(start + 1, 1) < 0xe0)![0];

/** An APP2 segment, which holds piece 1 of 1 of the sRGB profile. */
export function jpegProfileSplices(file: FileBytes): Splice[] {
  const data = Buffer.concat([latin1('ICC_PROFILE\0\x01\x01'), SRGB_PROFILE]);
  return [
    { at: jpegHeadEnd(file), bytes: [latin1('\xff\xe2'), bigEndian(2 + data.length, 2), data] },
  ];
}

/** Labeled comments, after the application segments, which must come first. */
export const JPEG: PictureCarrier = {
  splices(file, record) {
    const bytes = piecesOf(record, JPEG_PIECE_BYTES).flatMap((piece) => [
      latin1(JPEG_COMMENT),
      bigEndian(2 + JPEG_LABEL.length + piece.length, 2),
      latin1(JPEG_LABEL),
      piece,
    ]);
    return [{ at: jpegHeadEnd(file), bytes }];
  },
  read(file) {
    const pieces: Buffer[] = [];
    let length = 0;
    for (const [at, end] of jpegSegments(file)) {
      if (!file.has(at, JPEG_COMMENT) || !file.has(at + 4, JPEG_LABEL)) continue;
      refuseOversized((length += end - at));
      pieces.push(file.slice(at + 4 + JPEG_LABEL.length, end));
    }
    return pieces.length > 0 ? Buffer.concat(pieces) : undefined;
  },
};

/** A TIFF's record is its description. libvips always writes a density, so one that was not asked for is dropped. */
export function tiffSplices(file: FileBytes, { record, hasDensity }: Labels): Splice[] {
  const added = [
    ...(record ? [{ tag: TAGS.description, type: TYPES.ascii, bytes: latin1(`${record}\0`) }] : []),
    { tag: TAGS.colorProfile, type: TYPES.undefined, bytes: SRGB_PROFILE },
  ];
  return retagged(
    file,
    added,
    hasDensity ? [] : [TAGS.xResolution, TAGS.yResolution, TAGS.resolutionUnit],
  );
}

/** Other programs describe their pictures too. */
export function readTiff(file: FileBytes): Buffer | undefined {
  const [text] = tiffTexts(file);
  return text?.indexOf(`{"${LABEL}"`) === 0 ? text.subarray(0, -1) : undefined;
}

const WEBP_CHUNK = 'ORBR';
const WEBP_HEADER_END = 12;
/** Where a lossy frame states its width, and then its height, in 14 bits each. */
const VP8_SIZE = 26;

/** A chunk of our own type. A WebP may have such a chunk only if it starts with the extended header, VP8X. */
export const WEBP: PictureCarrier = {
  splices(file, record) {
    const chunk = (type: string, data: Buffer): Buffer =>
      Buffer.concat([
        latin1(type),
        littleEndian(data.length, 4),
        data,
        Buffer.alloc(data.length % 2),
      ]);
    const sides = [VP8_SIZE, VP8_SIZE + 2].map((at) => file.number(at, 2, 'little') & 0x3fff);
    const header = file.has(WEBP_HEADER_END, 'VP8X')
      ? Buffer.alloc(0)
      : chunk(
          'VP8X',
          Buffer.concat([Buffer.alloc(4), ...sides.map((n) => littleEndian(n - 1, 3))]),
        );
    const ours = chunk(WEBP_CHUNK, record);
    return [
      { at: 4, drop: 4, bytes: [littleEndian(file.size - 8 + header.length + ours.length, 4)] },
      { at: WEBP_HEADER_END, bytes: [header] },
      { at: file.size, bytes: [ours] },
    ];
  },
  read(file) {
    for (let at = WEBP_HEADER_END; at < file.size;) {
      const end = at + 8 + file.number(at + 4, 4, 'little');
      if (file.has(at, WEBP_CHUNK)) return file.slice(at + 8, end);
      at = end + (end % 2);
    }
    return undefined;
  },
};

const GIF_COMMENT = `!\xfe${String.fromCharCode(LABEL.length)}${LABEL}`;
const GIF_APPLICATION = '!\xff';
const GIF_BLOCK_BYTES = 255;

/** Where the data of each block starts and ends. A byte gives its length, and 0 ends the run. */
function* gifBlocks(file: FileBytes, start: number): Generator<[number, number]> {
  for (let at = start, length; (length = file.number(at, 1)) > 0; at += 1 + length) {
    refuseOversized(at - start);
    yield [at + 1, at + 1 + length];
  }
}

/** The offset after a GIF's header, its palette, and the extension that makes the clip loop. */
function gifPreambleEnd(file: FileBytes): number {
  const flags = file.number(10, 1);
  const at = 13 + (flags & 0x80 ? 3 * pow(2, (flags & 7) + 1) : 0);
  if (!file.has(at, GIF_APPLICATION)) return at;
  return ([...gifBlocks(file, at + 2)].at(-1)?.[1] ?? at + 2) + 1;
}

/** A comment whose first block is the label. */
export const GIF: PictureCarrier = {
  splices(file, record) {
    const blocks = piecesOf(record, GIF_BLOCK_BYTES).flatMap((piece) => [
      Uint8Array.of(piece.length),
      piece,
    ]);
    const comment = Buffer.concat([latin1(GIF_COMMENT), ...blocks, Uint8Array.of(0)]);
    return [{ at: gifPreambleEnd(file), bytes: [comment] }];
  },
  read(file) {
    const at = gifPreambleEnd(file);
    if (!file.has(at, GIF_COMMENT)) return undefined;
    const blocks = [...gifBlocks(file, at + GIF_COMMENT.length)];
    return Buffer.concat(blocks.map(([start, end]) => file.slice(start, end)));
  },
};
