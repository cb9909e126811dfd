/** Finds the parts of a clip that are cheaper to fetch from a strip than to compute frame by frame. */
import { onceEach } from '../../cache/once-each.js';
import type { Device } from '../../engine/runner.js';
import { SharedHeap, type Heap } from '../../kernel/backends/heap.js';
import { halfDiagonal, type Size } from '../../numeric/size.js';
import { log2 } from '../../numeric/wide.js';
import { dynamicsKey, type Frame } from '../../picture/picture.js';
import { placingOf } from '../color/look-shape.js';
import type { GpuRule } from '../deep/sharing.js';
import { methodOf } from '../method.js';
import { wantsFit, type EscapeColor, type EscapePicture } from '../picture.js';
import { Bands, type ZoomFrame } from './bands.js';
import { LEAST_BLENDED_LIMIT, Looks } from './looks.js';
import { Mipmap } from './mipmap.js';
import { ReusedZoom } from './reused-zoom.js';
import { StripPlan, type Care, type Demand } from './strip-plan.js';
import { footprintOf, stripOf, type Footprint } from './strip/geometry.js';

/** How finely a strip is sampled. */
interface Quality {
  /** `fineness` is texels per pixel side, and `supersampling` is cells per side of the finest texel. */
  readonly fineness: number;
  readonly supersampling: number;
  /** The level of detail for frames that move quickly, and for slow frames. */
  readonly fast: Care;
  readonly slow: Care;
}

const FINENESS = { least: 1, byAntialias: [1.2, 1.35], usual: 1.55 };
/** Roughly how many samples `antialias: auto` takes per pixel. */
const AUTO_SAMPLES = 4;
/** A strip must cut the work by this factor, to pay for resampling the frames from it. */
const LEAST_GAIN = 1.2;
/** The cost of coloring a cell, relative to the cost of sampling it. */
const PAINT_COST = { floats: 0.15, doubles: 0.03, perturbation: 0.03 };
/**
 * A frame is slow if its corners move at less than `share` of the zoom's usual speed, with that threshold
 * clamped between `least` and `most`. A speed is the movement per frame, divided by the corners' distance
 * from the anchor.
 */
const SLOW = { share: 0.3, least: 0.002, most: 0.01 };
/** A strip larger than `roomy` gets a more compact layout. No strip may be larger than `most`. */
const STRIP_BYTES = { roomy: 2 ** 30, most: 2.25 * 2 ** 30 };
/**
 * A band costs a GPU some twenty dispatches, however few its cells are. So a GPU's strip has fewer, larger
 * bands, and holds a little more of the plane at a time.
 */
const CUTS = {
  cpu: { bandBits: 6, levelsInTier: 3 },
  device: { bandBits: 7, levelsInTier: 6 },
};

/** Equal for pictures that can share samples. A band takes the most iterations that its frames ask for. */
export function reuseKey({ dynamics, view, color }: EscapePicture): string {
  const stretch = view.stretchAmount && [view.stretchAmount, view.stretchAngle];
  // A strip counts steps to the bailout, so it cannot tell which orbits passed the safe radius within a
  // lower iteration limit.
  const limit =
    dynamics.safeRadius < dynamics.bailout && Math.min(dynamics.iterations, LEAST_BLENDED_LIMIT);
  return JSON.stringify([dynamicsKey(dynamics), limit, stretch, placingOf(color)]);
}

/** Yields the quality that `antialias` asks for, then lower ones for a strip that would not fit in memory. */
function* qualitiesFor(antialias: Frame['antialias']): Generator<Quality> {
  const side = antialias === 'auto' ? 3 : antialias;
  let fineness = FINENESS.byAntialias[side - 1] ?? FINENESS.usual;
  for (let supersampling = side - 3; supersampling >= 1; supersampling--)
    yield { fineness, supersampling, fast: 'sharp', slow: 'sharp' };
  for (const slow of side > 2 ? (['sharp', 'fine'] as const) : [])
    yield { fineness, supersampling: 1, fast: 'plain', slow };
  for (; fineness >= FINENESS.least; fineness *= 0.88)
    yield { fineness, supersampling: 1, fast: 'plain', slow: 'plain' };
}

/**
 * Flags the slow frames. A frame next to one from outside this strip counts as slow, so that the fine
 * detail does not jump at the join.
 */
function slowFrames(
  pictures: readonly EscapePicture[],
  footprints: readonly Footprint[],
  [joinsBefore, joinsAfter]: readonly boolean[],
): boolean[] {
  function speedAfter(frame: number): number {
    const [a, b] = [footprints[frame], footprints[frame + 1]];
    if (!a || !b) return (a ? joinsAfter : joinsBefore) ? 0 : Infinity;
    const turn =
      ((pictures[frame]!.view.rotate - pictures[frame + 1]!.view.rotate) * Math.PI) / 180;
    const pan = Math.hypot(a.anchor.re - b.anchor.re, a.anchor.im - b.anchor.im) / a.corner;
    return Math.hypot((a.pixelOctave - b.pixelOctave) * Math.LN2, turn, pan);
  }
  const speeds = footprints.slice(1).map((_, frame) => speedAfter(frame));
  const usual = speeds.toSorted((a, b) => b - a)[speeds.length >> 2]!;
  const slow = Math.max(SLOW.least, Math.min(SLOW.most, SLOW.share * usual));
  return footprints.map((_, frame) => Math.min(speedAfter(frame - 1), speedAfter(frame)) < slow);
}

/**
 * The best plan that fits in memory, within `roomy` bytes if possible. `reduced` is true if its quality is
 * lower than `antialias` asks for.
 */
function planStrip(
  { antialias, size }: Pick<Frame, 'size' | 'antialias'>,
  demands: readonly (Omit<Demand, 'care'> & { isSlow: boolean })[],
  looks: Looks,
  roomy = STRIP_BYTES.roomy,
  cut = CUTS.cpu,
): { plan: StripPlan; reduced: boolean } | undefined {
  const corners = demands.map(({ footprint }) => footprint.corner).sort((a, b) => a - b);
  const corner = Math.max(halfDiagonal(size), corners[corners.length >> 1]!);
  let reduced = false;
  for (const { fineness, supersampling, fast, slow } of qualitiesFor(antialias)) {
    const asked = demands.map(({ isSlow, ...demand }) => ({
      ...demand,
      care: isSlow ? slow : fast,
    }));
    const planWith = (secondTier: number): StripPlan =>
      new StripPlan(stripOf(corner, fineness, secondTier, cut), supersampling, asked, looks);
    // A shorter first tier is held for two octaves and not three, but takes a fifth more samples.
    let plan = planWith(3);
    if (plan.peakBytes > roomy) plan = planWith(2);
    // Extra sharpness on slow frames is optional, so drop it silently when memory is short.
    const isNicety = slow === 'sharp' && fast === 'plain';
    if (plan.peakBytes <= (isNicety ? roomy : STRIP_BYTES.most)) return { plan, reduced };
    reduced ||= !isNicety;
  }
  return undefined;
}

/** Consecutive frames with the same `reuseKey`, and whether other frames adjoin them. */
interface Run {
  readonly zoomFrames: readonly ZoomFrame[];
  /** Whether the clip has frames before the run, and after it. */
  readonly joins: readonly [boolean, boolean];
}

/** The deepest frame's center is the anchor, and a reused zoom lasts as long as the anchor stays in sight. */
function* candidatesIn(
  zoomFrames: readonly ZoomFrame[],
  size: Size,
): Generator<[from: number, anchor: number, to: number]> {
  const depth = (index: number): number => log2(zoomFrames[index]!.picture.view.zoom);
  const unplanned: [number, number][] = [[0, zoomFrames.length]];
  for (const [start, end] of unplanned) {
    if (end - start < 2) continue;
    let deepest = start;
    for (let index = start; index < end; index++)
      if (depth(index) > depth(deepest)) deepest = index;
    const anchor = zoomFrames[deepest]!.picture;
    const footprintAt = (index: number): Footprint =>
      footprintOf(zoomFrames[index]!.picture.view, size, anchor.view.center);
    const sees = (index: number): boolean => {
      const { re, im } = footprintAt(index).anchor;
      return Math.hypot(re, im) <= halfDiagonal(size);
    };
    let [from, to] = [deepest, deepest + 1];
    while (from > start && sees(from - 1)) from--;
    while (to < end && sees(to)) to++;
    // A pan changes a fit quickly, and its many repaints must not cost the zoom before it its strip.
    if (wantsFit(anchor) && from < deepest)
      for (let n = to - 1; n > deepest; n--) if (isPan(footprintAt(n - 1), footprintAt(n))) to = n;
    unplanned.push([start, from], [to, end]);
    if (to - from > 1) yield [from, deepest, to];
  }
}

const isPan = (from: Footprint, to: Footprint): boolean =>
  from.pixelOctave === to.pixelOctave &&
  (from.anchor.re !== to.anchor.re || from.anchor.im !== to.anchor.im);

/** The color, with the most shade and the fastest cycles that any of the pictures has. */
function mostDemanding(color: EscapeColor, pictures: readonly EscapePicture[]): EscapeColor {
  const most = (of: (color: EscapeColor) => number | null): number =>
    pictures.reduce((so, picture) => Math.max(so, Math.abs(of(picture.color) ?? 1)), 0);
  return {
    ...color,
    shade: most(({ shade }) => shade),
    cycle: color.cycle === null ? null : most(({ cycle }) => cycle),
    layers: color.layers.map((layer, n) => ({
      ...layer,
      cycle: layer.cycle === null ? null : most(({ layers }) => layers[n]!.cycle),
    })),
  };
}

/** Where a strip can be stored: on a GPU, or in the threads' shared heap. */
interface Homes {
  readonly gpuPerturbs: GpuRule;
  readonly device: Device | undefined;
  /** The share of the device's memory that other shots and panels leave. */
  readonly share: number;
  readonly heap: () => Heap;
}

/** A device's strip leaves room for the bands that come next, and for the jobs' scratch space. */
const DEVICE_SHARE = 0.5;
/** A band's finest cells are up to this many times smaller than its frames' pixels. */
const FINEST_CELLS = 4;
const DEVICE_BLOCK_CELLS = 2 ** 17;

/** The bytes that a strip of these pictures may hold on the device: none, if it cannot take them. */
function roomOn({ device, share }: Homes, pictures: readonly EscapePicture[], size: Size): number {
  const finest = { width: FINEST_CELLS * size.width, height: FINEST_CELLS * size.height };
  if (!device || !pictures.every((picture) => device.takes(picture, finest))) return 0;
  return Math.min(STRIP_BYTES.roomy, share * DEVICE_SHARE * device.heap.capacity);
}

/** The reused zooms within a run, each with its range of the frames. */
function* reusedZoomsIn(
  { zoomFrames, joins }: Run,
  frame: Pick<Frame, 'size' | 'antialias'>,
  homes: Homes,
): Generator<{ zoom: ReusedZoom; from: number; to: number }> {
  const { size, antialias } = frame;
  const { gpuPerturbs, device, heap } = homes;
  const samples = size.width * size.height * (antialias === 'auto' ? AUTO_SAMPLES : antialias ** 2);
  for (const [from, deepest, to] of candidatesIn(zoomFrames, size)) {
    const { picture: anchor, reference } = zoomFrames[deepest]!;
    const pictures = zoomFrames.slice(from, to).map(({ picture }) => picture);
    const footprints = pictures.map(({ view }) => footprintOf(view, size, anchor.view.center));
    const slow = slowFrames(pictures, footprints, [
      joins[0] || from > 0,
      joins[1] || to < zoomFrames.length,
    ]);
    const demands = pictures.map(({ dynamics: { iterations } }, n) => ({
      footprint: footprints[n]!,
      iterations,
      isSlow: slow[n]!,
    }));
    const isStated = zoomFrames.slice(from, to).some((one) => one.isStated);
    const looks = new Looks(pictures, isStated);
    const room = roomOn(homes, pictures, size);
    const tight = room > 0 ? planStrip(frame, demands, looks, room, CUTS.device) : undefined;
    const isOnDevice = tight !== undefined && tight.plan.peakBytes <= room;
    const { plan, reduced } = (isOnDevice ? tight : planStrip(frame, demands, looks)) ?? {};
    if (!plan) continue;
    const cost = plan.cost.sampled + plan.cost.painted * PAINT_COST[methodOf(anchor, size)];
    if (cost * LEAST_GAIN >= (to - from) * samples) continue;

    const color = mostDemanding(anchor.color, pictures);
    if (isOnDevice) plan.blockCells = device!.jobScale * DEVICE_BLOCK_CELLS;
    const home = isOnDevice ? device!.heap : heap();
    const bands = new Bands(
      plan,
      { picture: { ...anchor, color }, reference, isStated },
      size,
      gpuPerturbs,
      home,
    );
    const caveats = [
      reduced &&
        `zooming with fewer samples than antialias: ${antialias} asks for, since they would not fit in memory at this size. --exact takes them all`,
      room > 0 &&
        !isOnDevice &&
        "using the CPU for much of this zoom: its samples would not fit in the GPU's memory. A smaller size, a lower antialias or no shade needs less",
    ].filter((caveat) => typeof caveat === 'string');
    const mipmap = new Mipmap(plan, bands);
    const zoom = new ReusedZoom(mipmap, size, isOnDevice ? room : STRIP_BYTES.most, caveats);
    yield { zoom, from, to };
  }
}

/** A frame's only picture. `frame` is its index in the span. */
export type Candidate = ZoomFrame & { readonly frame: number };

const heapOf = onceEach<object, Heap>(() => new SharedHeap());

/** Finds the reused zooms of a span. Each has the index of its first frame, and its number of frames. */
export function* zoomsOf(
  candidates: readonly Candidate[],
  span: Pick<Frame, 'size' | 'antialias'> & { frames: number; lane?: object; share?: number },
  gpuPerturbs: GpuRule,
  device?: Device,
): Generator<{ zoom: ReusedZoom; first: number; count: number }> {
  const runs: { key: string; zoomFrames: Candidate[] }[] = [];
  for (const candidate of candidates) {
    const key = reuseKey(candidate.picture);
    const run = runs.at(-1);
    const goesOn = run?.key === key && run.zoomFrames.at(-1)!.frame + 1 === candidate.frame;
    if (goesOn) run.zoomFrames.push(candidate);
    else runs.push({ key, zoomFrames: [candidate] });
  }
  const homes = {
    gpuPerturbs,
    device,
    share: span.share ?? 1,
    heap: () => heapOf(span.lane ?? span),
  };
  for (const { zoomFrames } of runs) {
    const first = zoomFrames[0]!.frame;
    const joins = [first > 0, first + zoomFrames.length < span.frames] as const;
    for (const { zoom, from, to } of reusedZoomsIn({ zoomFrames, joins }, span, homes))
      yield { zoom, first: first + from, count: to - from };
  }
}
