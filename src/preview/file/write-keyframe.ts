/** Writes keyframes into a scene file, or else leaves the file alone and says why. */
import { isDeepStrictEqual } from 'node:util';
import type { Section } from '../../keys/node.js';
import { SAME_TIME } from '../../keys/times.js';
import { UsageError } from '../../messages/mistakes.js';
import { complexText } from '../../numeric/complex.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { difference } from '../../numeric/exact.js';
import { pow } from '../../numeric/pow.js';
import { leavesOf } from '../../picture/picture.js';
import type { Scene, Track } from '../../scene/scene.js';
import { nested } from '../../scene/yaml/print.js';
import { valueAt } from '../../scene/yaml/tree.js';
import { frameAt } from '../../timeline/frame-at.js';
import type { Vantage } from '../../viewer/protocol.js';
import type { KeyframeChange, Written } from '../protocol.js';
import { placeOf, stillOf } from '../../viewer/vantage.js';
import { hasPart, partOf, shotKey, type ShotIndex } from '../shots.js';
import { Draft } from './draft.js';
import { keyframeSeconds, keyframeValues, inShot, localized, timeText } from './keyframe.js';
import { BY_HAND, sharesValues } from './replace.js';
import type { Write } from './undo.js';
import { sectionsIn, type Version } from './version.js';

/**
 * A value is interpolated between the keyframes that set it, so a new keyframe also changes the view at
 * keyframes that do not set it. A pin prevents this by writing the old value into such a keyframe.
 */
interface Pin {
  readonly seconds: number;
  readonly name: 'center' | 'zoom' | 'rotate';
  readonly text: string;
}

/** A change below this, in shorter sides, decades of zoom or degrees, is invisible rounding error. */
const UNSEEN = 1e-7;

/** The values of the view at `seconds` that `after` has changed, and that no keyframe there sets. */
function pinsAt(before: Scene, after: Scene, seconds: number): Pin[] {
  const [old, now] = [placeOf(before, { seconds }), placeOf(after, { seconds })];
  const depth = log10Of(old.zoom);
  const shift = (axis: 're' | 'im'): number =>
    pow(10, log10Of(difference(old.center[axis], now.center[axis])) + depth) / 4;
  const changes = [
    ['center', complexText(old.center), Math.hypot(shift('re'), shift('im'))],
    ['zoom', old.zoom, log10Of(now.zoom) - depth],
    ['rotate', String(old.rotate), now.rotate - old.rotate],
  ] as const;
  const isSet = (name: Pin['name']): boolean =>
    before.tracks[`view.${name}`].some((set) => Math.abs(set.seconds - seconds) < SAME_TIME);
  return changes
    .filter(([name, , change]) => Math.abs(change) > UNSEEN && !isSet(name))
    .map(([name, text]) => ({ seconds, name, text }));
}

/** A first keyframe at 0s would hide the values at the top of the scene, so those change instead. */
function goesAtTop(
  scene: Scene,
  shot: ShotIndex,
  seconds: number,
  keys: readonly string[],
): boolean {
  const rivals = keys.includes('view.center') ? [...keys, 'view.window', 'view.location'] : keys;
  const isHidden = sectionsIn(scene, shot)
    .slice(1)
    .some(
      ({ seconds: at, section }) =>
        at === 0 && rivals.some((key) => valueAt(section, key) !== undefined),
    );
  return seconds === 0 && !isHidden;
}

/** Whether the `written` scene, with nothing tried, shows the same as `seen` does from the vantage. */
export function shows(written: Scene, seen: Scene, vantage: Vantage): boolean {
  // A still that becomes a clip takes a clip's default number of samples.
  const { still, duration } = written;
  const frames = [
    stillOf({ ...seen, still, duration }, vantage).frame(0),
    frameAt(written, vantage.seconds),
  ];
  const [wanted, got] = frames.map((frame) =>
    JSON.stringify([
      leavesOf(frame).map(({ pictures, glow }) => [pictures, glow]),
      frame.captions?.map(({ place, size, color, opacity }) => [place, size, color, opacity]),
    ]),
  );
  return wanted === got;
}

/** Whether a text has an alias, through which an edit in one place can change another. */
export const hasAliases = ({ source }: Scene): boolean =>
  /(^|[\s[{,])\*[^\s*]/m.test(source) && source.includes('&');

/** Whether `after` shows the vantage at its time, and otherwise equals `before`, apart from the pins. */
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
          // At 0s only values are compared, since a loop's first keyframe takes its easing from the last.
          .map((keyframe) => (keyframe.seconds === 0 ? keyframe.value : keyframe)),
      ]),
    );
  return shows(after, seen, vantage) && isDeepStrictEqual(elsewhere(before), elsewhere(after));
}

const listed = (times: readonly number[]): string =>
  times.map((time) => `${Number(time.toFixed(3))}s`).join(', ');

/** The draft with a keyframe at the playhead, and with the pins that keep the view at the other keyframes. */
export function withKeyframe(
  draft: Draft,
  asked: Vantage,
  seenWhole: Scene,
): { draft: Draft; written: Written } {
  const { shot, vantage } = localized(draft.scene, asked);
  const [scene, seen] = [partOf(draft.scene, shot), partOf(seenWhole, shot)];
  const { seconds } = vantage;
  if (scene.panels.length > 0 && Object.keys(vantage.tried!).length === 0)
    throw new UsageError('Nothing was written: each panel has its own view. Change a value first.');
  const values = keyframeValues(seen, vantage);
  const keys = Object.keys(values);
  const movesView = 'view.center' in values;
  const driven =
    keys.find((key) => key in scene.drives) ??
    (vantage.place && 'view.rotate' in scene.drives && 'view.rotate');
  if (driven)
    throw new UsageError(
      `Nothing was written: a drive sets ${driven}, so a keyframe cannot hold this view. Reset the view to keyframe other values.`,
    );
  const isAtTop = goesAtTop(draft.scene, shot, seconds, keys);

  const others = [...new Set(scene.keyframeTimes)]
    .filter((time) => time !== seconds)
    .sort((a, b) => a - b);
  const neighbors = [
    others.findLast((time) => time < seconds),
    others.find((time) => time > seconds),
  ];
  const pins: Pin[] = [];
  for (;;) {
    const pinned = [...new Set(pins.map((pin) => pin.seconds))].sort((a, b) => a - b);
    const edited = draft.edited(shot, (editor) => {
      // Pins come first, since one may end its keyframe at the offset where the new lines begin.
      for (const time of pinned) {
        const own = pins.filter((pin) => pin.seconds === time);
        editor.at(time, { view: Object.fromEntries(own.map(({ name, text }) => [name, text])) });
      }
      if (isAtTop) editor.atTop(nested(values));
      else editor.at(seconds, nested(values));
    });
    const after = partOf(edited.scene, shot);
    if (hasAliases(draft.scene) && !isFaithful(scene, seen, after, vantage, pins))
      throw sharesValues();
    const needed = movesView ? others.flatMap((time) => pinsAt(scene, after, time)) : [];
    if (needed.length === 0) {
      const at = timeText(scene, seconds) + inShot(shot);
      const what = movesView ? 'the view' : keys.join(', ');
      const [news, act] = isAtTop
        ? [`Set ${what} at the top of the scene${inShot(shot)}`, `setting ${what}`]
        : scene.keyframeTimes.includes(seconds)
          ? [`Updated the keyframe at ${at}`, `replacing the keyframe at ${at}`]
          : [`Added a keyframe at ${at}`, `adding the keyframe at ${at}`];
      const kept =
        pinned.length > 0
          ? `, and wrote the old view at ${listed(pinned)} to keep it in place`
          : '';
      const time = shot === undefined ? seconds : asked.seconds;
      return {
        draft: edited,
        written: {
          news: news + kept,
          act,
          seconds: time,
          keys: keys.map((key) => shotKey(shot) + key),
        },
      };
    }
    // A pin that was written and had no effect is in a keyframe that is an alias.
    if (needed.some((pin) => pins.some((old) => isDeepStrictEqual(old, pin)))) throw sharesValues();
    // Pinning the two neighboring keyframes is usually enough to hold all the keyframes beyond them.
    const near = needed.filter((pin) => neighbors.includes(pin.seconds));
    pins.push(...(near.length > 0 ? near : needed));
  }
}

/**
 * Adds a keyframe, or updates the one already at that time. `scene` is the file as the page saw it, and
 * `seen` is that scene with the controls' values applied.
 */
export function addKeyframe(path: string, scene: Scene, vantage: Vantage, seen = scene): Write {
  const { draft, written } = withKeyframe(new Draft(path, scene), vantage, seen);
  return draft.saved(written, BY_HAND);
}

/** Moves, eases or removes the keyframes at one time. */
export function alterKeyframe({ file, scene: whole }: Version, change: KeyframeChange): Write {
  const { seconds: from, to, ease, shot } = change;
  const scene = hasPart(whole, shot) ? partOf(whole, shot) : undefined;
  if (!scene?.keyframeTimes.includes(from))
    throw new UsageError(`There is no keyframe at ${from}s.`);
  const times = scene.keyframeTimes;
  const seconds = to === undefined ? from : keyframeSeconds(scene, to);
  const at = timeText(scene, seconds);
  if (seconds !== from && times.includes(seconds))
    throw new UsageError(`Nothing was written: there is already a keyframe at ${at}.`);
  const values = { ...(to !== undefined && { at }), ...(ease && { ease }) };
  const isRemoved = Object.keys(values).length === 0;

  let draft = new Draft(file, whole);
  // Neighbors in a list share a comma, so they are removed one by one.
  for (let left = isRemoved ? times.filter((time) => time === from).length : 1; left > 0; left--)
    draft = draft.edited(shot, (editor) =>
      isRemoved ? editor.remove(from) : editor.inEach(from, values),
    );
  const timed = (one: Scene): Section[] =>
    sectionsIn(one, shot)
      .slice(1)
      .map(({ section, seconds: time }) => ({ ...section, at: String(time) }));
  const wanted = timed(whole).flatMap((keyframe, n) =>
    times[n] !== from ? keyframe : isRemoved ? [] : { ...keyframe, ...values, at: String(seconds) },
  );
  if (hasAliases(whole) && !isDeepStrictEqual(timed(draft.scene), wanted))
    throw sharesValues('Change it in your editor.');
  const where = at + inShot(shot);
  const [news, act] = isRemoved
    ? [`Deleted the keyframe at ${where}`, `deleting the keyframe at ${where}`]
    : to === undefined
      ? [`Set the ease of the keyframe at ${where}`, `easing the keyframe at ${where}`]
      : [`Moved the keyframe to ${where}`, `moving the keyframe to ${where}`];
  return draft.saved({ news, act, seconds: Math.max(0, seconds + scene.film.offset) });
}
