/** What colors need to have measured, and how they read it from a field. */
import type { Inputs } from '../kernel/language/builder.js';
import type { Int, Vec } from '../kernel/language/values.js';
import { channelIn, FIELD, placesOf } from '../kernel/measures/field.js';
import { measureOf, type MeasureName } from '../kernel/measures/table.js';
import type { EscapeColor } from '../timeline/frame.js';

/** What the kernels that color are compiled for. */
export interface LookShape {
  readonly by: MeasureName;
  readonly shaded: boolean;
}

export const lookShapeOf = ({ by, shade }: EscapeColor): LookShape => ({ by, shaded: shade > 0 });

/** The count that leads a field. Beside an orbit's whole history, a smooth one costs nothing. */
export function countFor(by: MeasureName): MeasureName {
  const { unit, fold } = measureOf(by);
  return unit === 'steps' ? by : fold ? 'smooth' : 'iterations';
}

/** The measures of a look's field, in order. The gradient for its relief is last. */
export const measuresOf = ({ by, shaded }: LookShape): MeasureName[] => [
  ...new Set<MeasureName>([countFor(by), by, ...(shaded ? (['distance'] as const) : [])]),
];

/** A field as a kernel's parameters, with the frame's shorter side in pixels. */
export const SCREEN_FIELD = { ...FIELD, side: 'real' } as const;

/** Steeper than this looks no different, and its square is far within a float. */
const STEEPEST = 1e15;

export interface Reading {
  count(at: Int): Vec;
  /** Where in the palette a point lies, before `cycle` and `offset`; infinity inside. */
  position(at: Int): Vec;
  /** The gradient across and up the screen, if the look is shaded. Its unit is the shorter side. */
  slope(at: Int): Vec[];
}

export function readingOf(field: Inputs<typeof SCREEN_FIELD>, shape: LookShape): Reading {
  const measures = measuresOf(shape);
  const channelsAt = (name: MeasureName, at: Int): Vec[] =>
    placesOf(measures, name).map((place) => {
      const value = channelIn(field, place).load(at);
      const isGradient = measureOf(name).unit === 'gradient';
      return isGradient ? value.mul(field.side).clamp(-STEEPEST, STEEPEST) : value;
    });
  const count = (at: Int): Vec => field.channels.load(at);
  return {
    count,
    position(at) {
      const position = measureOf(shape.by).position?.(...channelsAt(shape.by, at));
      return count(at).below(Infinity, position ?? 1, Infinity);
    },
    slope: (at) => (shape.shaded ? channelsAt('distance', at) : []),
  };
}
