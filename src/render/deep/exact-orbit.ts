/** The orbits of a reference, in big numbers. Their iteration can pause, and go on from plain data. */
import type { Pair } from '../../formula/complex-algebra.js';
import { periodOf } from '../../formula/hybrid.js';
import { asPowerMap } from '../../formula/maps.js';
import { degreeOf } from '../../formula/polynomial.js';
import type { MachineMaker } from '../../kernel/big/machine.js';
import { BigOrbit } from '../../kernel/big/orbit.js';
import { assemble } from '../../kernel/big/program.js';
import { Fixed } from '../../numeric/fixed.js';
import { toNumber, type Wide } from '../../numeric/wide.js';
import { grouped } from '../../scene/messages/wording.js';
import { StagedBlockWriter } from '../staged/blocks.js';
import { BlockWriter, exponentOf, type Written } from './blocks.js';
import { pivotOf } from './pivot.js';
import {
  bitsFor,
  exactMapOf,
  isOnRim,
  mostSteps,
  replayOf,
  RIM,
  type ReferenceRequest,
} from './request.js';

/** Where to go on from: a point that has been written. */
interface Waypoint {
  readonly z: Pair<bigint> & { readonly bits: number };
  readonly steps: number;
  /** log₂ of how far the next point moves with c: the product of |k·z^(k−1)|, but at least c's own 1. */
  readonly spread: number;
}

/** The center's orbit, then the pivot's in each phase, unless that is the same one. */
export interface ExactOrbit extends Written {
  /** The blocks at which the pivot's orbits start, for the phases that have been reached. */
  readonly restarts: readonly number[];
  /** The blocks in which an orbit escapes. */
  readonly escapes: readonly number[];
  /** A finished orbit has none. */
  readonly next: Waypoint | undefined;
}

/** Told of the steps done, now and then. */
export type StepListener = (steps: number) => void;

/** A plain step shrinks δ by about 2^−this at most, so a block of eight stays within a double's range. */
const NEAR_OCTAVES = 100;
/** An orbit ends where a periodic one lies within 2^this pixels: from there it would repeat. */
const CLOSING_OCTAVES = 10;
/**
 * A rounding at some step is as if c had moved by that over the spread, so z^k + c needs that many
 * fewer bits there. They are shed a word at a time, with room for the spread to fall within a run.
 */
const SHEDDING = { word: 64, fall: 24 };

/** Follows orbits one after another, and writes their blocks. */
class Follower {
  readonly writer: BlockWriter | StagedBlockWriter;
  readonly escapes: number[];
  private readonly orbit: BigOrbit;
  private readonly degree: number;
  private readonly mayClose: boolean;
  private readonly map: ReturnType<typeof exactMapOf>;
  private readonly pivot: ReturnType<typeof pivotOf>;
  private steps = 0;
  private spread = 0;

  constructor(
    private readonly request: ReferenceRequest,
    machine: MachineMaker,
    from: ExactOrbit | undefined,
  ) {
    const { dynamics, staged } = request;
    [this.map, this.pivot] = [exactMapOf(request), pivotOf(dynamics)];
    const { formula, values, exact } = this.map;
    this.degree = degreeOf(formula);
    this.mayClose = !dynamics.julia && asPowerMap(formula) !== undefined;
    this.escapes = [...(from?.escapes ?? [])];
    this.writer = staged
      ? new StagedBlockWriter(replayOf(request), from)
      : new BlockWriter(-NEAR_OCTAVES / Math.max(1, this.degree - 1), from);
    this.orbit = new BigOrbit(assemble(formula, values, exact(this.pivot)), machine);
  }

  /** Writes an orbit's first point. */
  begin(z: Pair<Fixed>): Waypoint {
    const from = this.map.exact(this.pivot);
    [this.steps, this.spread] = [0, 0];
    this.write({ re: z.re.sub(from.re).toWide(), im: z.im.sub(from.im).toWide() });
    return this.waypointAt(z);
  }

  /** Gives the point at which `pauses` said so, if it did before the orbit's end. */
  follow(from: Waypoint, phase: number, pauses: (steps: number) => boolean): Waypoint | undefined {
    const { orbit, request } = this;
    const { iterations, bailout } = request.dynamics;
    const [bits, period] = [bitsFor(request), periodOf(this.map.formula)];
    const part = (units: bigint): Fixed => new Fixed(units, BigInt(from.z.bits));
    orbit.z = { re: part(from.z.re), im: part(from.z.im) };
    [this.steps, this.spread] = [from.steps, from.spread];
    const watched = request.staged
      ? { degree: this.degree, least: 4 ** -SHEDDING.fall }
      : { degree: 0, least: 0 };
    const limits = { ...watched, origin: this.pivot, largest: (1 - 2 * RIM) * bailout ** 2 };
    do {
      const spare = request.staged ? Math.min(-request.finest, this.spread - SHEDDING.fall) : 0;
      const count = orbit.advance({
        ...limits,
        bits: bits - SHEDDING.word * Math.max(0, Math.floor(spare / SHEDDING.word)),
        phase: (phase + this.steps) % period,
        most: iterations - this.steps,
      });
      for (let step = 0; step < count; step++) {
        this.steps++;
        if (this.write(orbit.pointAt(step))) return undefined;
      }
      this.refuseIfTooLong();
    } while (!pauses(this.steps));
    return this.waypointAt(orbit.z);
  }

  free(): void {
    this.orbit.free();
  }

  /** Says whether that was the last point. One near the radius ends a run, so z is still there to be had. */
  private write(point: Pair<Wide>): boolean {
    const { steps, pivot, degree, writer } = this;
    const { dynamics, finest, staged } = this.request;
    const size = (toNumber(point.re) + pivot.re) ** 2 + (toNumber(point.im) + pivot.im) ** 2;
    const onRim = !staged && steps > 0 && isOnRim(size, dynamics.bailout);
    // Just past the radius the orbit goes on, for the neighbors that are still within it.
    const escaped = steps > 0 && !onRim && !(size <= dynamics.bailout ** 2);
    const logModulus = size > 1e-200 ? Math.log2(size) / 2 : exponentOf(point);
    const closed =
      this.mayClose && steps > 0 && logModulus < this.spread + finest + CLOSING_OCTAVES;
    const isLast = escaped || closed || steps === dynamics.iterations;
    writer.add(point, isLast, onRim ? marginOf(this.orbit.z, dynamics.bailout) : undefined);
    if (escaped) this.escapes.push(writer.count - 2);
    this.spread = Math.max(0, this.spread + Math.log2(degree) + (degree - 1) * logModulus);
    return isLast;
  }

  private refuseIfTooLong(): void {
    const most = mostSteps(this.request);
    if (this.steps <= most || this.request.dynamics.iterations <= most) return;
    throw new Error(
      `the orbit of the view's center outlasts ${grouped(most)} steps, the most for a deep zoom of this map and coloring. Lower iterations to that.`,
    );
  }

  private waypointAt({ re, im }: Pair<Fixed>): Waypoint {
    const { steps, spread } = this;
    return { z: { re: re.units, im: im.units, bits: Number(re.bits) }, steps, spread };
  }
}

/** Goes on from `from`, for about `seconds` or to the end. Pauses do not change the finished orbit. */
export function iterateExactly(
  request: ReferenceRequest & { readonly from?: ExactOrbit | undefined; readonly seconds?: number },
  machine: MachineMaker,
  onSteps: StepListener,
): ExactOrbit {
  const { dynamics, center, from, seconds = Infinity } = request;
  const deadline = performance.now() + 1000 * seconds;
  const pauses = (steps: number): boolean => (onSteps(steps), performance.now() > deadline);
  const [{ formula, exact }, pivot] = [exactMapOf(request), pivotOf(dynamics)];
  const startsAtPivot =
    !dynamics.julia && dynamics.z0.re === pivot.re && dynamics.z0.im === pivot.im;
  const restarts = [...(from?.restarts ?? (startsAtPivot ? [0] : []))];
  const follower = new Follower(request, machine, from);
  try {
    let next = from
      ? from.next
      : follower.begin(exact(dynamics.julia ? center : (dynamics.exactZ0 ?? dynamics.z0)));
    next &&= follower.follow(next, Math.max(0, restarts.length - 1), pauses);
    while (!next && restarts.length < periodOf(formula)) {
      restarts.push(follower.writer.count);
      next = follower.follow(follower.begin(exact(pivot)), restarts.length - 1, pauses);
    }
    return { ...follower.writer.finish(), restarts, escapes: follower.escapes, next };
  } finally {
    follower.free();
  }
}

/** |z|² − radius², exactly. */
function marginOf({ re, im }: Pair<Fixed>, radius: number): Wide {
  const { units, bits } = Fixed.parse(radius, re.bits);
  return new Fixed(re.units ** 2n + im.units ** 2n - units ** 2n, 2n * bits).toWide();
}
