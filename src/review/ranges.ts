/** Compares the values of two versions of a clip at every frame, and draws none. */
import { setImmediate as breathe } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { onceEach } from '../cache/once-each.js';
import { autoShare } from '../escape/defaults.js';
import { isEscapeMoment, LAYERS, MEASURE_KEYS } from '../escape/keys.js';
import { layersAt, settingsAt } from '../escape/kind.js';
import { PARAM_PREFIX } from '../keys/key.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { difference } from '../numeric/exact.js';
import { secondsToFrames } from '../numeric/rate.js';
import { strongestOf, type Weighted } from '../numeric/weighted.js';
import { log2 } from '../numeric/wide.js';
import { offsetBetween } from '../picture/camera.js';
import type { View } from '../picture/picture.js';
import { GROUPS, isPictureKey, pathsIn, reads, trackAt } from '../scene/keys/by-path.js';
import { CAPTIONS } from '../scene/keys/caption-keys.js';
import type { Scene } from '../scene/scene.js';
import { captionsAt } from '../timeline/describe.js';
import { timeOfFrame } from '../timeline/frame-at.js';
import { momentsAt, type SceneMoment } from '../timeline/moment.js';
import type { ChangedRange } from './verdict.js';

/** The distance between values that cannot be interpolated, such as two palettes' names. */
const UNLIKE = 1;
/** Weights that are summed in another order differ by about this much. */
const WEIGHT_ROUNDING = 1e-12;

type Parts = Record<string, unknown>;
type Blend = readonly Weighted<unknown>[];

const isParts = (value: unknown): value is Parts => typeof value === 'object' && value !== null;
const isBlend = (value: unknown): value is Blend =>
  Array.isArray(value) && isParts(value[0]) && 'weight' in value[0];
const isDecimal = (text: string): boolean => /^-?[\d.]/.test(text) && !Number.isNaN(Number(text));

function betweenDecimals(a: string, b: string): number {
  const rough = Math.abs(Number(a) - Number(b));
  if (rough > 0 || isSameNumber(a, b)) return rough || 0;
  return Math.abs(Number(difference(a, b))) || Number.MIN_VALUE;
}

/**
 * The weight that must move to another value, to turn one blend into the other. If each blend has only one
 * value, it is the distance between those values.
 */
function betweenBlends(a: Blend, b: Blend, apart = valueDistance): number {
  if (a.length === 1 && b.length === 1) return apart(a[0]!.value, b[0]!.value);
  const weightIn = (blend: Blend, value: unknown): number =>
    blend.reduce((sum, side) => sum + (apart(side.value, value) === 0 ? side.weight : 0), 0);
  const moved = [...a, ...b].reduce(
    (most, { value }) => Math.max(most, Math.abs(weightIn(a, value) - weightIn(b, value))),
    0,
  );
  return moved > WEIGHT_ROUNDING ? moved : 0;
}

function summed(a: Parts, b: Parts): number {
  let sum = 0;
  for (const key in a) sum += valueDistance(a[key], b[key]);
  for (const key in b) if (!(key in a)) sum += valueDistance(undefined, b[key]);
  return sum;
}

/**
 * Memoized, since formulas and gradients may be large, and are the same objects from frame to frame. Formulas
 * are compared by their trees, since their texts may differ in spaces alone.
 */
const remembered = onceEach((a: Parts) =>
  onceEach((b: Parts) => ('formula' in a ? valueDistance(a.formula, b.formula) : summed(a, b))),
);

/** How far apart two values of a frame are, whatever their type. It is 0 only for values that draw alike. */
function valueDistance(a: unknown, b: unknown): number {
  if (Object.is(a, b)) return 0;
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b);
  if (typeof a === 'string' && typeof b === 'string')
    return isDecimal(a) && isDecimal(b) ? betweenDecimals(a, b) : UNLIKE;
  if (isBlend(a) && isBlend(b)) return betweenBlends(a, b);
  if (isParts(a) && isParts(b))
    return 'formula' in a || 'stops' in a ? remembered(a)(b) : summed(a, b);
  // If only one side has a caption or a layer, the distance is its opacity.
  const only = a ?? b;
  return isParts(only) && typeof only.opacity === 'number' ? only.opacity : UNLIKE;
}

/** At most so many moments of a clip are drawn to show its changes. */
const MOST_MOMENTS = 8;
const CURVE_POINTS = 256;
const FRAMES_BETWEEN_BREATHS = 4096;

const CAMERA = ['view.center', 'view.zoom'];
const SECTIONS = GROUPS.map(({ group }) => group.section);

/** Layers and captions are compared whole, since either version may lack one. */
const keyOf = (path: string): string =>
  SECTIONS.find((section) => path.startsWith(`${section}.`)) ?? path;

/** The keys whose keyframes or drives differ. Any difference in a frame must start from one of them. */
function editedKeys(before: Scene, after: Scene): string[] {
  const heard = ({ sound, duration, fps }: Scene): unknown => [sound, duration, fps];
  const isHeardAlike = isDeepStrictEqual(heard(before), heard(after));
  const [old, fresh] = [before, after].map((scene) => {
    const stated = new Map<string, unknown[]>();
    for (const path of pathsIn(scene)) {
      const drive = scene.drives[path];
      const own = [
        path,
        trackAt(scene, path).track,
        drive,
        drive && !isHeardAlike && scene === after,
      ];
      stated.set(keyOf(path), [...(stated.get(keyOf(path)) ?? []), own]);
    }
    return stated;
  });
  const keys = [...new Set([...old!.keys(), ...fresh!.keys()])];
  const edited = keys.filter((key) => !isDeepStrictEqual(old!.get(key), fresh!.get(key)));
  // The center's path depends on the zoom, and a flight's zoom on the center.
  return [...new Set(edited.flatMap((key) => (CAMERA.includes(key) ? CAMERA : key)))];
}

/** Undefined where the picture has no use for the key. */
function valueIn(moment: SceneMoment, key: string): unknown {
  const { clip: scene, seconds } = moment;
  const escape = isEscapeMoment(moment) ? moment : undefined;
  if (key === CAPTIONS.section) return captionsAt(strongestOf(momentsAt(scene, seconds)), 0);
  if (key === LAYERS.section) return escape && layersAt(escape);
  if (!isPictureKey(key))
    return Object.hasOwn(scene.params, key.slice(PARAM_PREFIX.length)) && moment.sampled(key);
  if (!reads(moment.mode, key)) return undefined;
  if (key === 'view.center') return moment.camera;
  if (key === 'view.zoom') return log2(moment.camera.zoom);
  if (key in MEASURE_KEYS) return escape && settingsAt(escape);
  // A stated limit differs from `auto` at the same number, since `auto` may then raise it.
  return [moment.settled(key), key === 'iterations' && !!escape && autoShare(escape)];
}

type Camera = Pick<View, 'center' | 'zoom'>;

/** How far the center has moved, in proportion to the second view. */
function shiftBetween(from: unknown, to: unknown): number {
  const { center, zoom } = to as Camera;
  const { re, im } = offsetBetween((from as Camera).center, center, -zoom.exponent);
  return Math.hypot(re, im) * zoom.mantissa;
}

function gapIn(key: string, before: Scene, after: Scene, seconds: number): number {
  const valuesIn = (scene: Scene): Weighted<unknown>[] =>
    momentsAt(scene, seconds).map(({ weight, value }) => ({ weight, value: valueIn(value, key) }));
  const apart = key === 'view.center' ? shiftBetween : undefined;
  return betweenBlends(valuesIn(before), valuesIn(after), apart);
}

/** Consecutive frames in which one key differs, and the frame in which it differs most. */
interface Run {
  readonly key: string;
  readonly first: number;
  last: number;
  peak: number;
  gap: number;
}

/**
 * A function that gives, for a frame, the stride to the next frame that must be compared. A deep camera needs
 * slow big-number arithmetic. But between keyframes, and without a drive, it follows one analytic curve, and
 * two such curves that agree in `CURVE_POINTS` frames agree in all.
 */
function stridesFor(key: string, before: Scene, after: Scene): (index: number) => number {
  const scenes = [before, after];
  const isDriven = scenes.some(({ drives }) => CAMERA.some((path) => path in drives));
  if (!CAMERA.includes(key) || isDriven) return () => 1;
  const keyframes = scenes
    .flatMap((scene) => CAMERA.flatMap((path) => trackAt(scene, path).track))
    .map(({ seconds }) => secondsToFrames(seconds, after.fps));
  const marks = [...keyframes, after.frames].sort((a, b) => a - b);
  let next = 1;
  return (index) => {
    while (marks[next]! < index) next++;
    const [from, to] = [marks[next - 1]!, marks[next]!];
    return Math.max(1, Math.floor(Math.min((to - from) / CURVE_POINTS, to - index - 1)));
  };
}

async function runsOf(
  key: string,
  before: Scene,
  after: Scene,
  signal?: AbortSignal,
): Promise<Run[]> {
  const gapAt = (index: number): number => gapIn(key, before, after, timeOfFrame(after, index));
  const runs: Run[] = [];
  let run: Run | undefined;
  function add(index: number, gap: number): void {
    if (gap === 0) run = undefined;
    else if (!run) runs.push((run = { key, first: index, last: index, peak: index, gap }));
    else Object.assign(run, { last: index }, gap > run.gap && { peak: index, gap });
  }

  const frames = Math.min(after.frames, Math.ceil(secondsToFrames(before.duration, after.fps)));
  const strideFrom = stridesFor(key, before, after);
  add(0, gapAt(0));
  for (let index = 0, steps = 1; index < frames - 1; steps++) {
    const next = Math.min(frames - 1, index + strideFrom(index));
    const gap = gapAt(next);
    // A run begins or ends within this stride.
    if (gap > 0 !== (run !== undefined)) while (++index < next) add(index, gapAt(index));
    add(next, gap);
    index = next;
    if (steps % FRAMES_BETWEEN_BREATHS === 0) await breathe(undefined, { signal });
  }
  return runs;
}

/** Groups the runs that overlap or are only one frame apart, as happens where two eases cross. */
function joined(runs: readonly Run[]): Run[][] {
  const groups: Run[][] = [];
  let last = -Infinity;
  for (const run of runs) {
    if (run.first > last + 2) groups.push([]);
    groups.at(-1)!.push(run);
    last = Math.max(last, run.last);
  }
  return groups;
}

/**
 * The frames to show, with each range's best first. Keys have no common unit, so each run is ranked by its
 * gap as a share of its own key's largest.
 */
function peaksOf(groups: readonly Run[][]): number[] {
  const largest = new Map<string, number>();
  for (const { key, gap } of groups.flat()) largest.set(key, Math.max(gap, largest.get(key) ?? 0));
  const shareOf = ({ key, gap }: Run): number => gap / largest.get(key)! || 1;
  const byShare = (a: Run, b: Run): number => shareOf(b) - shareOf(a);
  const ranked = groups.map((runs) => runs.toSorted(byShare));
  const best = ranked.map(([run]) => run!).sort(byShare);
  const others = ranked.flatMap((runs) => runs.slice(1)).sort(byShare);
  return [...new Set([...best, ...others].map(({ peak }) => peak))].slice(0, MOST_MOMENTS);
}

export interface Differences {
  readonly ranges: readonly ChangedRange[];
  /** The times at which the values differ most. */
  readonly peaks: readonly number[];
  readonly differsAt: (seconds: number) => boolean;
}

/** Compares two scenes at the times of `after`'s frames, for as long as both clips last. */
export async function differencesBetween(
  before: Scene,
  after: Scene,
  { ignored = [], signal }: { ignored?: readonly string[]; signal?: AbortSignal } = {},
): Promise<Differences> {
  const keys = editedKeys(before, after).filter((key) => !ignored.includes(key));
  const all: Run[][] = [];
  for (const key of keys) all.push(await runsOf(key, before, after, signal));
  const groups = joined(all.flat().sort((a, b) => a.first - b.first));
  const ranges = groups.map((runs) => ({
    from: timeOfFrame(after, runs[0]!.first),
    to: timeOfFrame(
      after,
      runs.reduce((most, { last }) => Math.max(most, last), 0),
    ),
    keys: [...new Set(runs.map(({ key }) => key))],
  }));
  return {
    ranges,
    peaks: peaksOf(groups).map((index) => timeOfFrame(after, index)),
    differsAt: (seconds) => keys.some((key) => gapIn(key, before, after, seconds) > 0),
  };
}
