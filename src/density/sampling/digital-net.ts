/**
 * An endless low-discrepancy sequence in the unit cube, which any cell of it can enumerate alone.
 *
 * Cells come from halving the cube again and again, one axis at a time. Generator d is a random
 * bit pattern whose leading bit is that of the dth halving. The exclusive-ors of the first n
 * generators then put exactly one point in each cell of depth n. So the points are stratified at
 * every scale, and do not move when cells are split or given more of them: grain holds still.
 */
import { recent } from '../../cache/recent.js';

/** A point as words of bits: a high word and a low word for each axis. */
export type NetPoint = readonly number[];

/** A well-mixed 32-bit hash of some 32-bit numbers. */
export function hash(a: number, b: number, c = 0): number {
  return mix(mix(mix(a + 0x9e3779b9) ^ b) ^ c) >>> 0;
}

/** The finalizer of Appleby's MurmurHash3. */
function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const randomWord = (stream: number, a: number, b: number): number =>
  hash(stream, a, b) >>> (32 - WORD_BITS);
const xor = (a: NetPoint, b: NetPoint): NetPoint => a.map((word, n) => word ^ b[n]!);

const nets = recent<DigitalNet>(4);

export class DigitalNet {
  readonly generators: NetPoint[] = [];
  private readonly halvings: { word: number; bit: number }[] = [];

  /** The first `planar` halvings cut only the first two of the `axes`. */
  static of(axes: number, planar = 0): DigitalNet {
    return nets([axes, planar].join(), () => new DigitalNet(axes, planar));
  }

  private constructor(
    readonly axes: number,
    readonly planar: number,
  ) {
    const cuts = new Array<number>(axes).fill(0);
    for (let depth = 0; depth < 2 * WORD_BITS * axes; depth++) {
      const axis = depth < planar ? depth % 2 : cuts.indexOf(Math.min(...cuts));
      const level = cuts[axis]!++;
      const halving = {
        word: 2 * axis + Math.floor(level / WORD_BITS),
        bit: 1 << (WORD_BITS - 1 - (level % WORD_BITS)),
      };
      const generator = Array.from({ length: 2 * axes }, (_, word) => {
        const free = Math.min(
          WORD_BITS,
          Math.max(0, ((word % 2) + 1) * WORD_BITS - cuts[word >> 1]!),
        );
        return (
          (randomWord(-1, depth, word) & ((1 << free) - 1)) |
          (word === halving.word ? halving.bit : 0)
        );
      });
      this.halvings.push(halving);
      this.generators.push(generator);
    }
  }

  /** The first point of the whole cube. A cell is identified by its first point and its depth. */
  get origin(): NetPoint {
    return new Array<number>(2 * this.axes).fill(0);
  }

  /** The first points of a cell's lower and upper halves. */
  halves(point: NetPoint, depth: number): [NetPoint, NetPoint] {
    const other = xor(point, this.generators[depth]!);
    const { word, bit } = this.halvings[depth]!;
    return point[word]! & bit ? [other, point] : [point, other];
  }

  /** Like `halves`, but in place in a table of points. The cell's first point is at index `lower`. */
  halve(points: Int32Array, depth: number, lower: number, upper: number): void {
    const [generator, { word, bit }] = [this.generators[depth]!, this.halvings[depth]!];
    const { length } = generator;
    const isUpper = points[length * lower + word]! & bit;
    for (let n = 0; n < length; n++) {
      const own = (points[length * upper + n] = points[length * lower + n]!);
      points[length * (isUpper ? lower : upper) + n] = own ^ generator[n]!;
    }
  }

  /**
   * A seed selects a random digital shift (an exclusive-or) of every point, which makes each point uniform in
   * its cell. Returns, for each depth, the shift of a cell's first point.
   */
  shifts(seed: number): NetPoint[] {
    let shift = this.origin.map((_, word) =>
      randomWord(word, seed | 0, Math.floor(seed / 2 ** 32)),
    ) as NetPoint;
    return this.halvings.map((_, depth) => {
      const here = shift;
      [shift] = this.halves(shift, depth);
      return here;
    });
  }
}

/** A coordinate is two words of this many bits, high then low. A float has room only for the high word. */
export const WORD_BITS = 26;
