/** The second stage of coloring: from each layer's place in its palette to light. */
import { CHANNELS, straight, WITH_ALPHA } from '../../image/image.js';
import { loadPalettes, lookUp } from '../../image/palette-lookup.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/precision.js';
import type { Mask, Vec } from '../../kernel/language/values.js';
import { paintsInside } from '../../kernel/measures/coloring.js';
import { FIRST_PASS_ITERATIONS, PASS_EXPONENT } from '../../kernel/measures/counts.js';
import { measureOf } from '../../kernel/measures/table.js';
import { pow } from '../../numeric/pow.js';
import { premultiplied } from '../../palette/color-spaces.js';
import { stackOf, type EscapeColor, type EscapePicture, type Layer } from '../picture.js';
import { composited } from './blends.js';
import type { LookShape } from './look-shape.js';
import { LAMP, lampOf, shaded } from './relief.js';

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
      layers.flatMap(({ cycle, offset, opacity }) => [cycle ?? 1, offset % 2, opacity]),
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
    const [{ by, hasAlpha }, [cycle, offset]] = [this.shape.layers[layer]!, this.dials[layer]!];
    const { tables, tablePitch } = this.look;
    const passes = position.mul(cycle).add(offset);
    // A palette's table spans two passes, so that a palette that is not cyclic can run forward and back.
    const wrapped = passes.sub(passes.mul(0.5).sub(0.5).round().twice());
    const isFixed = typeof by === 'string' && !measureOf(by).position;
    return lookUp(
      layer === 0 ? tables : tables.from(tablePitch.mul(layer)),
      isFixed ? this.k.vec(1) : wrapped,
      hasAlpha ? WITH_ALPHA : CHANNELS,
    );
  }
}
