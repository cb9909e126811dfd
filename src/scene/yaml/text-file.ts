import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { Mistake } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied. Check who may read it.',
};

export function readBytes(path: string, maxBytes: number): Buffer {
  let bytes: Buffer;
  try {
    bytes = readStart(path, maxBytes + 1);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Mistake(`cannot read ${path}: ${CAUSES[code] ?? message}`);
  }
  if (bytes.length > maxBytes) {
    throw new Mistake(`${path} is over the limit of ${grouped(maxBytes)} bytes. Check the path.`);
  }
  return bytes;
}

/** A file's text, however an editor saved it. */
export function readTextFile(path: string, maxBytes: number): string {
  return plainText(decode(readBytes(path, maxBytes)), path);
}

/** As `readTextFile`. DOS filled a file's last block with zeros, or with anything after a Ctrl-Z. */
export function readPaddedText(path: string, maxBytes: number): string {
  const text = decode(readBytes(path, maxBytes)).split('\x1a', 1)[0]!;
  const end = text.indexOf('\0');
  const isPadded = end > 0 && !/[^\0]/.test(text.slice(end));
  return plainText(isPadded ? text.slice(0, end) : text, path);
}

function plainText(text: string, path: string): string {
  if (text.includes('\0')) throw new Mistake(`${path} is not a text file. Save it as UTF-8.`);
  return plainLines(text);
}

/** Without a byte-order mark or DOS end-of-file mark, and with one kind of line end. */
export function plainLines(text: string): string {
  const lines = text.replace(/^\uFEFF+/, '').replace(/\r{1,2}\n|\r/g, '\n');
  return lines.endsWith('\x1a') ? lines.slice(0, -1) : lines;
}

/** Reads by count, since a pipe's size is not known beforehand. */
function readStart(path: string, count: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(count);
    let length = 0;
    for (let read = -1; read !== 0 && length < count; length += read) {
      read = readSync(file, buffer, length, count - length, null);
    }
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

export type Encoding = 'utf-8' | 'utf-16be' | 'utf-16le' | 'windows-1252';

/** UTF-16 shows in its mark, or in the zero half of a first ASCII character. */
export function encodingOf(bytes: Buffer): Encoding {
  const [first, second] = bytes;
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be';
  if (second === 0 || (first === 0xff && second === 0xfe)) return 'utf-16le';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

export function decode(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  // As a stream, since some versions of Node otherwise decode Windows-1252 as Latin-1.
  return new TextDecoder(encoding).decode(bytes, { stream: encoding === 'windows-1252' });
}
