/**
 * Finds a miniature set at about a given depth, by way of others.
 *
 * The miniature set that is found in a view lies about twice as deep as the view. On the way there, the whole
 * zoom so far plays again, doubled, and that ends at three quarters of the set's depth. A zoom that turns aside
 * there keeps the doubled pattern, and the next set doubles it again. So each sight returns in a new form.
 */
import { findMiniature, type Miniature } from '../../escape/locate/miniature.js';
import { quickestMachine } from '../../kernel/backends/native/gmp.js';
import { grouped } from '../../messages/wording.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { difference } from '../../numeric/exact.js';
import { pow } from '../../numeric/pow.js';
import { LEAST_ITERATIONS, type Explorer } from './explorer.js';
import type { Glimpse } from './glimpse.js';

/**
 * Where a dive sets out. A zoom keeps the shapes of the place where it began, and these have spirals with
 * few arms, which stay open when they are doubled. They lie at the mouths of valleys, since further in the set
 * would fill most of the frame for seconds.
 */
const SPIRALS = [
  { re: 0.3391, im: 0.0504 },
  { re: 0.3186, im: 0.0312 },
  { re: 0.2321, im: 0.5499 },
  { re: 0.3048, im: 0.4832 },
  { re: 0.2956, im: 0.4803 },
  { re: 0.3268, im: 0.4911 },
  { re: 0.3771, im: 0.367 },
  { re: -0.0404, im: 0.6826 },
  { re: -0.2057, im: 0.6783 },
  { re: -0.2155, im: 0.684 },
  { re: -0.5342, im: 0.5264 },
  { re: -0.5478, im: 0.5383 },
  { re: -0.8401, im: 0.226 },
  { re: -0.8307, im: 0.2315 },
  { re: -1.2786, im: 0.0645 },
].map((point) => ({ ...point, depth: 2.6 }));

/** The most turns at a doubling. Each makes the picture denser, and its counts about twice as high. */
const MOST_TURNS = 5;
/** The depth of the miniature set that a dive passes first, and the least depth of the one after it. */
const VISITED = { depth: 5.5, next: 12 };
/** The way turns aside this many decades before a set fills the frame, so that it slides by. */
const PASSING = 0.25;
/** The decades of zoom between turning aside and searching for the next set. */
const WANDER = { least: 0.7, usual: 1.2 };
/**
 * A set is accepted if its depth is within this share of the wanted depth: `last` for the final set, and
 * `other` for those on the way. Otherwise the nearest of `tries` attempts is taken.
 */
const TOLERANCE = { last: 0.02, other: 0.06, tries: 12 };
const LONGEST_PERIOD = 4_000_000;
/** The iteration limit of a glimpse on the way to a set, in periods of that set. */
const PERIODS_SEEN = 100;
/** A zoom slows at no two sights that are closer than this many decades. */
const LEAST_GAP = 2;

const depthOf = ({ zoom }: Miniature): number => log10Of(zoom);

/** The depth at which the pattern around a set has been doubled `times` times, and begins to double again. */
const doublingOf = (set: Miniature, times: number): number =>
  depthOf(set) * (1 - pow(2, -1 - times));

/** The depths of the sets at whose doubling the way turns, followed by the last set's. */
function stagesTo(depth: number): number[] {
  const stages = [depth];
  while (stages.length <= MOST_TURNS) {
    const before = (stages[0]! / 2 - WANDER.usual) / 0.75;
    if (before < VISITED.next) break;
    stages.unshift(before);
  }
  return stages;
}

/** Searches for a miniature set near the depth `wanted`, by wandering from a view. */
async function seek(
  explorer: Explorer,
  from: Glimpse,
  wanted: number,
  tolerance: number,
): Promise<Miniature | undefined> {
  const missOf = (found: Miniature): number => Math.abs(depthOf(found) - wanted);
  const least = from.depth + WANDER.least;
  let depth = Math.max(least, wanted / 2);
  // A long way is wandered only once, and each try repeats just its end.
  const shared = depth - Math.max(2 * WANDER.usual, tolerance * wanted);
  const fork = shared > least ? await explorer.wander(from, shared) : from;
  let best: Miniature | undefined;
  for (let tried = 0; tried < TOLERANCE.tries; tried++) {
    const { center } = await explorer.wander(fork, depth);
    const search = { center, zoom: powerOfTen(depth), power: 2, maxPeriod: LONGEST_PERIOD };
    const found = findMiniature(search, quickestMachine());
    if (!found || found.isBulb || found.period === 1) continue;
    if (!best || missOf(found) < missOf(best)) best = found;
    if (missOf(best) <= tolerance * wanted) break;
    // The correction is capped, so that one set at an odd depth cannot throw the next try far off.
    const correction = (wanted - depthOf(found)) / 2;
    depth += Math.sign(correction) * Math.min(Math.abs(correction), depth / 5);
    depth = Math.max(fork.depth + WANDER.least, depth);
  }
  return best;
}

/** Something worth slowing for. `depth` is log10 of the zoom. */
export interface Sight {
  readonly depth: number;
  readonly name: string;
}

/** What shows of a set on the way to `end`, until the set leaves the middle of the frame. */
function sightsOf(set: Miniature, end: Miniature): Sight[] {
  const apart = (['re', 'im'] as const).map((axis) =>
    log10Of(difference(set.center[axis], end.center[axis])),
  );
  const leaves = Math.log10(2) - Math.max(...apart);
  const name = `a miniature set of period ${grouped(set.period)}`;
  if (set !== end && leaves > depthOf(set) - 1)
    return [{ depth: Math.min(leaves, depthOf(set)) - 0.1, name: `passes ${name}` }];
  const sights: Sight[] = [];
  // Past the second doubling, the pattern is too fine to be worth a stop.
  for (const [n, pattern] of ['doubled', 'doubled again'].entries()) {
    const depth = doublingOf(set, n + 1);
    if (depth < leaves + WANDER.least)
      sights.push({
        depth: Math.min(depth, leaves),
        name: `the pattern is ${pattern} around ${name}`,
      });
  }
  return sights;
}

/** The set that a dive ends on, and the sights before it. `depth` is log10 of the zoom. */
export async function dive(
  explorer: Explorer,
  depth: number,
): Promise<{ end: Miniature; sights: Sight[] }> {
  const lookAt = ({ center, period }: Miniature, depth: number): Promise<Glimpse> =>
    explorer.look({ center, depth, iterations: Math.max(LEAST_ITERATIONS, PERIODS_SEEN * period) });
  const passed: Miniature[] = [];
  let from = await explorer.setOut(SPIRALS);
  const visited =
    depth >= VISITED.next && (await seek(explorer, from, VISITED.depth, 2 * TOLERANCE.other));
  if (visited) {
    passed.push(visited);
    from = await lookAt(visited, depthOf(visited) - PASSING);
  }
  for (const wanted of stagesTo(depth).slice(0, -1)) {
    const found = await seek(explorer, from, wanted, TOLERANCE.other);
    if (!found || 2 * (doublingOf(found, 1) + WANDER.least) > depth) continue;
    passed.push(found);
    from = await lookAt(found, doublingOf(found, 1));
  }
  const end = await seek(explorer, from, depth, TOLERANCE.last);
  if (!end) throw new Error('found no miniature set on this way. Try another --seed.');

  const sights: Sight[] = [];
  for (const sight of [...passed, end].flatMap((set) => sightsOf(set, end))) {
    const gap = Math.min(sight.depth - (sights.at(-1)?.depth ?? 0), depthOf(end) - sight.depth);
    if (gap >= LEAST_GAP) sights.push(sight);
  }
  return { end, sights };
}
