// The location that another program saved inside a picture.
import { statSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import type { LocationText } from '../keys/files.js';
import { LIMITS } from '../keys/limits.js';
import { plainLines } from '../keys/text-file.js';
import { Mistake } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { isLocationFile } from '../scene/location/file.js';
import {
  Damage,
  FileBytes,
  JPEG_COMMENT,
  jpegSegments,
  pngChunks,
  refuseOversized,
  tiffTexts,
} from './file-bytes.js';
import { attempt, cannotRead } from './file-fault.js';

const TOO_LONG = `its text is over ${grouped(LIMITS.locationBytes)} bytes`;

function inflated(bytes: Buffer): Buffer {
  try {
    return inflateSync(bytes, { maxOutputLength: LIMITS.locationBytes });
  } catch (error) {
    throw new Damage(error instanceof RangeError ? TOO_LONG : 'its text is garbled');
  }
}

const afterZero = (bytes: Buffer): Buffer => bytes.subarray(bytes.indexOf(0) + 1);

/** What follows the keyword in each type of text chunk, as plain text. */
const PNG_TEXTS: Readonly<Record<string, (data: Buffer) => Buffer>> = {
  tEXt: (data) => data,
  // One byte names the method of compression.
  zTXt: (data) => inflated(data.subarray(1)),
  // A flag for compression and the method come first, and then a language and a translated keyword.
  iTXt(data) {
    const text = afterZero(afterZero(data.subarray(2)));
    return data[0] ? inflated(text) : text;
  },
};

/** XaoS uses `Metadata`. ImageMagick writes a keyword in lower case. */
const PNG_KEYWORD = /^(tEXt|zTXt|iTXt)([Cc]omment|Metadata)\0/;
const PNG_KEYWORD_BYTES = 'tEXtMetadata\0'.length;
/** Each text may inflate to the size limit, so the number of texts is limited too. */
const MOST_TEXTS = 16;

function* pngTexts(file: FileBytes): Generator<Buffer> {
  for (const [at, end] of pngChunks(file)) {
    const head = file.slice(at, Math.min(end, at + PNG_KEYWORD_BYTES)).toString('latin1');
    const [found, type = ''] = PNG_KEYWORD.exec(head) ?? [];
    if (found) yield PNG_TEXTS[type]!(file.slice(at + found.length, end));
  }
}

/** A comment of this length goes on in the next one. */
const FULL_JPEG_COMMENT = 65_533;

function* jpegTexts(file: FileBytes): Generator<Buffer> {
  let pieces: Buffer[] = [];
  for (const [at, end] of jpegSegments(file)) {
    if (!file.has(at, JPEG_COMMENT)) continue;
    const piece = file.slice(at + 4, end);
    refuseOversized(pieces.push(piece) * piece.length);
    if (piece.length === FULL_JPEG_COMMENT) continue;
    yield Buffer.concat(pieces);
    pieces = [];
  }
  yield Buffer.concat(pieces);
}

const EXR_ATTRIBUTES = ['Fraktaler3', 'KallesFraktaler2+'];
const EXR_HEADER_START = 8;
/** An attribute's name and type have up to 255 characters each. */
const EXR_NAME_BYTES = 512;

/** An attribute is a name, a type, a length and a value. An empty name ends the header. */
function* exrTexts(file: FileBytes): Generator<Buffer> {
  for (let at = EXR_HEADER_START; file.number(at, 1) > 0;) {
    const head = file.slice(at, Math.min(file.size, at + EXR_NAME_BYTES)).toString('latin1');
    const [name = '', type = ''] = head.split('\0', 2);
    const start = at + name.length + type.length + 6;
    at = start + file.number(start - 4, 4, 'little');
    if (EXR_ATTRIBUTES.includes(name)) yield file.slice(start, at);
  }
}

/** Each kind of picture is known by its first bytes, whatever its name. */
const KINDS: readonly [string, (file: FileBytes) => Iterable<Buffer>][] = [
  ['\x89PNG', pngTexts],
  ['\xff\xd8\xff', jpegTexts],
  ['II*\0', tiffTexts],
  ['MM\0*', tiffTexts],
  ['v/1\x01', exrTexts],
];

/** Each program's file extension, and a line that tells that program's text from a plain comment. */
const FORMATS: readonly [string, RegExp][] = [
  ['.toml', /^(program *= *["']fraktaler|location\.\w+ *=|\[location\])/m],
  ['.kfr', /^Re: /m],
  ['.xpf', /^\(view /m],
];

function firstLocation(file: FileBytes): LocationText | undefined {
  const texts = KINDS.find(([signature]) => file.has(0, signature))?.[1](file) ?? [];
  let count = 0;
  for (const bytes of texts) {
    if (bytes.length > LIMITS.locationBytes) throw new Damage(TOO_LONG);
    const text = plainLines(bytes.toString().split('\0', 1)[0]!);
    const extension = FORMATS.find(([, line]) => line.test(text))?.[0];
    if (extension) return { extension, text };
    if (++count === MOST_TEXTS) break;
  }
  return undefined;
}

/** Undefined if the picture has no location. Throws a `Mistake` if it cannot be read. */
export function embeddedLocation(path: string): LocationText | undefined {
  try {
    // Opening a pipe would wait for a writer.
    return statSync(path).isFile() ? FileBytes.of(path, firstLocation) : undefined;
  } catch (error) {
    if (error instanceof Damage)
      throw new Mistake(`cannot read a location from ${path}: ${error.message}. Save it again.`);
    const message = cannotRead(path, error);
    throw message ? new Mistake(message) : error;
  }
}

/** Whether another program saved a location in this picture. */
export function carriesLocation(path: string): boolean {
  return isLocationFile(path) && attempt(() => embeddedLocation(path), Mistake) !== undefined;
}
