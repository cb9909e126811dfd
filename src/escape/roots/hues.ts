/**
 * Chooses the map from a scene's roots to hues. The choice depends on the roots at a few fixed times, so it
 * is the same for every frame and every view.
 */
import { recent } from '../../cache/recent.js';
import { hueAt, USUAL_HUES, type HueMap } from '../../kernel/measures/root.js';
import type { Complex } from '../../numeric/complex.js';
import { dynamicsAt } from '../../picture/fields.js';
import type { KeyedClip, Moment } from '../../picture/moment.js';
import {
  distance,
  distanceToNearest,
  extentOf,
  findRoots,
  MOST_ROOTS,
  type Convergence,
  type Root,
} from './find.js';

/**
 * The times at which roots are found, as shares of the clip's length. They are uneven, so that they do not
 * all fall on the same phase of a periodic drive.
 */
const TIMES = [0, 0.11, 0.26, 0.37, 0.52, 0.61, 0.77, 0.87, 1];
/**
 * The eye tells about `hues` hues apart. With more roots, each need only differ from its nearest `neighbors`.
 */
const DISTINCT = { hues: 12, neighbors: 4 };
/**
 * The least gap between hues, as a share of an even spacing. At `enough` the usual map is kept, and `ample`
 * is a search's first target.
 */
const PARTING = { enough: 0.5, ample: 0.75 };
/** After this many tries, a search's target has dropped halfway from `ample` to `enough`. */
const PATIENCE = 100;
/** A search evaluates at most this many hues, so that it is short compared with any render. */
const MOST_TRIED = 30_000;
/** A moving root's hue should change by less than this many turns from one of the `TIMES` to the next. */
const CALM_TRAVEL = 0.25;

/** The roots at one time. */
interface Constellation {
  readonly roots: readonly Root[];
  /** For each root, the indices of the earlier roots from whose hues its own must differ. */
  readonly rivals: readonly (readonly number[])[];
  /** How far each root has moved by the next time. */
  readonly moves: readonly number[];
}

function constellationOf(found: readonly Root[], next: readonly Root[]): Constellation {
  const roots = found.slice(0, MOST_ROOTS);
  const nearest = roots.map((root) => {
    if (roots.length <= DISTINCT.hues) return [...roots.keys()];
    const distances = roots.map((other) => distance(other, root));
    return [...roots.keys()]
      .sort((a, b) => distances[a]! - distances[b]!)
      .slice(1, DISTINCT.neighbors + 1);
  });
  const rivals = nearest.map((own, n) =>
    [...Array(n).keys()].filter((other) => own.includes(other) || nearest[other]!.includes(n)),
  );
  const moves = roots.map((root) => (next === found ? 0 : distanceToNearest(root, next)));
  return { roots, rivals, moves };
}

const fraction = (x: number): number => x - Math.floor(x);

/**
 * The least gap between the hues of rival roots, as a share of an even spacing. The score is reduced if a
 * hue is uncertain or changes fast. Most maps are poor, so this stops once the score falls to `cutoff`.
 */
function partingOf(map: HueMap, { roots, rivals, moves }: Constellation, cutoff: number): number {
  const count = Math.min(roots.length, DISTINCT.hues);
  const hues: number[] = [];
  const blurs: number[] = [];
  let least = 1;
  let travel = 0;
  for (let n = 0; n < roots.length && least * count > cutoff; n++) {
    const { turns, slope } = hueAt(map, roots[n]!);
    const blur = slope * roots[n]!.spread;
    const others = rivals[n]!;
    for (let at = 0; at < others.length; at++) {
      const other = others[at]!;
      const gap = 0.5 - Math.abs(fraction(turns - hues[other]!) - 0.5);
      least = Math.min(least, gap - (blur + blurs[other]!));
    }
    hues.push(turns);
    blurs.push(blur);
    travel = Math.max(travel, slope * moves[n]!);
  }
  return least * count - Math.max(0, travel - CALM_TRAVEL);
}

/**
 * Whether the usual map separates the roots' hues well enough: either all of them, as on a ring of many
 * roots, or those of each root's nearest neighbors.
 */
function suitsUsual(roots: readonly Root[]): boolean {
  const turns = roots.map((root) => fraction(hueAt(USUAL_HUES, root).turns)).sort((a, b) => a - b);
  const gaps = turns.map((turn, n) => (turns[n + 1] ?? turns[0]! + 1) - turn);
  const isSteady = roots.every(
    (root) => hueAt(USUAL_HUES, root).slope * root.spread < 1 / DISTINCT.hues,
  );
  if (isSteady && Math.min(...gaps) * roots.length >= PARTING.enough) return true;
  return partingOf(USUAL_HUES, constellationOf(roots, roots), 0) >= PARTING.enough;
}

/** Multiples of these fill a cube evenly, so they stand in for random numbers. */
const IRRATIONALS = [2, 3, 5, 7, 11, 13, 17, 19, 23].map(Math.sqrt);

/**
 * A function that turns a point of the unit cube into a candidate map. The map's lengths range from the
 * roots' least gap to their extent.
 */
function candidatesFor(roots: readonly Root[]): (point: readonly number[]) => HueMap {
  const gaps = roots.map((root) => distanceToNearest(root, roots));
  const leastGap = Math.min(...gaps);
  const extent = extentOf(roots);
  const between = (least: number, most: number, share: number): number =>
    least * Math.exp(share * Math.log(most / least));
  return (point) => {
    let drawn = 0;
    const draw = (): number => point[drawn++]!;
    function place(): Complex {
      const index = Math.floor(draw() * roots.length);
      const radius = between(gaps[index]! / 2, extent, draw());
      const angle = 2 * Math.PI * draw();
      const { re, im } = roots[index]!;
      return { re: re + radius * Math.cos(angle), im: im + radius * Math.sin(angle) };
    }
    const center = place();
    const hub = place();
    return {
      centerRe: center.re,
      centerIm: center.im,
      winding: Math.floor(draw() * (2 + roots.length / 4)),
      hubRe: hub.re,
      hubIm: hub.im,
      twist: Math.sign(draw() - 0.5) * between(0.1 / extent, 1 / leastGap, draw()),
      farthest: USUAL_HUES.farthest * extent,
    };
  };
}

/** The best map that a short search finds, for the roots at each time. */
function searchHues(times: readonly Root[][]): HueMap {
  const constellations = times.map((roots, n) =>
    constellationOf(roots, times[n + 1] ?? times[n - 1] ?? roots),
  );
  // Moving roots may have to pass through each other's hues, so the worst time is averaged with the mean.
  function scoreOf(map: HueMap, toBeat = -Infinity): number {
    if (constellations.length === 1) return partingOf(map, constellations[0]!, toBeat);
    const partings = constellations.map((each) => partingOf(map, each, -Infinity));
    return (Math.min(...partings) + partings.reduce((a, b) => a + b) / partings.length) / 2;
  }
  const candidates = constellations.map(({ roots }) => candidatesFor(roots));
  const tries = MOST_TRIED / constellations.reduce((sum, { roots }) => sum + roots.length, 0);
  let best = { map: USUAL_HUES, score: scoreOf(USUAL_HUES), point: IRRATIONALS, time: 0 };
  const wantedAfter = (n: number): number =>
    PARTING.enough + (PARTING.ample - PARTING.enough) / (1 + n / PATIENCE);
  for (let n = 1; n <= tries && best.score < wantedAfter(n); n++) {
    // The first half of the tries sample the whole cube. The second half take steps of several sizes from the
    // best so far.
    const roams = 2 * n < tries;
    const reach = roams ? 1 : 1 / (16 << (n % 8));
    const point = best.point.map((x, axis) =>
      fraction((roams ? 0 : x) + reach * (fraction(n * IRRATIONALS[axis]!) - 0.5)),
    );
    const time = roams ? n % candidates.length : best.time;
    const map = candidates[time]!(point);
    const score = scoreOf(map, best.score);
    if (score > best.score) best = { map, score, point, time };
  }
  return best.map;
}

function huesFor(dynamics: readonly Convergence[]): HueMap {
  const times = dynamics.map(findRoots).filter((roots) => roots.length > 1);
  const suits = times.map(suitsUsual);
  // Roots that merge or appear during a clip look alike for a while under any map, so a third of the times
  // may fail.
  const mostlySuits = 3 * suits.filter(Boolean).length >= 2 * suits.length;
  return times.length === 0 || (suits[0] && suits.at(-1) && mostlySuits)
    ? USUAL_HUES
    : searchHues(times);
}

const ofClips = new WeakMap<KeyedClip, HueMap>();
/**
 * Cached across scenes, since the preview rereads the scene whenever the view moves, and the roots stay the
 * same.
 */
const latest = recent<HueMap>(4);

/** The hues for the whole clip of a moment, chosen from those of its moments that `showRoots`. */
export function rootHuesOf(present: Moment, showRoots: (moment: Moment) => boolean): HueMap {
  const { clip } = present;
  if (ofClips.has(clip)) return ofClips.get(clip)!;
  const distinct = new Map<string, Convergence>();
  for (const share of clip.still ? [0] : TIMES)
    for (const { value: moment } of present.momentsAt(share * clip.duration)) {
      if (!showRoots(moment)) continue;
      const { maps, power, params, bailout, julia, converge } = dynamicsAt(moment);
      // In the plane of c, each point has roots of its own.
      if (julia === null || converge === null) continue;
      const dynamics = { maps, power, params, bailout, julia, converge };
      distinct.set(JSON.stringify(dynamics), dynamics);
    }
  const hues = latest([...distinct.keys()].join(), () => huesFor([...distinct.values()]));
  ofClips.set(clip, hues);
  return hues;
}
