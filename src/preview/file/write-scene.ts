/** Writes keyframes and values into a scene file, or else leaves the file alone and says why. */
import { isDeepStrictEqual } from 'node:util';
import { SAME_TIME } from '../../keys/times.js';
import { UsageError } from '../../messages/mistakes.js';
import { complexText } from '../../numeric/complex.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { difference } from '../../numeric/exact.js';
import { pow } from '../../numeric/pow.js';
import { trackAt } from '../../scene/keys/by-path.js';
import { partsIn, type Scene, type Track } from '../../scene/scene.js';
import type { Edit } from '../../scene/yaml/editor.js';
import { nested } from '../../scene/yaml/print.js';
import { keyframesOf, readTree, valueAt } from '../../scene/yaml/tree.js';
import type { Added, KeyframeChange, Vantage } from '../protocol.js';
import { placeOf, shows } from '../vantage.js';
import { keyframeSeconds, keyframeValues, SceneEditor, timeText, triedIn } from './keyframe.js';
import { BY_HAND, bytesAsSeen, parsedEdit, replace, sharesValues, spliced } from './replace.js';
import type { Write } from './undo.js';
import { keyframeTimes, trying, writtenKeyframes, type Version } from './version.js';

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
function goesAtTop(scene: Scene, vantage: Vantage): boolean {
  if (vantage.seconds !== 0) return false;
  const keys = Object.entries(keyframeValues(scene, vantage))
    .flatMap(([key, value]) =>
      typeof value === 'string' ? key : Object.keys(value).map((leaf) => `${key}.${leaf}`),
    )
    .concat('view.window', 'view.location');
  return !writtenKeyframes(scene).some(
    ({ seconds, section }) =>
      seconds === 0 && keys.some((key) => valueAt(section, key) !== undefined),
  );
}

/** `seen` is the scene with the controls' values applied. */
function editsFor(
  scene: Scene,
  seen: Scene,
  vantage: Vantage,
  pins: readonly Pin[],
): readonly Edit[] {
  const editor = new SceneEditor(scene);
  // Pins come first, since one may end its keyframe at the offset where the new lines begin.
  for (const seconds of new Set(pins.map((pin) => pin.seconds))) {
    const view = pins
      .filter((pin) => pin.seconds === seconds)
      .map(({ name, text }) => [name, text] as const);
    editor.at(seconds, { view: Object.fromEntries(view) });
  }
  const values = keyframeValues(seen, vantage);
  if (goesAtTop(seen, vantage)) editor.atTop(values);
  else editor.at(vantage.seconds, values);
  return editor.edits;
}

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
    const after = parsedEdit(edited, path);
    if (!isFaithful(scene, seen, after, vantage, pins)) throw sharesValues();
    const needed = others.flatMap((time) => pinsAt(scene, after, time));
    if (needed.length === 0) return { edited, pins };
    // A pin that was written and had no effect is in a keyframe that is an alias.
    if (needed.some((pin) => pins.some((old) => isDeepStrictEqual(old, pin)))) throw sharesValues();
    // Pinning the two neighboring keyframes is usually enough to hold all the keyframes beyond them.
    const near = needed.filter(({ seconds }) => neighbors.includes(seconds));
    pins.push(...(near.length > 0 ? near : needed));
  }
}

/**
 * Adds a keyframe, or updates the one already at that time. `scene` is the file as the page saw it, and
 * `seen` is that scene with the controls' values applied.
 */
export function addKeyframe(path: string, scene: Scene, asked: Vantage, seen = scene): Write {
  const bytes = bytesAsSeen(path, scene);
  if (partsIn(scene).length > 0)
    throw new UsageError(
      'Nothing was written: each shot and panel has its own camera. Preview one as a scene of its own.',
    );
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

const IN_EDITOR = 'Change it in your editor.';

/** Moves, eases or removes the keyframes at one time. */
export function alterKeyframe({ file, scene, keyframes }: Version, change: KeyframeChange): Write {
  const before = bytesAsSeen(file, scene);
  const { seconds: from, to, ease } = change;
  if (!keyframes.includes(from)) throw new UsageError(`There is no keyframe at ${from}s.`);
  const seconds = to === undefined ? from : keyframeSeconds(scene, to);
  const at = timeText(scene, seconds);
  const values = { ...(to !== undefined && { at }), ...(ease && { ease }) };
  const isRemoved = Object.keys(values).length === 0;

  let [after, edited] = [before, scene];
  // Neighbors in a list share a comma, so they are removed one by one.
  for (
    let left = isRemoved ? keyframes.filter((time) => time === from).length : 1;
    left > 0;
    left--
  ) {
    const editor = new SceneEditor(edited);
    if (isRemoved) editor.remove(from);
    else editor.inEach(from, values);
    after = spliced(after, editor.edits);
    edited = parsedEdit(after, file);
  }
  const wanted = keyframesOf(readTree(scene.source)).flatMap((keyframe, n) =>
    keyframes[n] !== from ? keyframe : isRemoved ? [] : { ...keyframe, ...values },
  );
  if (!isDeepStrictEqual(keyframesOf(readTree(edited.source)), wanted))
    throw sharesValues(IN_EDITOR);
  replace(file, before, after, IN_EDITOR);
  const kind = isRemoved ? 'removed' : to === undefined ? 'eased' : 'moved';
  return { before, after, added: { seconds, at, change: kind, pinned: [] } };
}

/** Whether the top of the scene is what gives a key its value at a time. */
function isSetAtTop(scene: Scene, key: string, seconds: number): boolean {
  const setters = writtenKeyframes(scene).filter(
    ({ section }) => valueAt(section, key) !== undefined,
  );
  if (seconds === 0) return setters.every((setter) => setter.seconds > 0);
  return setters.length === 0 && trackAt(scene, key).track.length === 1;
}

/**
 * Writes the controls' values: at the top of the scene if a value is not animated, or else into a keyframe.
 */
export function writeValues(version: Version, asked: Vantage): Write {
  const { file, scene } = version;
  const before = bytesAsSeen(file, scene);
  const seconds = keyframeSeconds(scene, asked.seconds);
  const vantage = { ...asked, seconds, place: undefined };
  const values = Object.entries(triedIn(vantage));
  if (values.length === 0) throw new UsageError('Change a value first.');
  const seen = trying(version, vantage).scene;

  const atTop = values.filter(([key]) => isSetAtTop(scene, key, seconds));
  const keyed = values.filter((value) => !atTop.includes(value));
  const editor = new SceneEditor(scene);
  // The keyframe is edited first, since it may end at the offset where the new top-level lines begin.
  if (keyed.length > 0) editor.at(seconds, nested(Object.fromEntries(keyed)));
  editor.atTop(nested(Object.fromEntries(atTop)));
  const after = spliced(before, editor.edits);
  if (!shows(parsedEdit(after, file), seen, vantage)) throw sharesValues();
  replace(file, before, after, BY_HAND);
  const at = keyed.length > 0 ? timeText(scene, seconds) : '';
  return { before, after, added: { seconds, at, change: 'values', pinned: [] } };
}
