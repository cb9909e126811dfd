/** Writes a keyframe into a scene file, or else leaves the file alone and says why. */
import { isDeepStrictEqual } from 'node:util';
import type { Scene, Track } from '../../scene/scene.js';
import { UsageError } from '../../scene/messages/usage-error.js';
import { placeOf, shows } from '../vantage.js';
import type { Added, Vantage } from '../protocol.js';
import type { Write } from './history.js';
import { editsFor, goesAtTop } from './keyframe-edits.js';
import { keyframeSeconds, timeText } from './keyframe.js';
import { keyframeTimes } from './outline.js';
import { pinsAt, type Pin } from './pins.js';
import { BY_HAND, bytesAsSeen, parsed, replace, sharesValues } from './replace.js';
import { spliced } from './splice.js';

/** Whether `after` shows the vantage at its time, and but for the pins has all else as `before` has. */
function isFaithful(
  before: Scene,
  seen: Scene,
  after: Scene,
  vantage: Vantage,
  pins: readonly Pin[],
): boolean {
  const pinned = new Set(pins.map(({ name, seconds }) => `view.${name} ${seconds}`));
  const elsewhere = ({ tracks }: Scene): unknown =>
    Object.fromEntries(
      Object.entries<Track<unknown>>(tracks).map(([key, track]) => [
        key,
        track
          .filter(
            ({ seconds, isSeam }) =>
              !isSeam && seconds !== vantage.seconds && !pinned.has(`${key} ${seconds}`),
          )
          // A loop's way into its start is like its last.
          .map((keyframe) => (keyframe.seconds === 0 ? keyframe.value : keyframe)),
      ]),
    );
  return shows(after, seen, vantage) && isDeepStrictEqual(elsewhere(before), elsewhere(after));
}

/** The file's new bytes, with the pins that keep the view at the other keyframes. */
function rewritten(
  path: string,
  bytes: Buffer,
  scene: Scene,
  seen: Scene,
  vantage: Vantage,
): { edited: Buffer; pins: Pin[] } {
  const others = [...new Set(keyframeTimes(scene))]
    .filter((time) => time !== vantage.seconds)
    .sort((a, b) => a - b);
  const neighbors = [
    others.findLast((time) => time < vantage.seconds),
    others.find((time) => time > vantage.seconds),
  ];
  const pins: Pin[] = [];
  for (;;) {
    const edited = spliced(bytes, editsFor(scene, seen, vantage, pins));
    const after = parsed(edited, path);
    if (!isFaithful(scene, seen, after, vantage, pins)) throw sharesValues();
    const needed = others.flatMap((time) => pinsAt(scene, after, time));
    if (needed.length === 0) return { edited, pins };
    // A pin that was written and had no effect is in a keyframe that is an alias.
    if (needed.some((pin) => pins.some((old) => isDeepStrictEqual(old, pin)))) throw sharesValues();
    // Pins in the two neighbors are most often enough for all beyond them.
    const near = needed.filter(({ seconds }) => neighbors.includes(seconds));
    pins.push(...(near.length > 0 ? near : needed));
  }
}

/** `scene` is the file as the page saw it, and `seen` is that with what the controls hold. A keyframe that is already at that time is updated. */
export function addKeyframe(path: string, scene: Scene, asked: Vantage, seen = scene): Write {
  const bytes = bytesAsSeen(path, scene);
  const driven = ['view.center', 'view.zoom', 'view.rotate'].find((key) => key in scene.drives);
  if (driven)
    throw new UsageError(
      `Nothing was written: a drive sets ${driven}, so a keyframe cannot hold this view. Use "Write" for other values.`,
    );

  const seconds = keyframeSeconds(scene, asked.seconds);
  const vantage = { ...asked, seconds, place: placeOf(seen, asked) };
  const { edited, pins } = rewritten(path, bytes, scene, seen, vantage);
  replace(path, bytes, edited, BY_HAND);
  const change = keyframeTimes(scene).includes(seconds) ? 'updated' : 'added';
  const added: Added = {
    seconds,
    at: timeText(scene, seconds),
    change: goesAtTop(seen, vantage) ? 'top' : change,
    pinned: [...new Set(pins.map((pin) => pin.seconds))].sort((a, b) => a - b),
  };
  return { before: bytes, after: edited, added };
}
