/** The first stage of coloring: from a field to each layer's place in its palette. */
import { evaluate } from '../../formula/algebra.js';
import type { Arena } from '../../kernel/backends/arena.js';
import type { KernelArray } from '../../kernel/language/arrays.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Int, Vec } from '../../kernel/language/values.js';
import { channelIn, FIELD, placesOf } from '../../kernel/measures/measurer.js';
import {
  isOfInside,
  measureOf,
  measuresUsedBy,
  type MeasureName,
} from '../../kernel/measures/table.js';
import { flatten, readInputs, vectorAlgebra } from '../../kernel/orbit.js';
import { stackOf } from '../picture.js';
import {
  boundFormula,
  measuresOf,
  type Colored,
  type FormulaShape,
  type LayerShape,
  type LookShape,
} from './look-shape.js';

/** The inputs of the layers' formulas, one after another. */
export function formulaInputs(arena: Arena, picture: Colored): Float64Array {
  const values = stackOf(picture.color).flatMap(({ by }) =>
    typeof by === 'string' ? [] : boundFormula(by, picture).values,
  );
  return arena.copyOf(flatten(values));
}

/**
 * A field as a kernel's parameters, with the frame's shorter side in pixels. `baseCount` is taken from the counts
 * of a fitted layer, so that floats can hold them.
 */
export const SCREEN_FIELD = { ...FIELD, formulas: 'f64', baseCount: 'real', side: 'real' } as const;

/** The cap on a gradient. A steeper one looks no different, and the cap's square fits easily in a float. */
const STEEPEST = 1e15;

/** A function that gives the real part of a layer's formula, from the values of its measures. */
export function formulaOf(
  k: Builder,
  formulas: KernelArray,
  { layers }: LookShape,
  layer: number,
): (values: readonly Vec[]) => Vec {
  const lengthOf = ({ by }: LayerShape): number =>
    typeof by === 'string' ? 0 : 2 * by.inputs.length;
  const first = layers.slice(0, layer).reduce((sum, lower) => sum + lengthOf(lower), 0);
  const by = layers[layer]!.by as FormulaShape;
  const inputs = readInputs(k, by, formulas.further(first));
  return (values) => {
    const measures = by.measures.map(
      (name, n) => [name, { re: values[n]!, im: k.vec(0) }] as const,
    );
    return evaluate(by.formula, vectorAlgebra(k), new Map([...inputs, ...measures])).re;
  };
}

/** A formula's result as a place in the palette. Where the result is not finite, the layer does not paint. */
export const finite = (position: Vec): Vec => position.abs().below(Infinity, position, Infinity);

/** Reads a field for a look. Where a layer does not paint, its numbers are infinity. */
export class FieldReader {
  private readonly measures: MeasureName[];
  private readonly formulas: (((values: readonly Vec[]) => Vec) | undefined)[];

  constructor(
    private readonly k: Builder,
    private readonly field: Inputs<typeof SCREEN_FIELD>,
    private readonly shape: LookShape,
  ) {
    this.measures = measuresOf(shape);
    this.formulas = shape.layers.map(({ by }, n) =>
      typeof by === 'string' ? undefined : formulaOf(k, field.formulas, shape, n),
    );
  }

  count(at: Int): Vec {
    return this.field.channels.load(at);
  }

  /** The gradient across and up the screen, if the look is shaded. Its unit is the shorter side. */
  slope(at: Int): Vec[] {
    return this.shape.shaded ? this.onScreen('distance', at) : [];
  }

  /** The value that a measure's name has in a color formula. */
  value(name: MeasureName, at: Int): Vec {
    const channels = this.channels(name, at);
    return this.where(name, at, measureOf(name).value?.(this.k, ...channels) ?? channels[0]!);
  }

  /** What `.npy` holds for a layer. */
  number(layer: number, at: Int): Vec {
    const { by } = this.shape.layers[layer]!;
    if (typeof by === 'string') return this.value(by, at);
    const values = by.measures.map((name) => this.value(name, at));
    return this.where(by, at, this.formulas[layer]!(values));
  }

  /** A layer's place in its palette, in passes, before `cycle` and `offset`. A fitted layer gives its count. */
  position(layer: number, at: Int): Vec {
    const { by, isFitted } = this.shape.layers[layer]!;
    if (typeof by !== 'string') return finite(this.number(layer, at));
    const channels = this.onScreen(by, at);
    const position = isFitted
      ? channels[0]!.sub(this.field.baseCount)
      : measureOf(by).position?.(...channels);
    return this.where(by, at, position ?? this.k.vec(1));
  }

  private where(by: LayerShape['by'], at: Int, value: Vec): Vec {
    const inside = measuresUsedBy(by).find(isOfInside);
    const witness = inside ? this.channels(inside, at)[0]! : this.count(at);
    return witness.below(Infinity, value, Infinity);
  }

  private channels(name: MeasureName, at: Int): Vec[] {
    return placesOf(this.measures, name).map((place) => channelIn(this.field, place).load(at));
  }

  private onScreen(name: MeasureName, at: Int): Vec[] {
    const channels = this.channels(name, at);
    if (measureOf(name).unit !== 'gradient') return channels;
    return channels.map((part) => part.mul(this.field.side).clamp(-STEEPEST, STEEPEST));
  }
}
