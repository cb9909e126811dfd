/** The preview's one way to write a scene file. */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decode, encodingOf, plainLines, type Encoding } from '../../keys/text-file.js';
import { SceneError, UsageError } from '../../messages/mistakes.js';
import { causeOf } from '../../node/file-fault.js';
import { parseScene } from '../../node/load.js';
import type { Scene } from '../../scene/scene.js';
import type { Edit } from '../../scene/yaml/editor.js';
import { escapedUnit } from '../../scene/yaml/print.js';

/** The encoders only count bytes and encode what the two share, so Latin-1 can stand in for Windows-1252. */
const ENCODERS: Record<Encoding, (text: string) => Buffer> = {
  'utf-8': (text) => Buffer.from(text, 'utf8'),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
  'windows-1252': (text) => Buffer.from(text, 'latin1'),
};

const LINE_END = /(\r{0,2}\n|\r)/;

/**
 * Applies edits, and leaves every other byte as it is. Edits must not overlap. Edits at the same offset
 * keep their order.
 */
export function spliced(bytes: Buffer, edits: readonly Edit[]): Buffer {
  const encoding = encodingOf(bytes);
  const encode = ENCODERS[encoding];
  const written = decode(bytes).replace(/^\uFEFF+/, '');
  const plain = plainLines(written);
  const markLength = bytes.length - encode(written).length;
  // The pieces alternate between lines and line endings.
  const pieces = written.split(LINE_END);

  function byteAt(offset: number): number {
    const lines = plain.slice(0, offset).split('\n');
    const before = pieces.slice(0, 2 * (lines.length - 1)).join('') + lines.at(-1)!;
    return markLength + encode(before).length;
  }

  const parts: Buffer[] = [];
  let copied = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    // Such a character stands only within double quotes, where it can be escaped.
    const held = encoding === 'windows-1252' ? text.replace(/[\u0100-\uffff]/g, escapedUnit) : text;
    parts.push(bytes.subarray(copied, byteAt(start)));
    parts.push(encode(held.replaceAll('\n', pieces[1] ?? '\n')));
    copied = byteAt(end);
  }
  return Buffer.concat([...parts, bytes.subarray(copied)]);
}

export function changedMeanwhile(path: string): UsageError {
  return new UsageError(
    `${path} has changed since this picture, so nothing was written. Look again, then try again.`,
  );
}

export function currentBytes(path: string): Buffer {
  if (!fs.existsSync(path)) throw changedMeanwhile(path);
  return fs.readFileSync(path);
}

/** The file's bytes, if they are still those of `scene`. */
export function bytesAsSeen(path: string, scene: Scene): Buffer {
  const bytes = currentBytes(path);
  if (plainLines(decode(bytes)) !== scene.source) throw changedMeanwhile(path);
  return bytes;
}

export const BY_HAND = 'Use "Copy as keyframe", and paste it in.';

export function sharesValues(cure = BY_HAND): UsageError {
  return new UsageError(
    `Nothing was written: this keyframe shares its values with others, through an anchor or an alias. ${cure}`,
  );
}

/** A file that has just been made opens as the default still. */
export const isBlank = (text: string): boolean => text.replace(/#.*/g, '').trim() === '';

/** A save must appear quickly, so a long clip's drives are checked at fewer frames than for a render. */
export function parseQuickly(text: string, file: string): Scene {
  const scene = parseScene(isBlank(text) ? 'version: 1' : text, { file, framesTried: 4000 });
  return { ...scene, source: plainLines(text) };
}

/** Parses `bytes` as a scene. Throws a `UsageError` if the scene has a mistake. */
export function parsedEdit(bytes: Buffer, file: string): Scene {
  try {
    return parseQuickly(decode(bytes), file);
  } catch (error) {
    if (!(error instanceof SceneError)) throw error;
    const cause = error.mistakes[0]?.message ?? '';
    throw new UsageError(`Nothing was written, as the scene would have a mistake: ${cause}`);
  }
}

/** Replaces the file atomically, so that a failure cannot leave it half written. */
export function replace(path: string, expected: Buffer, bytes: Buffer, cure: string): void {
  const target = fs.realpathSync(path);
  const staged = join(dirname(target), `.${basename(target)}.${randomUUID()}`);
  try {
    fs.accessSync(target, fs.constants.W_OK);
    fs.writeFileSync(staged, bytes, { flag: 'wx', flush: true });
    fs.chmodSync(staged, fs.statSync(target).mode);
    if (!fs.readFileSync(target).equals(expected)) throw changedMeanwhile(path);
    fs.renameSync(staged, target);
  } catch (error) {
    fs.rmSync(staged, { force: true });
    if (error instanceof UsageError) throw error;
    throw new UsageError(`Cannot write ${path} (${causeOf(error)}). ${cure}`);
  }
}
