/** Writes a keyframe into a scene file, or else leaves the file alone and says why. */
import { isDeepStrictEqual } from 'node:util';
import type { Scene, Track } from '../../scene/scene.js';
import { decode, plainLines } from '../../scene/yaml/text-file.js';
import { UsageError } from '../../scene/messages/usage-error.js';
import { frameAt } from '../../timeline/frame-at.js';
import { frameOf, placeOf } from '../vantage.js';
import type { Added, Vantage } from '../protocol.js';
import type { Write } from './history.js';
import { editsFor, goesAtTop } from './keyframe-edits.js';
import { keyframeSeconds, timeText } from './keyframe.js';
import { keyframeTimes } from './outline.js';
import { pinsAt, type Pin } from './pins.js';
import { bytesOf, changedMeanwhile, parsed, replace } from './replace.js';
import { spliced } from './splice.js';

const BY_HAND = 'Use "Copy as keyframe", and paste it in.';

function sharesValues(): UsageError {
  return new UsageError(
    `Nothing was written: this keyframe shares its values with others, through an anchor or an alias. ${BY_HAND}`,
  );
}

/** Whether `after` shows the vantage at its time, and but for the pins has all else as `before` has. */
function isFaithful(before: Scene, after: Scene, vantage: Vantage, pins: readonly Pin[]): boolean {
  const pinned = new Set(pins.map(({ name, seconds }) => `view.${name} ${seconds}`));
  const elsewhere = ({ tracks }: Scene): unknown =>
    Object.fromEntries(
      Object.entries<Track<unknown>>(tracks).map(([key, track]) => [
        key,
        track.filter(
          ({ seconds }) => seconds !== vantage.seconds && !pinned.has(`${key} ${seconds}`),
        ),
      ]),
    );
  // A still that becomes a clip takes a clip's default number of samples.
  const shown = frameOf({ ...before, still: after.still }, vantage);
  return (
    JSON.stringify(shown.pictures) === JSON.stringify(frameAt(after, vantage.seconds).pictures) &&
    isDeepStrictEqual(elsewhere(before), elsewhere(after))
  );
}

/** The file's new bytes, with the pins that keep the view at the other keyframes. */
function rewritten(
  path: string,
  bytes: Buffer,
  scene: Scene,
  vantage: Vantage,
): { edited: Buffer; pins: Pin[] } {
  const written = keyframeTimes(scene);
  const others = [...new Set(written)]
    .filter((time) => time !== vantage.seconds)
    .sort((a, b) => a - b);
  const neighbors = [
    others.findLast((time) => time < vantage.seconds),
    others.find((time) => time > vantage.seconds),
  ];
  const pins: Pin[] = [];
  for (;;) {
    const edited = spliced(bytes, editsFor(scene, vantage, written, pins));
    const after = parsed(edited, path);
    if (!isFaithful(scene, after, vantage, pins)) throw sharesValues();
    const needed = others.flatMap((time) => pinsAt(scene, after, time));
    if (needed.length === 0) return { edited, pins };
    // A pin that was written and had no effect is in a keyframe that is an alias.
    if (needed.some((pin) => pins.some((old) => isDeepStrictEqual(old, pin)))) throw sharesValues();
    // Pins in the two neighbors are most often enough for all beyond them.
    const near = needed.filter(({ seconds }) => neighbors.includes(seconds));
    pins.push(...(near.length > 0 ? near : needed));
  }
}

/** `scene` is the file as the page saw it. A keyframe that is already at that time is updated. */
export function addKeyframe(path: string, scene: Scene, asked: Vantage): Write {
  const bytes = bytesOf(path);
  if (plainLines(decode(bytes)) !== scene.source) throw changedMeanwhile(path);

  const seconds = keyframeSeconds(scene, asked.seconds);
  const vantage = { ...asked, seconds, place: placeOf(scene, asked) };
  const { edited, pins } = rewritten(path, bytes, scene, vantage);
  replace(path, bytes, edited, BY_HAND);
  const change = keyframeTimes(scene).includes(seconds) ? 'updated' : 'added';
  const added: Added = {
    seconds,
    at: timeText(scene, seconds),
    change: goesAtTop(scene, vantage) ? 'top' : change,
    pinned: [...new Set(pins.map((pin) => pin.seconds))].sort((a, b) => a - b),
  };
  return { before: bytes, after: edited, added };
}
