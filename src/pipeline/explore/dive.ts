/**
 * Finds a miniature set at about a given depth, by way of others.
 *
 * The miniature set that is found in a view lies about twice as deep as the view. Halfway from there to
 * the set, the view's pattern shows doubled. A zoom that turns aside at that depth keeps the doubled
 * pattern, and the next set doubles it again, at one and a half times the depth.
 */
import { findMiniature, type Miniature } from '../../escape/locate/miniature.js';
import { quickestMachine } from '../../kernel/backends/native/gmp.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { pow } from '../../numeric/pow.js';
import { LEAST_ITERATIONS, type Explorer } from './explorer.js';
import type { Glimpse, Viewpoint } from './glimpse.js';

const GROWTH = 1.5;
/** The most doublings of the pattern. Each makes the picture denser, and its counts about twice as high. */
const MOST_DOUBLINGS = 4;
/** The first miniature set is at least this deep, unless it is the last. */
const LEAST_FIRST_DEPTH = 9;
/** The decades of zoom between turning aside and searching for the next set. */
const WANDER = 1.2;
/**
 * A set is accepted if its depth is within this share of the wanted depth: `last` for the final set, and
 * `other` for those on the way. Otherwise the nearest of `tries` attempts is taken.
 */
const TOLERANCE = { last: 0.03, other: 0.1, tries: 8 };
const LONGEST_PERIOD = 4_000_000;
/** The iteration limit of a glimpse on the way to a set, in periods of that set. */
const PERIODS_SEEN = 30;

const depthOf = ({ zoom }: Miniature): number => log10Of(zoom);

/** The depths of the sets on the way, the last included. */
function stagesTo(depth: number): number[] {
  const doublings = Math.floor(Math.log(depth / LEAST_FIRST_DEPTH) / Math.log(GROWTH));
  const count = Math.max(0, Math.min(MOST_DOUBLINGS, doublings));
  return Array.from({ length: count + 1 }, (_, n) => depth / pow(GROWTH, count - n));
}

/**
 * Searches for a miniature set near the depth `wanted`. `approach` gives the view at a depth on the path so
 * far.
 */
async function seek(
  explorer: Explorer,
  approach: (depth: number) => Promise<Glimpse>,
  wanted: number,
  tolerance: number,
): Promise<Miniature | undefined> {
  const missOf = (found: Miniature): number => Math.abs(depthOf(found) - wanted);
  let best: Miniature | undefined;
  for (let tried = 0, depth = wanted / 2; tried < TOLERANCE.tries; tried++) {
    const { center } = await explorer.wander(await approach(depth - WANDER), depth);
    const found = findMiniature(
      {
        center,
        zoom: powerOfTen(depth),
        power: 2,
        maxPeriod: LONGEST_PERIOD,
      },
      quickestMachine(),
    );
    if (!found || found.isBulb || found.period === 1) continue;
    if (!best || missOf(found) < missOf(best)) best = found;
    if (missOf(best) <= tolerance * wanted) break;
    // The correction is capped, so that one set at an odd depth cannot throw the next try far off.
    const correction = (wanted - depthOf(found)) / 2;
    depth = Math.max(1, depth + Math.sign(correction) * Math.min(Math.abs(correction), depth / 5));
  }
  return best;
}

/** The sets that the way passes, and then the one that it ends on. `depth` is log10 of the zoom. */
export async function dive(explorer: Explorer, depth: number): Promise<Miniature[]> {
  const passed: Miniature[] = [];
  let wandered: Glimpse | undefined;
  async function approach(to: number): Promise<Glimpse> {
    const last = passed.at(-1);
    if (last) {
      const iterations = Math.max(LEAST_ITERATIONS, PERIODS_SEEN * last.period);
      const viewpoint: Viewpoint = {
        center: last.center,
        depth: Math.min(to, depthOf(last) - 1),
        iterations,
      };
      return explorer.look(viewpoint);
    }
    const valley = await explorer.setOut();
    if (to < valley.depth + WANDER) return valley;
    wandered ??= await explorer.wander(valley, to);
    return to > wandered.depth + WANDER
      ? explorer.wander(wandered, to)
      : explorer.look({ ...wandered, depth: Math.min(to, wandered.depth) });
  }
  for (const wanted of stagesTo(depth)) {
    const found = await seek(
      explorer,
      approach,
      wanted,
      TOLERANCE[wanted === depth ? 'last' : 'other'],
    );
    if (found) passed.push(found);
    else if (wanted === depth)
      throw new Error('found no miniature set on this way. Try another --seed.');
  }
  return passed;
}
