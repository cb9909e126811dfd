/** The color of a point in escape mode, in two stages: its place in the palette, then its light. */
import type { Arguments, Processor } from '../kernel/backends/processor.js';
import type { Builder, Inputs } from '../kernel/language/builder.js';
import type { Precision } from '../kernel/language/precision.js';
import type { Mask, Vec } from '../kernel/language/values.js';
import { FIRST_PASS_ITERATIONS, PASS_EXPONENT } from '../kernel/measures/counts.js';
import { measureOf } from '../kernel/measures/table.js';
import { toLinear } from '../palette/srgb.js';
import type { EscapeColor, EscapePicture } from '../timeline/frame.js';
import { loadPalette, lookUp } from './palette-lookup.js';
import { lookShapeOf, type LookShape } from './reading.js';

/** The light comes from the upper left, 45° above the picture. */
const LIGHT = { u: -0.5, v: 0.5, up: Math.SQRT1_2 };
/** The ground is at its half slope where the set is about this share of the frame's shorter side away. */
const RELIEF = 0.03;

/** A float places a count within a thousandth of a pass, up to this many passes and this count. */
const FLOAT_REACH = { passes: 2 ** 10, count: 2 ** 18 };

export function colorPrecision({ dynamics: { iterations }, color }: EscapePicture): Precision {
  const passes = (iterations / FIRST_PASS_ITERATIONS) ** PASS_EXPONENT * Math.abs(color.cycle);
  return iterations <= FLOAT_REACH.count && passes <= FLOAT_REACH.passes ? 'single' : 'double';
}

/** Lights a color as ground that rises toward the set. Level ground keeps its color. */
function shaded(k: Builder, color: Vec[], slope: readonly Vec[], shade: Vec): Vec[] {
  const [u, v] = [slope[0]!.mul(RELIEF), slope[1]!.mul(RELIEF)];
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
  const gain = light.mul(light);
  // Light eases toward white and never reaches it, so a pale color keeps its hue and its relief.
  return color.map((channel) => {
    const raised = channel.mul(gain).div(channel.mul(gain.sub(1).max(0)).add(1));
    return raised.add(sheen.mul(k.vec(1).sub(raised)));
  });
}

export const LOOK = {
  table: 'f32',
  inside: 'f32',
  cycle: 'real',
  offset: 'real',
  shade: 'real',
} as const;

export function lookOf(
  processor: Processor,
  color: EscapeColor,
): { shape: LookShape; look: Arguments<typeof LOOK> } {
  const { cycle, offset, shade } = color;
  const [table, inside] = [
    loadPalette(processor, color.palette),
    processor.arena.floatsOf(color.inside.map(toLinear)),
  ];
  return {
    shape: lookShapeOf(color),
    look: { table, inside, cycle, offset: offset % 2, shade },
  };
}

/** A point's color from the palette, before any light falls on it. */
export interface FlatColor {
  readonly channels: Vec[];
  readonly escaped: Mask;
}

export function colorOf(
  k: Builder,
  look: Inputs<typeof LOOK>,
  { by }: LookShape,
  position: Vec,
): FlatColor {
  const passes = position.mul(look.cycle).add(look.offset);
  // A palette's table spans two passes, so that one which is not cyclic can run there and back.
  const wrapped = measureOf(by).position
    ? passes.sub(passes.mul(0.5).sub(0.5).round().twice())
    : k.vec(1);
  const channels = lookUp(look.table, wrapped);
  return { channels, escaped: position.less(Infinity) };
}

/** Linear red, green and blue. */
export function litColor(
  k: Builder,
  look: Inputs<typeof LOOK>,
  shape: LookShape,
  { channels, escaped }: FlatColor,
  slope: readonly Vec[],
): Vec[] {
  const lit = shape.shaded ? shaded(k, channels, slope, look.shade) : channels;
  return lit.map((light, channel) => escaped.select(light, look.inside.at(channel)));
}
