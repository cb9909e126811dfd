/** Several measures as one, for the loops to carry, and the field of numbers that they give. */
import { evaluate } from '../../formula/algebra.js';
import { bindStep, type StepShape } from '../../formula/step.js';
import type { Complex } from '../../numeric/complex.js';
import type { End } from '../endings.js';
import type { KernelArray } from '../language/arrays.js';
import type { Builder, Inputs } from '../language/builder.js';
import type { Vec } from '../language/values.js';
import { flatten, readInputs, vectorAlgebra } from '../orbit.js';
import type { Measure, Running, SettingInputs, SettingValues, Visit } from './measure.js';
import { measureOf, type MeasureName } from './table.js';

/** What a kernel is compiled for. A setting is a formula's shape, a number, or null for an input. */
export interface MeasureShape {
  readonly name: MeasureName;
  readonly settings: Readonly<Record<string, StepShape | number | null>>;
}

/** Splits a measure's settings into its shape, and the numbers that a kernel takes. */
export function bindMeasure(
  name: MeasureName,
  values: SettingValues,
  constants: ReadonlyMap<string, Complex>,
): { shape: MeasureShape; inputs: number[] } {
  const inputs: number[] = [];
  const settings = Object.entries(measureOf(name).settings ?? {}).map(
    ([key, setting]): [string, MeasureShape['settings'][string]] => {
      const value = values[key]!;
      if (typeof value !== 'number') {
        const step = bindStep([{ weight: 1, value }], constants);
        inputs.push(...flatten(step.values));
        return [key, step.shape];
      }
      if ('range' in setting && setting.isCompiled?.(value)) return [key, value];
      inputs.push(value);
      return [key, null];
    },
  );
  return { shape: { name, settings: Object.fromEntries(settings) }, inputs };
}

export const measureNames = (shapes: readonly MeasureShape[]): MeasureName[] =>
  shapes.map(({ name }) => name);

const measuresIn = (shapes: readonly MeasureShape[]): Measure[] =>
  measureNames(shapes).map(measureOf);

export const needsDerivatives = (shapes: readonly MeasureShape[]): boolean =>
  measuresIn(shapes).some(({ unit }) => unit === 'gradient');

export const allowsBla = (shapes: readonly MeasureShape[]): boolean =>
  measuresIn(shapes).every(({ fold }) => !fold || 'join' in fold);

/** How many numbers an orbit carries for these measures. */
export const carriedLength = (shapes: readonly MeasureShape[]): number =>
  measuresIn(shapes).flatMap(({ fold }) => Object.keys(fold?.start ?? {})).length;

/** Each measure's running state. */
export type Carried = readonly Running[];

export class Measurer {
  private readonly measures: (Measure & { readonly inputs: SettingInputs })[];

  /** `values` holds the `inputs` of each measure in turn. */
  constructor(
    private readonly k: Builder,
    shapes: readonly MeasureShape[],
    values: KernelArray,
  ) {
    let taken = 0;
    function read(setting: StepShape | number | null): SettingInputs[string] {
      if (typeof setting === 'number') return k.vec(setting);
      if (setting === null) return values.at(taken++);
      const inputs = readInputs(k, setting, values.further(taken));
      taken += 2 * setting.inputs.length;
      return ({ z, c }) =>
        evaluate(setting.formula, vectorAlgebra(k), new Map([...inputs, ['z', z], ['c', c]]));
    }
    this.measures = shapes.map(({ name, settings }) => {
      const inputs = Object.entries(settings).map(([key, value]) => [key, read(value)] as const);
      return { ...measureOf(name), inputs: Object.fromEntries(inputs) };
    });
  }

  /** Whether any measure looks at more than the last step. */
  get carries(): boolean {
    return this.measures.some(({ fold }) => fold);
  }

  start(): Carried {
    return this.measures.map(({ fold }) =>
      Object.fromEntries(
        Object.entries(fold?.start ?? {}).map(([part, value]) => [part, this.k.vec(value)]),
      ),
    );
  }

  step(carried: Carried, visit: Visit): Carried {
    return this.measures.map(
      ({ fold, inputs }, n) => fold?.step(this.k, carried[n]!, visit, inputs) ?? {},
    );
  }

  join(earlier: Carried, later: Carried, steps: Vec): Carried {
    return this.measures.map(
      ({ fold, inputs }, n) =>
        fold?.join?.(this.k, { earlier: earlier[n]!, later: later[n]!, steps }, inputs) ?? {},
    );
  }

  /** The channels of a field. */
  finish(end: End, carried: Carried): Vec[] {
    return this.measures.flatMap((measure, n) =>
      measure.finish(this.k, end, carried[n]!, measure.inputs),
    );
  }
}

/**
 * The measures' channels, one after another, `channelPitch` apart. The first channel is a count, which is
 * infinity inside the set. The other channels are stale at those points.
 */
export interface Field {
  readonly count: number;
  readonly channels: Float64Array;
  readonly channelPitch: number;
  /** On a device, this counter may say that fewer than `count` points are in use. */
  readonly counter?: Float32Array | undefined;
}

export const FIELD = { count: 'int', channels: 'f64', channelPitch: 'int' } as const;

export const channelOf = (
  { count, channels, channelPitch }: Field,
  channel: number,
): Float64Array => channels.subarray(channel * channelPitch, channel * channelPitch + count);

export const channelIn = (
  { channels, channelPitch }: Inputs<typeof FIELD>,
  n: number,
): KernelArray => (n === 0 ? channels : channels.from(channelPitch.mul(n)));

/** The measure that each channel of a field belongs to. */
export const channelsOf = (measures: readonly MeasureName[]): MeasureName[] =>
  measures.flatMap((name) => measureOf(name).channels.map(() => name));

/** Where one measure's channels lie in a field. */
export const placesOf = (measures: readonly MeasureName[], name: MeasureName): number[] =>
  channelsOf(measures).flatMap((owner, place) => (owner === name ? [place] : []));
