/** Edits a text file's bytes. All that is not edited stays as it was, to the byte. */
import type { Edit } from '../../scene/yaml/editor.js';
import { decode, encodingOf, plainLines, type Encoding } from '../../scene/yaml/text-file.js';

/** These only count bytes and encode ASCII, for which Latin-1 can stand in for Windows-1252. */
const ENCODERS: Record<Encoding, (text: string) => Buffer> = {
  'utf-8': (text) => Buffer.from(text, 'utf8'),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
  'windows-1252': (text) => Buffer.from(text, 'latin1'),
};

const LINE_END = /(\r{0,2}\n|\r)/;

/** Edits must not overlap. Those at one offset go in in their order. */
export function spliced(bytes: Buffer, edits: readonly Edit[]): Buffer {
  const encode = ENCODERS[encodingOf(bytes)];
  const written = decode(bytes).replace(/^\uFEFF+/, '');
  const plain = plainLines(written);
  const markLength = bytes.length - encode(written).length;
  // Lines and their ends, in turn.
  const pieces = written.split(LINE_END);

  function byteAt(offset: number): number {
    const lines = plain.slice(0, offset).split('\n');
    const before = pieces.slice(0, 2 * (lines.length - 1)).join('') + lines.at(-1)!;
    return markLength + encode(before).length;
  }

  const parts: Buffer[] = [];
  let copied = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    parts.push(bytes.subarray(copied, byteAt(start)));
    parts.push(encode(text.replaceAll('\n', pieces[1] ?? '\n')));
    copied = byteAt(end);
  }
  return Buffer.concat([...parts, bytes.subarray(copied)]);
}
