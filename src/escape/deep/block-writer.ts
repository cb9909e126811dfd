/** Writes a reference orbit's points into the blocks of bla/layout.ts. */
import type { Pair } from '../../formula/complex-algebra.js';
import { discard } from '../../kernel/backends/arena.js';
import { powerOfTwo } from '../../numeric/pow.js';
import { toNumber, type Wide } from '../../numeric/wide.js';
import { BLOCK, BLOCK_STEPS, KIND } from './bla/layout.js';
import { ZERO_EXPONENT } from './scaled.js';

export const largerExponent = ({ re, im }: Pair<Wide>): number =>
  Math.max(
    re.mantissa === 0 ? ZERO_EXPONENT : re.exponent,
    im.mantissa === 0 ? ZERO_EXPONENT : im.exponent,
  );

export interface Written {
  readonly blocks: Float64Array;
  /** Whether the last block's orbit goes on. */
  readonly open: boolean;
  /** For a staged orbit: the points that have not been written to a block yet. */
  readonly waiting?: readonly number[];
}

/** A pivot's row in the table, and a point's offset from it. */
export interface NearPivot {
  readonly row: number;
  readonly offset: Pair<Wide>;
}

export class GrowingArray {
  length: number;
  /** `extend` may replace this array with a larger one. */
  data: Float64Array;

  constructor(start: Float64Array = new Float64Array()) {
    this.length = start.length;
    // Room that is never written takes no memory.
    this.data = new Float64Array(2 * start.length + 2048);
    this.data.set(start);
  }

  /** Appends `length` zeros, and returns the index of the first. */
  extend(length: number): number {
    this.length += length;
    if (this.length > this.data.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.data);
      discard(this.data);
      this.data = larger;
    }
    return this.length - length;
  }

  /**
   * Returns the data without its spare room, which would be copied between threads. Nothing may be added
   * after.
   */
  finish(): Float64Array {
    const whole = this.data.slice(0, this.length);
    discard(this.data);
    return whole;
  }
}

/** Lays orbits out in blocks, a point at a time. */
export class BlockWriter {
  private readonly blocks: GrowingArray;
  private open: boolean;

  /** Points below 2^nearExponent get a block of their own. */
  constructor(
    private readonly nearExponent: number,
    { blocks, open }: Written = { blocks: new Float64Array(), open: false },
  ) {
    this.blocks = new GrowingArray(blocks);
    this.open = open;
  }

  get count(): number {
    return this.blocks.length / BLOCK.length;
  }

  private get data(): Float64Array {
    return this.blocks.data;
  }

  finish(): Written {
    return { blocks: this.blocks.finish(), open: this.open };
  }

  /**
   * A point on the rim (near the escape radius) comes with its `margin`, |z|² − bailout². A point near a
   * pivot comes with its offset from that pivot.
   */
  add(point: Pair<Wide>, isLast: boolean, margin?: Wide, near?: NearPivot): void {
    if (margin) this.beginRim(margin);
    const first = near?.offset ?? point;
    const exponent = largerExponent(first);
    const isNear = near !== undefined || exponent < this.nearExponent;
    const kind = isLast ? KIND.end : isNear ? KIND.near : KIND.plain;
    const hasRoom = this.open && this.extend(point);
    this.open = !isLast;
    if (hasRoom && kind === KIND.plain) return;

    const start = this.blocks.extend(BLOCK.length);
    const unit = kind === KIND.plain ? 0 : exponent;
    this.data[start + BLOCK.kind] = kind;
    this.data[start + BLOCK.exponent] = unit;
    this.data[start + BLOCK.pivot] = near?.row ?? 0;
    [first.re, first.im].forEach((part, n) => {
      this.data[start + BLOCK.points + n] =
        part.mantissa && part.mantissa * powerOfTwo(part.exponent - unit);
    });
  }

  /** Gives the coming step a rim block of its own. */
  private beginRim({ mantissa, exponent }: Wide): void {
    let start = (this.count - 1) * BLOCK.length;
    const steps = this.data[start + BLOCK.steps]!;
    if (steps > 0) {
      const latest = start + BLOCK.points + 2 * steps;
      start = this.blocks.extend(BLOCK.length);
      this.data.copyWithin(start + BLOCK.points, latest, latest + 2);
    }
    this.data[start + BLOCK.kind] = KIND.rim;
    this.data[start + BLOCK.margin] = mantissa;
    this.data[start + BLOCK.marginExponent] = exponent;
  }

  /** Adds a step to the last block, and returns whether that block has room for another. */
  private extend({ re, im }: Pair<Wide>): boolean {
    const { data } = this;
    const start = (this.count - 1) * BLOCK.length;
    const steps = ++data[start + BLOCK.steps]!;
    data[start + BLOCK.points + 2 * steps] = toNumber(re);
    data[start + BLOCK.points + 2 * steps + 1] = toNumber(im);
    return data[start + BLOCK.kind] === KIND.plain && steps < BLOCK_STEPS;
  }
}
