/** Writes a keyframe into a scene file, or else leaves the file alone and says why. */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parseScene } from '../../scene/load.js';
import { SceneError } from '../../scene/mistakes.js';
import type { Scene, Track } from '../../scene/scene.js';
import { decode, plainLines } from '../../scene/text-file.js';
import { SAME_TIME } from '../../scene/tracks.js';
import { UsageError } from '../../scene/usage-error.js';
import { frameAt } from '../../timeline/frame-at.js';
import { frameOf, placeOf } from '../look.js';
import type { Calls, Look } from '../protocol.js';
import { editsFor } from './keyframe-edits.js';
import { timeText } from './keyframe.js';
import { keyframeTimes } from './outline.js';
import { spliced } from './splice.js';

const BY_HAND = 'Use "Copy as keyframe", and paste it in.';

export function changedMeanwhile(path: string): UsageError {
  return new UsageError(
    `${path} has changed since this picture, so nothing was written. Look again, then add it.`,
  );
}

/** Whether `after` shows the look at its time, and has every other keyframe as `before` has. */
function isFaithful(before: Scene, after: Scene, look: Look): boolean {
  const elsewhere = ({ tracks }: Scene): unknown =>
    Object.fromEntries(
      Object.entries<Track<unknown>>(tracks).map(([key, track]) => [
        key,
        track.filter(({ seconds }) => seconds !== look.seconds),
      ]),
    );
  // A still that becomes a clip takes a clip's default number of samples.
  const shown = frameOf({ ...before, still: after.still }, look);
  return (
    JSON.stringify(shown.layers) === JSON.stringify(frameAt(after, look.seconds).layers) &&
    isDeepStrictEqual(elsewhere(before), elsewhere(after))
  );
}

/** The new bytes take the file's place in one step, so a failure cannot leave half of them. */
function replace(path: string, expected: Buffer, bytes: Buffer): void {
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
    throw new UsageError(`Cannot write ${path} (${(error as Error).message}). ${BY_HAND}`);
  }
}

/** `scene` is the file as the page saw it. A keyframe that is already at that time is updated. */
export function addKeyframe(path: string, scene: Scene, asked: Look): Calls['add'][1] {
  const bytes = fs.existsSync(path) ? fs.readFileSync(path) : undefined;
  if (!bytes || plainLines(decode(bytes)) !== scene.source) throw changedMeanwhile(path);

  const written = keyframeTimes(scene);
  const present = written.find((time) => Math.abs(time - asked.seconds) < SAME_TIME);
  const look = { ...asked, seconds: present ?? asked.seconds, place: placeOf(scene, asked) };
  const edited = spliced(bytes, editsFor(scene, look, written));
  let after: Scene;
  try {
    after = parseScene(decode(edited), { file: path });
  } catch (error) {
    if (!(error instanceof SceneError)) throw error;
    const cause = error.mistakes[0]?.message ?? '';
    throw new UsageError(`Nothing was written, as the scene would have a mistake: ${cause}`);
  }
  if (!isFaithful(scene, after, look)) {
    throw new UsageError(
      `Nothing was written: this keyframe shares its values with others, through an anchor or an alias. ${BY_HAND}`,
    );
  }
  replace(path, bytes, edited);
  return { at: timeText(scene, look.seconds), replaced: present !== undefined };
}
