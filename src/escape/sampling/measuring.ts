/** A picture's measures, as the escape kernels take them. */
import { onceEach } from '../../cache/once-each.js';
import type { Arena } from '../../kernel/backends/arena.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { MEASURING } from '../../kernel/loops/plane.js';
import { bindMeasure, type MeasureShape } from '../../kernel/measures/measurer.js';
import { measureOf, type MeasureName } from '../../kernel/measures/table.js';
import { LIMITS } from '../../keys/limits.js';
import { constantsOf } from '../../picture/depth.js';
import { countOf, measuresOf, usesOf } from '../color/look-shape.js';
import type { EscapeColor, EscapePicture } from '../picture.js';

/**
 * The error allowed in a measure when an orbit's early steps are skipped: for colors, and for `.npy`. The
 * samples of a noisy pixel differ among themselves by far more than its tolerance.
 */
export const TOLERANCE = { noisy: 2 ** -7, color: 2 ** -10, exact: 2 ** -48 };

/**
 * Enough steps to get from the safe radius to the bailout, for an orbit that does not linger at that radius.
 */
const LEAST_OVERTIME = 24;

/**
 * The extra steps allowed between the safe radius and the bailout. An orbit that lingers at the safe radius,
 * as beside c = −2, gains two bits of distance from it at each step.
 */
export const overtimeOf = ({ dynamics, view }: EscapePicture): number =>
  dynamics.safeRadius < dynamics.bailout
    ? LEAST_OVERTIME + Math.max(0, view.zoom.exponent >> 1)
    : 0;

const measuresFor = onceEach((color: EscapeColor) => measuresOf(usesOf(color)));

export const measuresIn = ({ color }: EscapePicture): MeasureName[] => measuresFor(color);

/** The same orbits, with nothing measured but their counts. */
export const countsOnly = (picture: EscapePicture): EscapePicture => ({
  ...picture,
  color: { ...picture.color, by: countOf(usesOf(picture.color)), layers: [], shade: 0 },
});

function bound(picture: EscapePicture): ReturnType<typeof bindMeasure>[] {
  const constants = constantsOf(picture.dynamics);
  return measuresIn(picture).map((name) =>
    bindMeasure(name, picture.color.settings[name] ?? {}, constants),
  );
}

export const measureShapesOf = (picture: EscapePicture): MeasureShape[] =>
  bound(picture).map(({ shape }) => shape);

/** How many of an orbit's last steps the measures must see. Infinity rules out series approximation. */
export function windowOf(picture: EscapePicture, tolerance: number): number {
  const windows = measuresIn(picture).map((name) => {
    const { fold } = measureOf(name);
    return fold ? (fold.window?.(picture.color.settings[name] ?? {}, tolerance) ?? Infinity) : 0;
  });
  return Math.ceil(Math.max(...windows));
}

export function measuringOf(
  arena: Arena,
  picture: EscapePicture,
  tolerance: number,
): Arguments<typeof MEASURING> {
  const longest = picture.dynamics.iterations + overtimeOf(picture);
  return {
    settings: arena.copyOf(bound(picture).flatMap(({ inputs }) => inputs)),
    window: Math.min(LIMITS.steps, longest, windowOf(picture, tolerance)),
  };
}
