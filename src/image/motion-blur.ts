/**
 * Blurs a picture along the camera's motion. The plane holds still under the camera, so the blur equals the
 * mean of the frames in between, except for what lies outside this frame.
 */
import type { Processor } from '../kernel/backends/processor.js';
import type { KernelArray } from '../kernel/language/arrays.js';
import { kernel, type Group } from '../kernel/language/builder.js';
import { Bundle } from '../kernel/language/structures.js';
import type { Vec } from '../kernel/language/values.js';
import type { Complex } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { halfDiagonal, type Size } from '../numeric/size.js';
import { log2 } from '../numeric/wide.js';
import { pixelsTo, screenPointOf } from '../picture/camera.js';
import { pixelSize } from '../picture/depth.js';
import type { Shutter, View } from '../picture/picture.js';
import { blackImage, IMAGE, inFloats, planesOf, type Image } from './image.js';
import type { Tile } from './tile.js';

/** The screen point w = u + iv moves at growth · w + drift, in pixels per shutter interval. */
export interface Flow {
  readonly growth: Complex;
  readonly drift: Complex;
}

/** Taps end up no further apart than this many pixels, which their interpolation bridges. */
const TAP_SPACING = 1.5;
const MOST_PASSES = 8;
/** A blur shorter than this many pixels cannot be seen. */
const LEAST_LENGTH = 0.25;
/** Faster motion is a cut, and following it would overflow. */
const CUT = { growth: 30, length: 1e12 };

const lengthOf = ({ growth, drift }: Flow, size: Size): number =>
  Math.hypot(growth.re, growth.im) * halfDiagonal(size) + Math.hypot(drift.re, drift.im);

/** The flow of the camera's move from `view` to `other`, continued for `steps` times as long. */
function flowToward(view: View, other: View, steps: number, size: Size): Flow {
  const [u, v] = screenPointOf(other, pixelsTo(other, size, view.center));
  const octaves = log2(pixelSize(view, size)) - log2(pixelSize(other, size));
  const radians = ((view.rotate - other.rotate) * Math.PI) / 180;
  return {
    growth: { re: steps * octaves * Math.LN2, im: steps * radians },
    drift: { re: steps * u, im: steps * v },
  };
}

/**
 * The flow at a frame, or undefined if the camera is at rest. A cut lies on only one side of a frame, so the
 * slower of the two sides is used.
 */
export function flowOf({ view, neighbors, steps }: Shutter, size: Size): Flow | undefined {
  const [slowest] = neighbors
    .map((other) => flowToward(view, other, steps, size))
    .filter((flow) => Math.abs(flow.growth.re) < CUT.growth && lengthOf(flow, size) < CUT.length)
    .sort((a, b) => lengthOf(a, size) - lengthOf(b, size));
  return slowest && lengthOf(slowest, size) >= LEAST_LENGTH ? slowest : undefined;
}

/** Where the flow takes a pixel in `time`: x′ = a·x + b·y + c and y′ = a·y − b·x + d, as [a, b, c, d]. */
function moveIn(time: number, { growth, drift }: Flow, { width, height }: Size): number[] {
  const scaled = (share: number): Complex => {
    const [size, angle] = [Math.exp(share * growth.re), share * growth.im];
    return { re: size * Math.cos(angle), im: size * Math.sin(angle) };
  };
  // The drift is scaled and rotated along the way too, which the midpoint rule accounts for.
  const [{ re: a, im: b }, midway] = [scaled(time), scaled(time / 2)];
  const shiftU = time * (midway.re * drift.re - midway.im * drift.im);
  const shiftV = time * (midway.re * drift.im + midway.im * drift.re);
  const [x, y] = [(width - 1) / 2, (height - 1) / 2];
  return [a, b, x - a * x - b * y + shiftU, y - a * y + b * x - shiftV];
}

/**
 * Linear interpolation blurs a shift of d < 1 pixels with a variance of d, not d², so such a shift
 * is squared first.
 */
function drawnIn(from: Vec, to: Vec): Vec {
  const shift = to.sub(from);
  return from.add(shift.mul(shift.abs().min(1)));
}

/**
 * Averages each pixel with the points that two moves take it to, where those are in the frame. The image
 * holds the frame's rows from `first` on.
 */
const passKernel = kernel({
  name: 'motionBlur',
  signature: {
    ...IMAGE,
    columns: 'int',
    rows: 'int',
    first: 'real',
    height: 'real',
    moves: 'f32',
    to: 'f32',
  },
  precision: inFloats,
  build(k, inputs, planes: number) {
    const { columns, rows, moves, pitch } = inputs;
    const [from, to] = [planesOf(inputs, planes), planesOf({ light: inputs.to, pitch }, planes)];
    const [lastX, lastY] = [columns.spread().sub(1), inputs.height.sub(1)];
    const lastRow = rows.spread().sub(1);

    /** The light at each lane's point, between the four pixels around it. */
    function lightAt(x: Vec, y: Vec, { lane, exists }: Group): Vec[] {
      const [left, top] = [x.floor(), y.floor()];
      const [across, down] = [x.sub(left), y.sub(top)];
      const above = top.sub(inputs.first).clamp(0, lastRow);
      const below = above.add(1).min(lastRow);
      const interpolated = (pairIn: (plane: KernelArray, row: Vec) => readonly Vec[]): Vec[] =>
        from.map((plane) => {
          const [upper, lower] = [above, below].map((row) => {
            const [a, b] = pairIn(plane, row);
            return a!.add(b!.sub(a!).mul(across));
          });
          return upper!.add(lower!.sub(upper!).mul(down));
        });
      const gathered = (): Vec[] =>
        interpolated((plane, index) => plane.gatherQuad(left, 0, { index, length: columns }));
      if (k.target.device) return gathered();

      // The flow is smooth, so the lanes mostly read consecutive pixels of one row, which needs no gather.
      const start = left.toInt();
      const light = new Bundle(
        k,
        interpolated((plane, row) =>
          [0, 1].map((n) => plane.further(n).load(row.toInt().mul(columns).add(start))),
        ),
      );
      const aside = left.sub(start.spread().add(lane)).abs();
      const strays = aside.add(above.sub(above.toInt().spread()).abs()).above(0);
      k.when(exists.and(strays).any(), () => light.set(gathered()));
      return light.get();
    }

    k.across(rows, (row) => {
      const y = row.spread().add(inputs.first);
      k.groups(columns, (group) => {
        const { at, index: x, exists } = group;
        const here = row.mul(columns).add(at);
        let sums = from.map((plane) => plane.load(here));
        let total = k.vec(1);
        for (const first of [0, 4]) {
          const move = (part: number): Vec => moves.at(first + part);
          const freeX = drawnIn(x, move(0).mul(x).add(move(1).mul(y)).add(move(2)));
          const freeY = drawnIn(y, move(0).mul(y).sub(move(1).mul(x)).add(move(3)));
          const [tapX, tapY] = [freeX.clamp(0, lastX), freeY.clamp(0, lastY)];
          const weight = k.vec(1).sub(freeX.sub(tapX).abs()).sub(freeY.sub(tapY).abs()).max(0);
          const light = lightAt(tapX, tapY, group);
          sums = sums.map((sum, channel) => sum.add(light[channel]!.mul(weight)));
          total = total.add(weight);
        }
        // The last pixel's neighbor is read, with no weight, so it must stay finite.
        sums.forEach((sum, channel) => to[channel]!.store(here, exists.keep(sum.div(total))));
      });
    });
  },
});

/** The two moves of each pass. The transforms compose, so n passes of three taps make 3^n evenly spaced ones. */
function passesOf(flow: Flow, size: Size): number[][][] {
  const taps = lengthOf(flow, size) / TAP_SPACING;
  const passes = [];
  for (let pass = 1; pass === 1 || (pass <= MOST_PASSES && pow(3, pass - 1) < taps); pass++)
    passes.push([1, -1].map((sign) => moveIn(sign / pow(3, pass), flow, size)));
  return passes;
}

/** How many rows above and below a pixel its blur can read. */
export function rowsBlurredIn(flow: Flow, size: Size): number {
  // A move is affine, so it is longest at a corner.
  const longest = ([a = 0, b = 0, , d = 0]: number[]): number[] =>
    [0, size.width - 1].flatMap((x) =>
      [0, size.height - 1].map((y) => Math.abs(a * y - b * x + d - y)),
    );
  // Interpolation reads one more row, and rounding may add another.
  return passesOf(flow, size).reduce(
    (sum, moves) => sum + Math.ceil(Math.max(...moves.flatMap(longest))) + 2,
    0,
  );
}

/**
 * Overwrites `image`, which holds the `held` rows of a frame. Its memory must have started out black, since
 * the blur reads past the last pixel. Rows within `rowsBlurredIn` of a row that is not held come out wrong.
 */
export function motionBlur(
  processor: Processor,
  image: Image,
  size: Size,
  flow: Flow,
  held: Tile,
): Image {
  const { arena } = processor;
  const place = { columns: size.width, rows: held.rows, first: held.top, height: size.height };
  let [from, to] = [image, blackImage(arena, image.count, image.planes)];
  for (const pass of passesOf(flow, size)) {
    const moves = arena.floatsOf(pass.flat());
    processor.load(passKernel, image.planes)({ ...from, ...place, moves, to: to.light });
    [from, to] = [to, from];
  }
  return from;
}
