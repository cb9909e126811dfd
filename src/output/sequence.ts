/** Numbered pictures: their names, and what an earlier render left among them. */
import { lstatSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { counted } from '../messages/wording.js';
import { causeOf } from '../node/file-fault.js';
import { isRendered } from './extent.js';
import { destination, fileKey } from './paths.js';
import { freeName, patientRename } from './rename.js';
import type { OutputPlan } from './sink.js';

/** `%05d` or `%d` in a file's name, though not the `%d` of "100%done". */
const FRAME_NUMBER = /%(?:0(\d\d?)d|d(?![a-z]))(?=[^/\\]*$)/;

export const isSequence = (path: string): boolean => FRAME_NUMBER.test(path);

/** The file that a frame goes to. Only a sequence's differs from `path`. */
export function framePath(path: string, frameNumber: number): string {
  return path.replace(FRAME_NUMBER, (_, digits?: string) =>
    String(frameNumber).padStart(Number(digits ?? 0), '0'),
  );
}

/** The digits that stand in `name` where `pattern` has its frame number. */
function numberIn(name: string, pattern: string): number | undefined {
  const plain = basename(pattern).normalize();
  const mark = FRAME_NUMBER.exec(plain);
  if (!mark) return undefined;
  const after = plain.length - mark.index - mark[0].length;
  const digits = basename(name).normalize().slice(mark.index, -after);
  return /^\d+$/.test(digits) ? Number(digits) : undefined;
}

/** Whether the output `path` would give the name `file` to some frame. */
export function isNameIn(file: string, path: string): boolean {
  return fileKey(file) === fileKey(framePath(path, numberIn(file, path) ?? 0));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // Opening the output makes the folder, or reports what is wrong with it.
    return [];
  }
}

/** The numbers of a sequence's files that exist, in order. The disk decides whether case matters. */
export function framesPresent(path: string): number[] {
  const folder = destination(dirname(path));
  const numbers = new Set(namesIn(folder).flatMap((name) => numberIn(name, path) ?? []));
  const exists = (frame: number): boolean =>
    lstatSync(join(folder, framePath(basename(path), frame)), { throwIfNoEntry: false }) !==
    undefined;
  return [...numbers].filter(exists).sort((a, b) => a - b);
}

/**
 * Clears the way for a whole clip's files. If an earlier render runs past this clip's end, all of its frames
 * are moved to a new folder, so that it can still be played. Inputs and other programs' files stay.
 */
export async function clearSequence(path: string, plan: OutputPlan): Promise<void> {
  const { frames, inputs, note } = plan;
  const present = framesPresent(path);
  const past = present.filter((frame) => frame >= frames);
  if (past.length === 0) return;
  const isMovable = (file: string): boolean =>
    lstatSync(file).isFile() && isRendered(file) && !inputs?.has(file);
  const ours = new Set(present.filter((frame) => isMovable(framePath(path, frame))));
  const others = past.filter((frame) => !ours.has(frame));
  if (others.length > 0) {
    note(
      `${path} also names ${counted(others.length, 'file')} past this clip's end, such as ` +
        `${framePath(path, others[0]!)}. Inputs and other programs' files are left as they are`,
    );
  }
  if (others.length === past.length) return;

  const aside = await freeName(`${dirname(path)}${sep}earlier`);
  const rename = patientRename();
  mkdirSync(aside);
  for (const frame of ours) {
    const file = framePath(path, frame);
    await rename(file, aside + sep + basename(file)).catch((cause: unknown) => {
      throw new Error(`${file} cannot be moved to ${aside} (${causeOf(cause)})`, { cause });
    });
  }
  note(
    `${path} held ${counted(ours.size, 'frame')} of an earlier render, ` +
      `${past.length - others.length} past this clip's end. They are now in ${aside}`,
  );
}
