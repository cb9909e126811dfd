/**
 * The reference orbit of z^d + c, for Zhuoran's staged linear approximation (LA).
 *
 * The orbit is cut into blocks. Only a block's first point is kept, since doubles can replay the rest.
 * Several leaps begin at each block, each longer than the last. A leap's first step is exact, so a
 * leap may start where Z is close to 0: q = (Z + δ)^d − Z^d. Its other steps are linear: δ ← A·q +
 * B·e, where c = C + e.
 */
import type { Pair } from '../../../formula/complex-algebra.js';
import type { KernelArray } from '../../../kernel/language/arrays.js';
import type { Builder } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/structures.js';
import type { Mask, Vec } from '../../../kernel/language/values.js';
import type { Complex, ExactComplex } from '../../../numeric/complex.js';
import { powerOfTwo } from '../../../numeric/pow.js';
import type { Wide } from '../../../numeric/wide.js';
import { GrowingArray, largerExponent, type Written } from '../block-writer.js';

/** The last block is the orbit's last point, and has neither steps nor leaps. */
export const STAGED_BLOCK = { re: 0, im: 1, exponent: 2, steps: 3, first: 4, leaps: 5 } as const;

/** A leap's radii are log₂ of the largest |q| and |e|. The leap ends at the block `next`. */
export const LEAP = {
  radiusZ: 0,
  radiusC: 1,
  next: 2,
  steps: 3,
  aRe: 4,
  aIm: 5,
  aExponent: 6,
  bRe: 7,
  bIm: 8,
  bExponent: 9,
} as const;

export const lengthOf = (layout: object): number => Object.keys(layout).length;

export const MOST_BLOCK_STEPS = 32;

/**
 * Reads the named fields of each `live` lane's row in a table. Neighboring lanes mostly want the same row,
 * which is quicker to read than a gather.
 */
export function rowOf<Layout extends Record<string, number>, Name extends keyof Layout>(
  k: Builder,
  [table, layout]: readonly [KernelArray, Layout],
  names: readonly Name[],
  row: Vec,
  live: Mask,
): Record<Name, Vec> {
  const start = row.mul(lengthOf(layout));
  const first = start.toInt();
  const read = (at: (offset: number) => Vec): Record<Name, Vec> =>
    Object.fromEntries(names.map((name) => [name, at(layout[name]!)])) as Record<Name, Vec>;
  const values = new Bundle(
    k,
    read((offset) => table.at(first, offset)),
  );
  k.when(live.and(start.sub(first.spread()).abs().above(0)).any(), () =>
    values.set(read((offset) => table.gather(start, offset))),
  );
  return values.get();
}

export interface StagedReference {
  readonly center: ExactComplex;
  readonly blocks: Float64Array;
  readonly leaps: Float64Array;
}

/** The largest relative error allowed in a point that is replayed in doubles. */
const REPLAY_TOLERANCE = 2 ** -44;
/** Within a block, the square of an offset's growth stays within this factor either way. */
const MOST_GAIN = 1e200;
/** A block is shorter than this only if it must be, or if its last point is `DEEPER` than its first. */
const LEAST_STEPS = 8;
/**
 * A block ends at its least |Z|², since a leap can start at a small Z but can hardly pass through one. Each
 * step multiplies the least so far by `LATER`, which favors longer blocks.
 */
const [DEEPER, LATER] = [1 / 16, 1.15];

/** How many numbers a point takes while it waits for its block: two mantissas and their shared exponent. */
const POINT = 3;

/** An orbit of z^degree + c in doubles, with the powers that its derivative needs. */
export class Replay {
  re = 0;
  im = 0;
  /** z^(degree − 1) of the previous point. */
  lowerRe = 0;
  lowerIm = 0;

  constructor(
    readonly degree: number,
    private readonly c: Complex,
  ) {}

  /** Starts from the point at index `at`, which is stored as two mantissas and their shared exponent. */
  startAt(points: Float64Array, at: number): void {
    const scale = powerOfTwo(points[at + 2]!);
    this.re = points[at]! * scale;
    this.im = points[at + 1]! * scale;
  }

  step(): void {
    const { re, im } = this;
    let x = re;
    let y = im;
    for (let power = 2; power < this.degree; power++) {
      const next = x * re - y * im;
      y = x * im + y * re;
      x = next;
    }
    this.lowerRe = x;
    this.lowerIm = y;
    this.re = x * re - y * im + this.c.re;
    this.im = x * im + y * re + this.c.im;
  }
}

export class StagedBlockWriter {
  private readonly blocks: GrowingArray;
  /** The present block's first point, and those after it. */
  private readonly points = new Float64Array(POINT * (MOST_BLOCK_STEPS + 1));
  private waiting: number;

  constructor(
    private readonly replay: Replay,
    from: Written | undefined,
  ) {
    this.blocks = new GrowingArray(from?.blocks);
    this.points.set(from?.waiting ?? []);
    this.waiting = (from?.waiting?.length ?? 0) / POINT;
  }

  get count(): number {
    return this.blocks.length / lengthOf(STAGED_BLOCK);
  }

  add(point: Pair<Wide>, isLast: boolean): void {
    const [{ re, im }, exponent, at] = [point, largerExponent(point), POINT * this.waiting++];
    this.points[at] = re.mantissa && re.mantissa * powerOfTwo(re.exponent - exponent);
    this.points[at + 1] = im.mantissa && im.mantissa * powerOfTwo(im.exponent - exponent);
    this.points[at + 2] = exponent;
    if (this.waiting > MOST_BLOCK_STEPS) this.write(this.bestSteps());
    while (isLast && this.waiting > 0) this.write(this.bestSteps());
  }

  finish(): Written {
    const waiting = [...this.points.subarray(0, POINT * this.waiting)];
    return { blocks: this.blocks.finish(), open: waiting.length > 0, waiting };
  }

  private bestSteps(): number {
    const { points, replay } = this;
    replay.startAt(points, 0);
    const first = replay.re ** 2 + replay.im ** 2;
    let best = 0;
    let least = Infinity;
    let gain = 1;
    for (let steps = 1; steps < this.waiting; steps++) {
      replay.step();
      if (steps > 1) gain *= replay.degree ** 2 * (replay.lowerRe ** 2 + replay.lowerIm ** 2);
      if (!(gain < MOST_GAIN && gain > 1 / MOST_GAIN)) break;
      const scale = powerOfTwo(points[POINT * steps + 2]!);
      const re = points[POINT * steps]! * scale;
      const im = points[POINT * steps + 1]! * scale;
      const size = re * re + im * im;
      least *= LATER;
      if (size < least || least === Infinity) best = steps;
      if (best === steps && (steps >= LEAST_STEPS || size < DEEPER * first)) least = size;
      // A block may end at a point that cannot be replayed, because the next block stores that point.
      if (!((replay.re - re) ** 2 + (replay.im - im) ** 2 < REPLAY_TOLERANCE ** 2 * size)) break;
    }
    return best;
  }

  /** Writes the present block, and starts the next one `steps` steps later. The last block has 0 steps. */
  private write(steps: number): void {
    const start = this.blocks.extend(lengthOf(STAGED_BLOCK));
    for (let part = 0; part < POINT; part++) this.blocks.data[start + part] = this.points[part]!;
    this.blocks.data[start + STAGED_BLOCK.steps] = steps;
    this.points.copyWithin(0, POINT * steps, POINT * this.waiting);
    this.waiting -= Math.max(1, steps);
  }
}
