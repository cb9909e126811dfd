/** Escape values to linear light. */
import { exp, log } from '../kernel/elementary.js';
import type { Builder, Kernel } from '../kernel/language/builder.js';
import type { Vec } from '../kernel/language/values.js';
import type { Processor } from '../kernel/processor.js';
import { toLinear } from '../palette/srgb.js';
import { paletteTable } from '../palette/table.js';
import type { EscapeColor } from '../timeline/frame.js';
import { lookUp } from './palette-lookup.js';
import { channelsOf, PLANES, type Planes } from './planes.js';

/** What was measured at some points. `value` is the count, or infinity inside. */
export interface Field {
  readonly count: number;
  readonly value: Float64Array;
  /** The gradient across and up the screen, in 1/pixels. Stale unless it was asked for. */
  readonly slopeU: Float64Array;
  readonly slopeV: Float64Array;
}

const FIRST_PASS_ITERATIONS = 100;

/** The light comes from the upper left, 45° above the picture. */
const LIGHT = { u: -0.5, v: 0.5, up: Math.SQRT1_2 };
/** The ground is at 45° where the set is this share of the frame's shorter side away. */
const RELIEF = 0.03;

const raise = (x: Vec, exponent: number): Vec => exp(log(x.max(1e-30)).mul(exponent));

/** Where in the palette a point lies, before `cycle` and `offset`. `steepness` is in 1/frames. */
const POSITIONS: Record<
  Exclude<EscapeColor['by'], 'binary'>,
  (count: Vec, steepness: Vec) => Vec
> = {
  // Of the count alone, so that a place keeps its color through a zoom. Counts spread as they grow,
  // and the exponent slows the palette to match.
  smooth: (count) => raise(count.mul(1 / FIRST_PASS_ITERATIONS), 2 / 3),
  iterations: (count, steepness) => POSITIONS.smooth(count, steepness),
  distance: (_, steepness) => raise(steepness.mul(0.5), -1 / 3),
};

/** Lights a color as ground that rises toward the set. Level ground keeps its color. */
function shaded(k: Builder, color: Vec[], slopeU: Vec, slopeV: Vec, shade: Vec): Vec[] {
  const [u, v] = [slopeU.mul(RELIEF), slopeV.mul(RELIEF)];
  // Slopes level off at 45°, so that the finest detail is lit, not blackened.
  const scale = k.vec(1).div(u.mul(u).add(v.mul(v)).add(1).sqrt());
  const facing = u
    .mul(LIGHT.u)
    .add(v.mul(LIGHT.v))
    .mul(scale)
    .mul(1 / LIGHT.up);
  const light = facing
    .mul(shade)
    .mul(facing.below(0, 0.72, 0.3))
    .add(1);
  const lit = facing.max(0);
  const gloss = lit.mul(lit).mul(lit.mul(lit));
  const sheen = gloss.mul(gloss).mul(shade).mul(0.1);
  return color.map((channel) => channel.mul(light).mul(light).add(sheen).min(1));
}

const SIGNATURE = {
  ...PLANES,
  count: 'int',
  value: 'f64',
  slopeU: 'f64',
  slopeV: 'f64',
  table: 'f64',
  inside: 'f64',
  cycle: 'real',
  offset: 'real',
  shade: 'real',
  /** The frame's shorter side, in pixels. */
  side: 'real',
  weight: 'real',
} as const;

const paintKernel: Kernel<typeof SIGNATURE, { by: EscapeColor['by']; shaded: boolean }> = {
  signature: SIGNATURE,
  interleave: () => 4,
  build(k, inputs, shape) {
    const { value, table, inside, cycle, offset, side, weight } = inputs;
    k.groups(inputs.count, ({ at, exists }) => {
      const count = value.load(at);
      const outside = count.less(Infinity);
      const [slopeU, slopeV] = [inputs.slopeU.load(at).mul(side), inputs.slopeV.load(at).mul(side)];
      let position = k.vec(1);
      if (shape.by !== 'binary') {
        const steepness = slopeU.mul(slopeU).add(slopeV.mul(slopeV)).sqrt();
        const passes = POSITIONS[shape.by](count, steepness).mul(cycle).add(offset);
        position = passes.sub(passes.mul(0.5).floor().mul(2));
      }
      const flat = lookUp(table, position);
      const color = shape.shaded ? shaded(k, flat, slopeU, slopeV, inputs.shade) : flat;
      channelsOf(inputs).forEach((plane, channel) => {
        const light = outside.select(color[channel]!, inside.at(channel));
        plane.store(at, plane.load(at).add(exists.keep(light.mul(weight))));
      });
    });
    return undefined;
  },
};

/** Adds `weight` times each point's color to `planes`. */
export type Painter = (field: Field, planes: Planes, weight: number) => void;

export function painter(processor: Processor, color: EscapeColor, side: number): Painter {
  const { by, cycle, offset, shade } = color;
  const run = processor.load(paintKernel, { by, shaded: shade > 0 });
  const table = processor.arena.copyOf(paletteTable(color.palette));
  const inside = processor.arena.copyOf(color.inside.map(toLinear));
  return (field, planes, weight) => {
    run({ ...field, ...planes, table, inside, cycle, offset, shade, side, weight });
  };
}
