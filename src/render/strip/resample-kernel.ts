/** A frame's pixels from a strip: each is the mean light of the cells under a few points of it. */
import { lightOf, LOOK, type LookShape, type Slope } from '../../color/escape-color.js';
import { channelsOf, PLANES } from '../../color/planes.js';
import type { Kernel } from '../../kernel/language/builder.js';
import { Bundle, MANY } from '../../kernel/language/bundles.js';
import type { Vec } from '../../kernel/language/values.js';
import { BAND, cellsNear, STRIP } from '../../kernel/strip.js';
import { tiltedGrid, type Shift } from '../escape/shifts.js';
import { partsPerCell } from './band.js';

/** Taps reach a little past the pixel, which takes in more cells where those are few. */
const SPREAD = 1.15;
/** Besides the center. The four near an axis come first, as they are evenly spread by themselves. */
const GRID = tiltedGrid(13, 5).map(([u, v]): Shift => [SPREAD * u, SPREAD * v]);
const isFirst = (shift: Shift): boolean => shift.some((part) => Math.abs(part) < 0.1);
export const TAPS: readonly Shift[] = [
  [0, 0],
  ...GRID.filter(isFirst),
  ...GRID.filter((shift) => !isFirst(shift)),
];
const FIRST_TAPS = 5;

/** A pixel gets all the taps if the first ones differ by more than this, on the eye's scale. */
const ROUGH = 0.025;

const SIGNATURE = {
  ...PLANES,
  ...LOOK,
  ...STRIP,
  cells: 'f32',
  taps: 'f64',
  count: 'int',
  u: 'f64',
  v: 'f64',
} as const;

export const resampleKernel: Kernel<typeof SIGNATURE, LookShape> = {
  signature: SIGNATURE,
  interleave: () => 2,
  build(k, inputs, shape) {
    const { cells, taps, acrossRe, acrossIm, upRe, upIm } = inputs;
    k.groups(inputs.count, ({ at }) => {
      const cellAt = cellsNear(inputs, inputs.u.load(at), inputs.v.load(at));

      function lightAt(shiftU: Vec, shiftV: Vec): Vec[] {
        const { ofBand, index } = cellAt(shiftU, shiftV);
        const first = index.mul(partsPerCell(shape.shaded));
        const scale = shape.by === 'distance' ? ofBand(BAND.positionScale) : 1;
        let slope: Slope = [k.vec(0), k.vec(0)];
        if (shape.shaded) {
          const steepening = ofBand(BAND.slopeScale);
          const [x, y] = [
            cells.gather(first, 1).mul(steepening),
            cells.gather(first, 2).mul(steepening),
          ];
          slope = [x.mul(acrossRe).add(y.mul(acrossIm)), x.mul(upRe).add(y.mul(upIm))];
        }
        return lightOf(k, inputs, shape, cells.gather(first).mul(scale), slope, true);
      }

      const zeros = [k.vec(0), k.vec(0), k.vec(0)];
      const [sums, squares] = [new Bundle(k, MANY, zeros), k.variable(k.vec(0))];
      function addTaps(from: number, to: number): void {
        k.repeat(2 * (to - from), 2, (tap) => {
          const light = lightAt(taps.at(tap, 2 * from), taps.at(tap, 2 * from + 1));
          sums.set(sums.get().map((sum, channel) => sum.add(light[channel]!)));
          squares.set(light.reduce((sum, part) => sum.add(part.mul(part)), squares.get()));
        });
      }

      addTaps(0, FIRST_TAPS);
      const first = sums.get().map((sum) => sum.mul(1 / FIRST_TAPS));
      const variance = first.reduce(
        (rest, mean) => rest.sub(mean.mul(mean)),
        squares.get().mul(1 / FIRST_TAPS),
      );
      const level = first.reduce((sum, mean) => sum.add(mean), k.vec(0.003));
      const rough = variance.above(level.mul(ROUGH ** 2));
      k.when(rough.any(), () => addTaps(FIRST_TAPS, TAPS.length));
      channelsOf(inputs).forEach((plane, channel) => {
        plane.store(at, rough.select(sums.get()[channel]!.mul(1 / TAPS.length), first[channel]!));
      });
    });
    return undefined;
  },
};
