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
import { drivenKey } from '../scene/drives.js';
import { GROUPS, isPictureKey, pathsIn, reads, trackAt } from '../scene/keys/by-path.js';
import { CAPTIONS } from '../scene/keys/caption-keys.js';
import { FRAME_KEYS } from '../scene/keys/keys.js';
import { AXES_KEYS, MARKS } from '../scene/keys/mark-keys.js';
import { partsIn, type Scene } from '../scene/scene.js';
import { captionsAt } from '../timeline/captions.js';
import { axesAt, markAt } from '../timeline/drawing.js';
import { timeOfFrame } from '../timeline/frame-at.js';
import { momentsAt, type SceneMoment } from '../timeline/moment.js';
import { indexOf, stageAt, type Stage } from '../timeline/stage.js';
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
    return ('formula' in a && !('values' in a)) || 'stops' in a ? remembered(a)(b) : summed(a, b);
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

/** Layers, captions and marks are compared whole, since either version may lack one. */
const keyOf = (path: string): string =>
  SECTIONS.find((section) => path.startsWith(`${section}.`)) ?? path;

/** The keys whose keyframes or drives differ. Any difference in a frame must start from one of them. */
function editedKeys(before: Scene, after: Scene): string[] {
  const heard = ({ sound, audioStart, film, duration, fps }: Scene): unknown => [
    sound,
    audioStart,
    film,
    duration,
    fps,
  ];
  const isHeardAlike = isDeepStrictEqual(heard(before), heard(after));
  const [old, fresh] = [before, after].map((scene) => {
    const stated = new Map<string, unknown[]>();
    for (const path of pathsIn(scene)) {
      const drives = Object.entries(scene.drives).filter(([driven]) => drivenKey(driven) === path);
      // Captions and marks may hold formulas, and a caption fades at the clip's end.
      const isTimed =
        drives.length > 0 || scene.computed.includes(path) || /^(text|marks)\./.test(path);
      const own = [
        path,
        trackAt(scene, path).track,
        drives,
        isTimed && !isHeardAlike && scene === after,
      ];
      stated.set(keyOf(path), [...(stated.get(keyOf(path)) ?? []), own]);
    }
    return stated;
  });
  const keys = [...new Set([...old!.keys(), ...fresh!.keys()])];
  // The other keys of a scene with parts are compared in those parts.
  const counts = (key: string): boolean =>
    partsIn(after).length === 0 || /^(text$|params\.|layout\.)/.test(key);
  const edited = keys.filter(
    (key) => counts(key) && !isDeepStrictEqual(old!.get(key), fresh!.get(key)),
  );
  // The center's path depends on the zoom, and a flight's zoom on the center.
  return [...new Set(edited.flatMap((key) => (CAMERA.includes(key) ? CAMERA : key)))];
}

/** Undefined where the picture has no use for the key. */
function valueIn(moment: SceneMoment, key: string): unknown {
  const { clip: scene, seconds } = moment;
  const escape = isEscapeMoment(moment) ? moment : undefined;
  if (key === CAPTIONS.section) {
    const strongest = strongestOf(momentsAt(scene, seconds));
    return captionsAt(strongest, { moment: strongest, iterations: 0 }).map(({ font, ...rest }) => ({
      ...rest,
      font: font && `#${font.digest}`,
    }));
  }
  if (key === MARKS.section)
    return Object.keys(scene.marks).map((name) => markAt(moment, name, { moment, iterations: 0 }));
  if (key in AXES_KEYS) return axesAt(moment);
  if (key === LAYERS.section) return escape && layersAt(escape);
  if (!isPictureKey(key))
    return Object.hasOwn(scene.params, key.slice(PARAM_PREFIX.length)) && moment.sampled(key);
  if (!reads(moment.mode, key)) return undefined;
  if (key in FRAME_KEYS) return moment.sampled(key, 'auto');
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

/** A key of a scene, or of one of its shots or panels. */
interface Compared {
  /** With the name of the part, as the report shows it. */
  readonly name: string;
  /** How far apart the two versions are at a time of the whole clip. */
  gapAt(seconds: number): number;
  strideFrom(index: number): number;
}

const stagesIn = (stage: Stage): Stage[] => [
  stage,
  ...stage.parts.flatMap(({ value }) => stagesIn(value)),
];

/** All that a stage says of its parts, besides their values. */
const arrangementOf = ({ scene, parts }: Stage): unknown =>
  parts.map(({ value, ...place }) => ({
    place,
    id: value.id,
    seconds: value.seconds,
    antialias: value.scene.antialias,
    label: scene.panels[indexOf(value)]?.label,
  }));

/** Whatever may differ between two versions of a part, which are the whole scenes if `id` is empty. */
function comparedIn(
  wholes: readonly [Scene, Scene],
  before: Scene,
  after: Scene,
  id = '',
): Compared[] {
  function compared(key: string, gapOf: (old: Stage, fresh: Stage) => number): Compared {
    return {
      name: after.part ? `${after.part}: ${key}` : key,
      gapAt(seconds) {
        const [old, fresh] = wholes.map((whole) =>
          stagesIn(stageAt(whole, seconds)).find((stage) => stage.id === id),
        );
        return old && fresh ? gapOf(old, fresh) : 0;
      },
      strideFrom: id === '' ? stridesFor(key, before, after) : () => 1,
    };
  }
  const keys = editedKeys(before, after).map((key) =>
    compared(key, (...stages) => {
      const [old, fresh] = stages.map(({ scene, seconds }) =>
        momentsAt(scene, seconds).map(({ weight, value }) => ({
          weight,
          value: valueIn(value, key),
        })),
      );
      return betweenBlends(old!, fresh!, key === 'view.center' ? shiftBetween : undefined);
    }),
  );
  const both = [before, after];
  const isFaded = id !== '' || both.some(({ fade }) => fade.in + fade.out > 0);
  const divisions = (['shots', 'panels'] as const).filter((key) =>
    both.some((scene) => scene[key].length > 0),
  );
  const olds = partsIn(before);
  return [
    ...keys,
    ...(isFaded ? [compared('fade', (old, fresh) => Math.abs(old.level - fresh.level))] : []),
    ...divisions.map((key) =>
      compared(key, (old, fresh) => valueDistance(arrangementOf(old), arrangementOf(fresh))),
    ),
    ...partsIn(after).flatMap((part, n) =>
      olds[n] ? comparedIn(wholes, olds[n], part, `${id}/${n}`) : [],
    ),
  ];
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
  const isDriven = scenes.some(({ drives, computed }) =>
    CAMERA.some((path) => path in drives || computed.includes(path)),
  );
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
  compared: Compared,
  before: Scene,
  after: Scene,
  signal?: AbortSignal,
): Promise<Run[]> {
  const key = compared.name;
  const gapAt = (index: number): number => compared.gapAt(timeOfFrame(after, index));
  const runs: Run[] = [];
  let run: Run | undefined;
  function add(index: number, gap: number): void {
    if (gap === 0) run = undefined;
    else if (!run) runs.push((run = { key, first: index, last: index, peak: index, gap }));
    else Object.assign(run, { last: index }, gap > run.gap && { peak: index, gap });
  }

  const frames = Math.min(after.frames, Math.ceil(secondsToFrames(before.duration, after.fps)));
  add(0, gapAt(0));
  for (let index = 0, steps = 1; index < frames - 1; steps++) {
    const next = Math.min(frames - 1, index + compared.strideFrom(index));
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
  const keys = comparedIn([before, after], before, after).filter(
    ({ name }) => !ignored.includes(name.split(': ').at(-1)!),
  );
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
    differsAt: (seconds) => keys.some((key) => key.gapAt(seconds) > 0),
  };
}
