/**
 * Moves finished files to their names, without losing them or overwriting a fuller render of the same name.
 */
import { existsSync } from 'node:fs';
import { counted } from '../messages/wording.js';
import { causeOf } from '../node/file-fault.js';
import { extentReader, isFuller, isRendered } from './extent.js';
import type { Extent } from './metadata/record.js';
import { moveOrCopy, nameBeside, patientRename } from './rename.js';
import { isNameIn } from './sequence.js';
import type { OutputPlan } from './sink.js';

export type Publishing = Pick<OutputPlan, 'extent' | 'inputs' | 'outputs' | 'note'>;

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
  { extent, inputs, outputs = [], note }: Publishing,
): Promise<string[]> {
  const [rename, extentOf] = [patientRename(), extentReader()];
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
    await rename(path, aside);
    moved.push(`${path} held a fuller render, which is now ${aside}`);
  }

  async function place(path: string): Promise<string> {
    try {
      // Outputs are checked before the render, but a link may have changed since.
      if (inputs?.has(path)) throw new Error('it is an input');
      if (extent) await spareFuller(path, extent);
      await rename(staged(path), path);
      return path;
    } catch (error) {
      const free = await nameBeside(path, 'new');
      await moveOrCopy(staged(path), free);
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
