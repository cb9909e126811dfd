/** Computes reference orbits in big numbers. The iteration can pause, and resume from plain data. */
import { minus, type Pair } from '../../formula/complex-algebra.js';
import { widely, type FixedComplex } from '../../formula/fixed-point.js';
import { asPowerMap } from '../../formula/maps.js';
import { degreeOf } from '../../formula/polynomial.js';
import { assemble } from '../../kernel/big/assembler.js';
import { BigOrbit, type BigRun, type MachineMaker } from '../../kernel/big/machine.js';
import { grouped } from '../../messages/wording.js';
import { modulus } from '../../numeric/complex.js';
import { Fixed } from '../../numeric/fixed.js';
import { pow } from '../../numeric/pow.js';
import { toNumber, wide, type Wide } from '../../numeric/wide.js';
import type { Dynamics } from '../../picture/picture.js';
import { pivotsOf, type Pivot } from '../../picture/pivots.js';
import { exactMapOf, type ExactMap } from '../../picture/single-orbit.js';
import { tableOfPivots } from './bla/pivot-table.js';
import { BlockWriter, largerExponent, type NearPivot, type Written } from './block-writer.js';
import { bitsFor } from './neighbor.js';
import { isOnRim, mostSteps, replayOf, RIM, type ReferenceRequest } from './request.js';
import { StagedBlockWriter } from './staged/blocks.js';
import type { OnSteps } from '../../engine/job.js';

/** Where a paused orbit resumes: a point that has already been written. */
interface Waypoint {
  readonly z: Pair<bigint> & { readonly bits: number };
  /** The phase in which the orbit began, and the steps taken since. */
  readonly phase: number;
  readonly steps: number;
  /**
   * log₂ of the next point's derivative by c, estimated as the product of |k·z^(k−1)|. The estimate never
   * falls below 1, which c itself adds at each step.
   */
  readonly spread: number;
}

/** The center's orbit, then the orbit of each pivot in each phase. An orbit that recurs is stored once. */
export interface ExactOrbit extends Written {
  readonly bits: number;
  /** The table of pivots. */
  readonly pivots: Float64Array;
  /** The block at which each pivot's orbit starts, for the pivots that have been reached so far. */
  readonly restarts: readonly number[];
  /** The blocks in which an orbit escapes. */
  readonly escapes: readonly number[];
  /** Where the iteration resumes. Undefined once it has finished. */
  readonly next: Waypoint | undefined;
}

/** Called now and then with the number of steps done. */

/** A plain step shrinks δ by about 2^−this at most, so a block of eight stays within a double's range. */
const NEAR_OCTAVES = 100;
/**
 * An orbit is ended if a periodic orbit's c lies within 2^this pixels, since it would repeat from there on.
 */
const CLOSING_OCTAVES = 10;
/**
 * A rounding error at some step is equivalent to moving c by that error divided by the derivative, so z^k + c
 * needs `spread` fewer bits there. Bits are dropped a `word` at a time, and `fall` bits are kept in reserve
 * in case the spread falls within a run.
 */
const SHEDDING = { word: 64, fall: 24 };

/**
 * Within this relative distance of a pivot, a point rounded to doubles keeps too few digits of its offset.
 */
const CLOSE_TO_PIVOT = 2 ** -12;

/** Follows orbits one after another, and writes their blocks. */
class Follower {
  readonly writer: BlockWriter | StagedBlockWriter;
  readonly escapes: number[];
  private readonly orbit: BigOrbit;
  private readonly degree: number;
  private readonly mayClose: boolean;
  private readonly hasExpansions: boolean;
  private phase = 0;
  private steps = 0;
  private spread = 0;

  /** `pivots` has a list for each phase. */
  constructor(
    private readonly request: ReferenceRequest,
    private readonly map: ExactMap,
    private readonly pivots: readonly (readonly Pivot[])[],
    machine: MachineMaker,
    from: ExactOrbit | undefined,
  ) {
    const { dynamics, staged } = request;
    const { formula, values } = map;
    this.degree = degreeOf(formula);
    this.mayClose = !dynamics.julia && asPowerMap(formula) !== undefined;
    this.hasExpansions = pivots.flat().some(({ expansion }) => expansion.length > 0);
    this.escapes = [...(from?.escapes ?? [])];
    this.writer = staged
      ? new StagedBlockWriter(replayOf(request), from)
      : new BlockWriter(-NEAR_OCTAVES / Math.max(1, this.degree - 1), from);
    this.orbit = new BigOrbit(assemble(formula, values), machine);
  }

  /** Writes an orbit's first point. */
  begin(z: FixedComplex, phase: number): Waypoint {
    [this.phase, this.steps, this.spread] = [phase, 0, 0];
    this.orbit.z = z;
    this.write({ re: z.re.toWide(), im: z.im.toWide() });
    return this.waypointAt(z);
  }

  /**
   * Follows an orbit until `pauses` returns true, and returns where to resume. Undefined if the orbit ends.
   */
  follow(from: Waypoint, pauses: (steps: number) => boolean): Waypoint | undefined {
    const { orbit, request } = this;
    const { iterations, bailout } = request.dynamics;
    const bits = Number(this.map.start.re.bits);
    const part = (units: bigint): Fixed => new Fixed(units, BigInt(from.z.bits));
    orbit.z = { re: part(from.z.re), im: part(from.z.im) };
    [this.phase, this.steps, this.spread] = [from.phase, from.steps, from.spread];
    const watched = request.staged
      ? { degree: this.degree, least: pow(4, -SHEDDING.fall) }
      : { degree: 0, least: 0 };
    const limits = { ...watched, largest: (1 - 2 * RIM) * bailout ** 2 };
    // A run that passes close to a pivot has to be repeated, so runs start short after such a pass.
    let longest = this.hasExpansions ? 1 : Infinity;
    do {
      const spare = request.staged ? Math.min(-request.finest, this.spread - SHEDDING.fall) : 0;
      const run = {
        ...limits,
        bits: bits - SHEDDING.word * Math.max(0, Math.floor(spare / SHEDDING.word)),
        phase: this.phaseAfter(0),
        most: Math.min(longest, iterations - this.steps),
      };
      const count = this.hasExpansions ? this.advanceToPivot(run) : orbit.advance(run);
      longest = 2 * (this.hasExpansions ? count : longest);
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

  private phaseAfter(steps: number): number {
    return (this.phase + this.steps + steps) % this.pivots.length;
  }

  /** Ends a run at its first point that is close to a pivot, whose offset must come from the big numbers. */
  private advanceToPivot(run: BigRun): number {
    const { orbit } = this;
    const start = orbit.z;
    const count = orbit.advance(run);
    for (let step = 1; step < count; step++) {
      if (!this.nearestTo(orbit.pointAt(step - 1), step).isClose) continue;
      orbit.z = start;
      return orbit.advance({ ...run, most: step });
    }
    return count;
  }

  /** The pivot nearest to `point`, which lies `steps` steps ahead. */
  private nearestTo(
    point: Pair<Wide>,
    steps: number,
  ): { pivot: Pivot; gap: number; isClose: boolean } {
    const [re, im] = [toNumber(point.re), toNumber(point.im)];
    const gaps = this.pivots[this.phaseAfter(steps)]!.map((pivot) => {
      const gap = Math.hypot(re - pivot.approximate.re, im - pivot.approximate.im);
      return { pivot, gap, isClose: gap < CLOSE_TO_PIVOT * modulus(pivot.approximate) };
    });
    return gaps.reduce((best, other) => (other.gap < best.gap ? other : best));
  }

  private nearPivot(point: Pair<Wide>): NearPivot | undefined {
    const phase = this.phaseAfter(0);
    const pivots = this.pivots[phase]!;
    const nearest = this.nearestTo(point, 0);
    if (!(Math.log2(nearest.gap) < nearest.pivot.near)) return undefined;
    const rowOf = (pivot: Pivot): number => 1 + phase * pivots.length + pivots.indexOf(pivot);
    if (!nearest.isClose) {
      const { re, im } = nearest.pivot.approximate;
      const less = (part: Wide, value: number): Wide =>
        value === 0 ? part : wide(toNumber(part) - value);
      return {
        row: rowOf(nearest.pivot),
        offset: { re: less(point.re, re), im: less(point.im, im) },
      };
    }
    // Doubles may not tell a cluster's pivots apart.
    const { z } = this.orbit;
    const { pivot, offset } = pivots
      .map((pivot) => ({ pivot, offset: minus(z, pivot.point) }))
      .reduce((best, other) =>
        widely(other.offset).log2 < widely(best.offset).log2 ? other : best,
      );
    return { row: rowOf(pivot), offset: { re: offset.re.toWide(), im: offset.im.toWide() } };
  }

  /**
   * Writes a point, and returns whether it was the orbit's last. A point near the escape radius ends a run,
   * so its exact z is still available.
   */
  private write(point: Pair<Wide>): boolean {
    const { steps, degree, writer } = this;
    const { dynamics, finest, staged } = this.request;
    const size = toNumber(point.re) ** 2 + toNumber(point.im) ** 2;
    const onRim = !staged && steps > 0 && isOnRim(size, dynamics.bailout);
    // Just past the radius the orbit goes on, for the neighbors that are still within it.
    const escaped = steps > 0 && !onRim && !(size <= dynamics.bailout ** 2);
    const logModulus = size > 1e-200 ? Math.log2(size) / 2 : largerExponent(point);
    const closed =
      this.mayClose && steps > 0 && logModulus < this.spread + finest + CLOSING_OCTAVES;
    const isLast = escaped || closed || steps === dynamics.iterations;
    const margin = onRim ? marginOf(this.orbit.z, dynamics.bailout) : undefined;
    writer.add(point, isLast, margin, this.hasExpansions ? this.nearPivot(point) : undefined);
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
    const { phase, steps, spread } = this;
    return { z: { re: re.units, im: im.units, bits: Number(re.bits) }, phase, steps, spread };
  }
}

/** A z0 that differs from a pivot only in this many of the last bits counts as that pivot. */
const SAME_BITS = 8;
/** The relative error of a map's default z0, as an approximation of its critical point. */
const DEFAULT_Z0_ERROR = 2 ** -46;

function startsAt(
  { point }: Pivot,
  { julia, z0, exactZ0 }: Dynamics,
  start: FixedComplex,
): boolean {
  const slack = exactZ0 ? 0 : DEFAULT_Z0_ERROR * modulus(z0);
  const least = Math.max(SAME_BITS - Number(start.re.bits), Math.log2(slack));
  return !julia && widely(minus(start, point)).log2 < least;
}

/** Resumes at `from`, and runs for about `seconds` or to the end. Pauses do not change the finished orbit. */
export function iterateExactly(
  request: ReferenceRequest & { readonly from?: ExactOrbit | undefined; readonly seconds?: number },
  machine: MachineMaker,
  onSteps: OnSteps = () => undefined,
): ExactOrbit {
  const { dynamics, center, from, seconds = Infinity } = request;
  const deadline = performance.now() + 1000 * seconds;
  const pauses = (steps: number): boolean => (onSteps(steps), performance.now() > deadline);
  const bits = from?.bits ?? bitsFor(request);
  const map = exactMapOf(dynamics, center, bits);
  const phases = pivotsOf(dynamics, center, bits);
  const pivots = phases.flat();
  const first = phases[0]!.find((pivot) => startsAt(pivot, dynamics, map.start));
  const restarts = [...(from?.restarts ?? [])];
  const follower = new Follower(request, map, phases, machine, from);
  try {
    let next = from ? from.next : follower.begin(first?.point ?? map.start, 0);
    next &&= follower.follow(next, pauses);
    while (!next && restarts.length < pivots.length) {
      const pivot = pivots[restarts.length]!;
      const phase = Math.floor(restarts.length / phases[0]!.length);
      const isRepeated =
        restarts.length % phases[0]!.length > 0 && pivot === pivots[restarts.length - 1];
      if (isRepeated) restarts.push(restarts.at(-1)!);
      else if (phase === 0 && pivot === first) restarts.push(0);
      else {
        restarts.push(follower.writer.count);
        next = follower.follow(follower.begin(pivot.point, phase), pauses);
      }
    }
    const { escapes, writer } = follower;
    return {
      ...writer.finish(),
      bits,
      pivots: tableOfPivots(dynamics, pivots),
      restarts,
      escapes,
      next,
    };
  } finally {
    follower.free();
  }
}

/** |z|² − radius², exactly. */
function marginOf({ re, im }: Pair<Fixed>, radius: number): Wide {
  const { units, bits } = Fixed.parse(radius, re.bits);
  return new Fixed(re.units ** 2n + im.units ** 2n - units ** 2n, 2n * bits).toWide();
}
