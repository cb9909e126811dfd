/**
 * The second stage of coloring: from each layer's place in its palette to light. Layers are blended a
 * channel at a time, and then shaded as ground that rises toward the set, under one lamp.
 */
import { CHANNELS, straight, WITH_ALPHA } from '../../image/image.js';
import { loadPalettes, lookUp } from '../../image/palette-lookup.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/program.js';
import type { Mask, Vec } from '../../kernel/language/values.js';
import { FIRST_PASS_ITERATIONS, PASS_EXPONENT } from '../../kernel/measures/orbit-end.js';
import { measureOf, paintsInside } from '../../kernel/measures/table.js';
import { pow } from '../../numeric/pow.js';
import { premultiplied, toLinear } from '../../palette/color-spaces.js';
import { stackOf, type EscapeColor, type EscapePicture, type Layer } from '../picture.js';
import type { LookShape } from './look-shape.js';

/** How a layer's light mixes with the light under it, a channel at a time. */
type Blend = (under: Vec, over: Vec) => Vec;

const complement = (x: Vec): Vec => x.neg().add(1);

/** The odds x / (1 − x) of sRGB's middle gray. A layer of that gray leaves the picture unchanged. */
const GRAY_ODDS = toLinear(0.5) / (1 - toLinear(0.5));

/** Scales the odds x / (1 − x). A factor of 1 / `GRAY_ODDS` approximates sRGB encoding with one division. */
const withOdds = (x: Vec, factor: number): Vec => x.mul(factor).div(x.mul(factor - 1).add(1));

const aboutGray =
  (blend: Blend): Blend =>
  (under, over) =>
    withOdds(blend(withOdds(under, 1 / GRAY_ODDS), withOdds(over, 1 / GRAY_ODDS)), GRAY_ODDS);

export const BLENDS: Record<Layer['blend'], Blend> = {
  normal: (_, over) => over,
  multiply: (under, over) => under.mul(over),
  screen: (under, over) => under.add(over.mul(complement(under))),
  add: (under, over) => under.add(over).min(1),
  overlay: aboutGray((under, over) =>
    under.below(
      0.5,
      under.mul(over).twice(),
      complement(complement(under).mul(complement(over)).twice()),
    ),
  ),
  // Pegtop's form, which has no kink at gray.
  'soft-light': aboutGray((under, over) =>
    under.add(over.twice().sub(1).mul(under).mul(complement(under))),
  ),
};

/**
 * A `share` of one premultiplied color over another, either of which may have alpha. As in the W3C's
 * compositing, a layer blends only as far as there is something under it.
 */
function composited(under: Vec[], over: Vec[], share: Vec, name: Layer['blend']): Vec[] {
  const [alpha, cover] = [under[CHANNELS], share.mul(over[CHANNELS] ?? 1)];
  const [lower, upper] = [straight(under), straight(over)];
  const blended = upper.map((light, channel) => {
    const mixed = BLENDS[name](lower[channel]!, light);
    return alpha ? light.add(mixed.sub(light).mul(alpha)) : mixed;
  });
  return under.map((part, n) => part.add((blended[n]?.sub(part) ?? complement(part)).mul(cover)));
}

/** The ground has about half its full slope at this distance from the set, as a share of the shorter side. */
const RELIEF = 0.03;

const LAMP = {
  shade: 'real',
  /** The direction to the light: its parts across and up the screen, and 1 over its part out of the screen. */
  lightU: 'real',
  lightV: 'real',
  lightSlant: 'real',
  gloss: 'real',
} as const;

function lampOf({
  shade,
  lightAngle,
  lightHeight,
  lightGloss,
}: EscapeColor): Arguments<typeof LAMP> {
  const [angle, height] = [(lightAngle * Math.PI) / 180, (lightHeight * Math.PI) / 180];
  return {
    shade,
    lightU: Math.cos(angle) * Math.cos(height),
    lightV: Math.sin(angle) * Math.cos(height),
    lightSlant: 1 / Math.sin(height),
    gloss: lightGloss,
  };
}

/** Level ground keeps its color. */
function shaded(
  k: Builder,
  lamp: Inputs<typeof LAMP>,
  color: readonly Vec[],
  slope: readonly Vec[],
): Vec[] {
  const { shade } = lamp;
  const [u, v] = [slope[0]!.mul(RELIEF), slope[1]!.mul(RELIEF)];
  // Slopes level off at 45°, so that the finest detail is lit, not blackened.
  const scale = k.vec(1).div(u.mul(u).add(v.mul(v)).add(1).sqrt());
  const facing = u
    .mul(lamp.lightU)
    .add(v.mul(lamp.lightV))
    .mul(scale)
    .mul(lamp.lightSlant)
    .clamp(-1, 1);
  const light = facing
    .mul(shade)
    .mul(facing.below(0, 0.72, 0.3))
    .add(1);
  const lit = facing.max(0);
  const gloss = lit.mul(lit).mul(lit.mul(lit));
  const sheen = gloss.mul(gloss).mul(shade).mul(lamp.gloss);
  const gain = light.mul(light);
  // Light eases toward white and never reaches it, so a pale color keeps its hue and its relief.
  return color.map((channel) => {
    const raised = channel.mul(gain).div(channel.mul(gain.sub(1).max(0)).add(1));
    return raised.add(sheen.mul(k.vec(1).sub(raised)));
  });
}

/** Single precision places a count within a thousandth of a palette pass, up to these limits. */
const FLOAT_REACH = { passes: 2 ** 10, count: 2 ** 18 };

export function colorPrecision({ dynamics: { iterations }, color }: EscapePicture): Precision {
  // A fit, or a formula, may give a whole pass to a few counts.
  const passesOf = ({ by, cycle }: Layer): number =>
    typeof by === 'string' && cycle !== null
      ? pow(iterations / FIRST_PASS_ITERATIONS, PASS_EXPONENT) * Math.abs(cycle)
      : (iterations / 8) * Math.abs(cycle ?? 1);
  const fits = stackOf(color).every((layer) => passesOf(layer) <= FLOAT_REACH.passes);
  return fits && iterations <= FLOAT_REACH.count ? 'single' : 'double';
}

export const LOOK = {
  /** Each layer's palette, `tablePitch` apart. */
  tables: 'f32',
  tablePitch: 'int',
  /** Each layer's cycle, offset and opacity. */
  dials: 'f64',
  inside: 'f32',
  ...LAMP,
} as const;

export function lookOf(processor: Processor, color: EscapeColor): Arguments<typeof LOOK> {
  const { arena } = processor;
  const layers = stackOf(color);
  const tables = loadPalettes(processor, ...layers.map(({ palette }) => palette));
  return {
    tables,
    tablePitch: tables.length / layers.length,
    dials: arena.copyOf(
      layers.flatMap(({ cycle, offset, opacity }, n) => [
        cycle ?? 1,
        n === 0 && color.range ? offset : offset % 2,
        opacity,
      ]),
    ),
    inside: arena.floatsOf(premultiplied(color.inside)),
    ...lampOf(color),
  };
}

/** A point's layers blended into one color, before relief shading. */
export interface FlatColor {
  readonly channels: readonly Vec[];
  /** Where relief applies. */
  readonly escaped: Mask | undefined;
}

/** Colors points. The look's settings are read once, outside the kernel's loop. */
export class Colorer {
  private readonly dials: (readonly [cycle: Vec, offset: Vec, opacity: Vec])[];

  constructor(
    private readonly k: Builder,
    private readonly look: Inputs<typeof LOOK>,
    private readonly shape: LookShape,
  ) {
    const dial = (layer: number, n: number): Vec => look.dials.at(3 * layer + n);
    this.dials = shape.layers.map((_, layer) => [dial(layer, 0), dial(layer, 1), dial(layer, 2)]);
  }

  /**
   * Blends each layer over the layers under it. Where the base layer does not paint, it has the inside color.
   */
  flat(positions: readonly Vec[]): FlatColor {
    const paints = positions.map((position) => position.less(Infinity));
    const [base, ...others] = positions.map((position, layer) => this.lookUp(layer, position));
    const channels = others.reduce(
      (under, over, n) => {
        const share = paints[n + 1]!.keep(this.dials[n + 1]![2]);
        return composited(under, over, share, this.shape.layers[n + 1]!.blend);
      },
      base!.map((light, channel) => paints[0]!.select(light, this.look.inside.at(channel))),
    );
    return {
      channels,
      escaped: paints[this.shape.layers.findIndex(({ by }) => !paintsInside(by))],
    };
  }

  /** Premultiplied red, green and blue, and alpha if the base has it. */
  lit({ channels, escaped }: FlatColor, slope: readonly Vec[]): Vec[] {
    if (!this.shape.shaded || !escaped) return [...channels];
    const slopes = slope.map((part) => escaped.keep(part));
    const color = shaded(this.k, this.look, straight(channels), slopes);
    const alpha = channels[CHANNELS];
    return alpha ? [...color.map((light) => light.mul(alpha)), alpha] : color;
  }

  private lookUp(layer: number, position: Vec): Vec[] {
    const [{ by, hasAlpha, isClamped }, [cycle, offset]] = [
      this.shape.layers[layer]!,
      this.dials[layer]!,
    ];
    const { tables, tablePitch } = this.look;
    const passes = position.mul(cycle).add(offset);
    // A palette's table spans two passes, so that a palette that is not cyclic can run forward and back.
    const wrapped = isClamped
      ? passes.clamp(0, 1)
      : passes.sub(passes.mul(0.5).sub(0.5).round().twice());
    const isFixed = typeof by === 'string' && !measureOf(by).position;
    return lookUp(
      layer === 0 ? tables : tables.from(tablePitch.mul(layer)),
      isFixed ? this.k.vec(1) : wrapped,
      hasAlpha ? WITH_ALPHA : CHANNELS,
    );
  }
}
