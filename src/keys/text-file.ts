/** Bytes to text, for scene, palette and location files. */
import { runtime } from '#runtime';
import { Mistake } from '../messages/mistakes.js';

/** A file's text, however an editor saved it. */
export function fileText(bytes: Uint8Array, path: string): string {
  return plainText(decode(bytes), path);
}

/** Like `fileText`, but drops DOS padding: zeros that fill the last block, or anything after a Ctrl-Z. */
export function paddedText(bytes: Uint8Array, path: string): string {
  const text = decode(bytes).split('\x1a', 1)[0]!;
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

const UNICODE = ['utf-8', 'utf-16be', 'utf-16le'] as const;

export type Encoding = (typeof UNICODE)[number] | 'windows-1252';

/** The library takes 15 ms to start and longer on a large file, so it sees only a sample that is not ASCII. */
const SAMPLE_BYTES = 4096;
/** The library's confidence in Unicode that has no faults. */
const FAULTLESS = 80;

export function encodingOf(bytes: Uint8Array): Encoding {
  const first = bytes.findIndex((byte) => byte === 0 || byte > 127);
  if (first < 0) return 'utf-8';
  const sample = bytes.subarray(first - (first % 2), first + SAMPLE_BYTES);
  const likely = runtime
    .charsets()
    .analyse(sample)
    .filter(({ confidence }) => confidence >= FAULTLESS);
  return (
    UNICODE.find((known) => likely.some(({ name }) => name.toLowerCase() === known)) ??
    'windows-1252'
  );
}

export function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  // As a stream, since some versions of Node otherwise decode Windows-1252 as Latin-1.
  return new TextDecoder(encoding).decode(bytes, { stream: encoding === 'windows-1252' });
}
