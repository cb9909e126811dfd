/**
 * Moves finished files to their names, without losing them or overwriting a fuller render of the same name.
 */
import { constants, existsSync, lstatSync, mkdirSync } from 'node:fs';
import { copyFile, lstat, rename } from 'node:fs/promises';
import { basename, dirname, extname, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { counted } from '../messages/wording.js';
import { causeOf } from '../node/file-fault.js';
import { extentReader, isFuller, isRendered } from './metadata/read-back.js';
import type { Extent } from './metadata/record.js';
import { framePath, framesPresent, isNameIn } from './paths.js';
import type { OutputPlan } from './sink.js';

/** What Windows answers while a player, a virus scanner or an indexer has either file open. */
const HELD = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSE_MILLISECONDS = 100;
/**
 * Each file may wait `OWN_PAUSES`, since a virus scanner holds it briefly. Longer waits draw on
 * `SHARED_PAUSES`, which is one budget for all files.
 */
const OWN_PAUSES = 2;
const SHARED_PAUSES = 20;

/** A `rename` that retries while a file is locked. A whole sequence spends the long wait only once. */
function patientRename(): (from: string, to: string) => Promise<void> {
  let shared = SHARED_PAUSES;
  return async (from, to) => {
    for (let own = OWN_PAUSES; ;) {
      try {
        await rename(from, to);
        return;
      } catch (error) {
        const { code = '' } = error as NodeJS.ErrnoException;
        if (!HELD.includes(code) || (own-- <= 0 && shared-- <= 0)) throw error;
      }
      await sleep(PAUSE_MILLISECONDS);
    }
  };
}

type MayReplace = (taken: string) => boolean;

/** The first of `STEM`, `STEM-2` and so on that is free, or that `mayReplace` allows to be overwritten. */
async function freeName(stem: string, extension = '', mayReplace?: MayReplace): Promise<string> {
  for (let n = 1; ; n++) {
    const name = `${stem}${n > 1 ? `-${n}` : ''}${extension}`;
    if (!(await lstat(name).catch(() => undefined)) || mayReplace?.(name)) return name;
  }
}

/** As `freeName`, for `a.WORD.mp4`, `a.WORD-2.mp4` and so on. */
function nameBeside(path: string, word: string, mayReplace?: MayReplace): Promise<string> {
  const extension = extname(path);
  return freeName(`${path.slice(0, -extension.length)}.${word}`, extension, mayReplace);
}

export interface Publishing extends Pick<
  OutputPlan,
  'frames' | 'extent' | 'inputs' | 'outputs' | 'note'
> {
  /** Set if the files are all the frames of a numbered sequence: its name, as in `frames/%05d.png`. */
  readonly sequence?: string;
}

/** A sequence gets one note, not one for each file. */
function tellFirst(messages: readonly string[], note: Publishing['note']): void {
  const [first, ...rest] = messages;
  if (first === undefined) return;
  note(rest.length > 0 ? `${first} (likewise ${counted(rest.length, 'more file')})` : first);
}

/** Moves each file from `staged(path)`, and returns the names that they got. */
export async function publish(
  paths: readonly string[],
  staged: (path: string) => string,
  plan: Publishing,
): Promise<string[]> {
  const { extent, inputs, outputs = [], note, sequence } = plan;
  if (sequence !== undefined) await clearSequence(sequence, plan);
  const move = patientRename();
  const extentOf = extentReader();
  const moved: string[] = [];
  const diverted: string[] = [];

  async function spareFuller(path: string, next: Extent): Promise<void> {
    const earlier = existsSync(path) ? extentOf(path) : undefined;
    if (!earlier || !isFuller(earlier, next)) return;
    const aside = await nameBeside(path, 'full', (taken) => {
      const isInUse = inputs?.has(taken) || outputs.some((output) => isNameIn(taken, output));
      const other = !isInUse && isRendered(taken) ? extentOf(taken) : undefined;
      return other !== undefined && !isFuller(other, earlier);
    });
    await move(path, aside);
    moved.push(`${path} held a fuller render, which is now ${aside}`);
  }

  async function place(path: string): Promise<string> {
    try {
      // Outputs are checked before the render, but a link may have changed since.
      if (inputs?.has(path)) throw new Error('it is an input');
      if (extent) await spareFuller(path, extent);
      await move(staged(path), path);
      return path;
    } catch (error) {
      const free = await nameBeside(path, 'new');
      // A file that is held open cannot be moved, but can usually be read.
      await rename(staged(path), free).catch(() =>
        copyFile(staged(path), free, constants.COPYFILE_EXCL),
      );
      diverted.push(
        `cannot replace ${path}: ${causeOf(error)}. The new file is ${free}. ` +
          'Close any program that has the old one open, and rename it',
      );
      return free;
    }
  }

  const names: string[] = [];
  try {
    for (const path of paths) names.push(await place(path));
    return names;
  } finally {
    tellFirst(moved, note);
    tellFirst(diverted, note);
  }
}

/**
 * Clears the way for a whole clip's files. If an earlier render runs past this clip's end, all of its frames
 * are moved to a new folder, so that it can still be played. Inputs and other programs' files stay.
 */
async function clearSequence(path: string, { frames, inputs, note }: Publishing): Promise<void> {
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
  const move = patientRename();
  mkdirSync(aside);
  for (const frame of ours) {
    const file = framePath(path, frame);
    await move(file, aside + sep + basename(file)).catch((cause: unknown) => {
      throw new Error(`${file} cannot be moved to ${aside} (${causeOf(cause)})`, { cause });
    });
  }
  note(
    `${path} held ${counted(ours.size, 'frame')} of an earlier render, ` +
      `${past.length - others.length} past this clip's end. They are now in ${aside}`,
  );
}
