/** The shape that the coloring kernels are compiled for, and the measures that they need. */
import { bindStep, type Step, type StepShape } from '../../formula/step.js';
import { CHANNELS, WITH_ALPHA } from '../../image/image.js';
import {
  measureOf,
  measuresUsedBy,
  type ColorFormula,
  type MeasureName,
} from '../../kernel/measures/table.js';
import { constantsOf } from '../../picture/depth.js';
import { blendHasAlpha, type Dynamics } from '../../picture/picture.js';
import { baseHasAlpha, isFitted, stackOf, type EscapeColor, type Layer } from '../picture.js';

export interface FormulaShape extends StepShape {
  readonly measures: readonly MeasureName[];
}

export interface LayerShape {
  readonly by: MeasureName | FormulaShape;
  readonly blend: Layer['blend'];
  /** Present if the layer's counts go through a fit. */
  readonly isFitted?: true;
  /** Present if the layer stays within one pass through its palette, as it does under `color.range`. */
  readonly isClamped?: true;
  /** The base layer also has alpha if the inside color does. */
  readonly hasAlpha: boolean;
}

export interface LookShape {
  /** The base first. */
  readonly layers: readonly LayerShape[];
  readonly shaded: boolean;
}

/** The part of a picture that decides its colors. Formulas read k and the params from its dynamics. */
export interface Colored {
  readonly color: EscapeColor;
  readonly dynamics: Pick<Dynamics, 'power' | 'params'>;
}

export const boundFormula = ({ formula, measures }: ColorFormula, { dynamics }: Colored): Step =>
  bindStep([{ weight: 1, value: formula }], constantsOf(dynamics), measures);

/** With `hasAlpha`, even an opaque picture is given a channel of alpha. */
export function lookShapeOf(picture: Colored, hasAlpha = baseHasAlpha(picture.color)): LookShape {
  const { shade } = picture.color;
  const layers = stackOf(picture.color).map((layer, n) => {
    const { by, blend } = layer;
    return {
      by:
        typeof by === 'string' ? by : { ...boundFormula(by, picture).shape, measures: by.measures },
      blend,
      hasAlpha: n === 0 ? hasAlpha : blendHasAlpha(layer.palette),
      ...(n === 0 && picture.color.range && { isClamped: true as const }),
      ...(isFitted(layer) && { isFitted: true as const }),
    };
  });
  return { layers, shaded: shade > 0 };
}

export const planeCountOf = ({ layers }: LookShape): number =>
  layers[0]!.hasAlpha ? WITH_ALPHA : CHANNELS;

interface Uses {
  readonly layers: readonly Pick<LayerShape | Layer, 'by'>[];
  readonly shaded: boolean;
}

export const usesOf = (color: EscapeColor): Uses => ({
  layers: stackOf(color),
  shaded: color.shade > 0,
});

const colorsBy = ({ layers }: Uses): MeasureName[] =>
  layers.flatMap(({ by }) => measuresUsedBy(by));

/**
 * The count in a field's first channel. It is the cheaper whole count where nothing could use the smooth one.
 */
export function countOf(uses: Uses): MeasureName {
  const used = colorsBy(uses);
  if (used.includes('smooth')) return 'smooth';
  const isWhole =
    used.includes('iterations') || used.every((name) => name === 'binary' || name === 'distance');
  return isWhole ? 'iterations' : 'smooth';
}

/** The measures of a look's field, in order. A gradient that only relief needs is last. */
export const measuresOf = (uses: Uses): MeasureName[] => [
  ...new Set<MeasureName>([
    countOf(uses),
    ...colorsBy(uses),
    ...(uses.shaded ? (['distance'] as const) : []),
  ]),
];

/** Whether a point's color depends on the size of a pixel. */
export const followsZoom = (by: Parameters<typeof measuresUsedBy>[0]): boolean =>
  measuresUsedBy(by).some((name) => measureOf(name).unit === 'gradient');

export const colorsFollowZoom = (color: EscapeColor): boolean =>
  stackOf(color).some(({ by }) => followsZoom(by));

/** The settings that decide the places in the palette, and so the contents of a strip's cells. */
export const placingOf = (color: EscapeColor): unknown => [
  stackOf(color).map((layer) => [layer.by, isFitted(layer)]),
  color.settings,
  ...(color.range ? ['range'] : []),
];
