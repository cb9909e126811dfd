/** Where floats can follow a picture's orbits. They have twice the lanes, and shorter series. */
import { recent } from '../../cache/recent.js';
import { isHolomorphic } from '../../formula/derivatives.js';
import { orbitFrom, type Step } from '../../formula/step.js';
import { contains } from '../../formula/tree.js';
import type { Precision } from '../../kernel/language/precision.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import { orbitBits } from '../../timeline/depth.js';
import type { Dynamics, EscapePicture, Picture, Size } from '../../timeline/frame.js';
import { dynamicsKey, growthOf, stepOf } from '../dynamics.js';

/** Of a float's 24 bits, the rest keep each rounding below 1/256 of a pixel. */
const USABLE_BITS = 16;
/**
 * A patch's orbits may close in to this width. Rounding then moves its samples by a twentieth of their
 * spacing.
 */
const LEAST_WIDTH = { single: 2 ** -14, double: 2 ** -43 };
/** What lies nearer than this to the critical point is finer than the samples of a patch. */
const LEAST_FEATURE = { single: 2 ** -12, double: 2 ** -27 };
const CONDITION_STEPS = 1024;
/** Longer orbits creep, by less in a step than a float can tell from standing still. */
const MOST_ITERATIONS = 10_000;
/** The nudge to c is some fifty roundings. */
const JULIA_TRIAL = { steps: 1024, nudge: 2 ** -19, settled: 1e-7 };
/** The step that escapes, and its derivative, must stay within a float. */
const LARGEST_ESCAPE = 2 ** 96;
const ORDINARY = { least: 2 ** -20, most: 2 ** 10 };

function isExtreme({ re, im }: Complex): boolean {
  const size = Math.hypot(re, im);
  return size !== 0 && !(size >= ORDINARY.least && size <= ORDINARY.most);
}

export const escapesWithinFloats = ({ bailout }: Dynamics, step: Step): boolean =>
  Math.max(2, bailout) ** Math.max(2, growthOf(step)) <= LARGEST_ESCAPE;

/** Whether floats have the range for the picture's orbits, whatever its pixels' size. */
function staysInRange({ dynamics, view, color }: Picture, step: Step): boolean {
  const fixed = dynamics.julia ? approximate(dynamics.julia) : dynamics.z0;
  const extreme =
    [...step.values, fixed].some(isExtreme) ||
    2 ** view.zoom.exponent < 1 / ORDINARY.most ||
    contains(step.shape.formula, (node) => node.kind === 'number' && isExtreme(node));
  // A folded map has whole regions in which derivatives outgrow floats, and slope one way.
  const losesRelief = 'shade' in color && color.shade > 0 && !isHolomorphic(step.shape.formula);
  return escapesWithinFloats(dynamics, step) && !extreme && !losesRelief;
}

/** The count at which an orbit from z0 escapes; 0 if it settles on a cycle; NaN if that takes long to tell. */
function fateOf(step: Step, { z0, bailout }: Dynamics, c: Complex): number {
  const next = orbitFrom(step, z0, c);
  let mark = z0;
  for (let count = 1; count <= JULIA_TRIAL.steps; count++) {
    const z = next();
    if (!(Math.hypot(z.re, z.im) <= bailout)) return count;
    if (Math.hypot(z.re - mark.re, z.im - mark.im) < JULIA_TRIAL.settled) return 0;
    if (Number.isInteger(Math.log2(count))) mark = z;
  }
  return NaN;
}

const trials = recent<boolean>(4);

/**
 * Whether a Julia set looks the same once its c is rounded. The critical orbit tells: beside a cusp, or
 * on the set itself, the least change of c alters its fate, and with that the whole picture.
 */
function survivesRounding(dynamics: Dynamics, step: Step): boolean {
  if (dynamics.julia === null) return true;
  const [{ re, im }, { nudge }] = [approximate(dynamics.julia), JULIA_TRIAL];
  return trials(dynamicsKey(dynamics), () => {
    const fate = fateOf(step, dynamics, { re, im });
    const nudged = [
      { re: re + nudge, im },
      { re, im: im + nudge },
    ];
    return nudged.every((c) => Math.abs(fateOf(step, dynamics, c) - fate) <= 1);
  });
}

/** Whether floats can follow a picture's orbits, if they resolve its pixels. */
export function floatsFollow(picture: Picture): boolean {
  const { dynamics } = picture;
  // The last steps of an orbit that converges are shorter than a float's rounding.
  if (dynamics.iterations > MOST_ITERATIONS || dynamics.converge !== null) return false;
  const step = stepOf(dynamics);
  return staysInRange(picture, step) && survivesRounding(dynamics, step);
}

export const orbitPrecision = (picture: EscapePicture, size: Size): Precision =>
  orbitBits(picture, size) <= USABLE_BITS && floatsFollow(picture) ? 'single' : 'double';

/**
 * Whether an error in c moves the Julia set of z^power + c by at most `room` times as much. The factor
 * is Σ 1/|dz_n/dz_1| along the critical orbit, which is large beside a cusp or a miniature set. Features
 * below `least` do not count.
 */
function isWellConditioned(c: Complex, power: number, least: number, room: number): boolean {
  let { re, im } = c;
  let derivative = 1;
  let sum = 1;
  for (let n = 0; n < CONDITION_STEPS && sum <= room; n++) {
    const size = Math.sqrt(re * re + im * im);
    if (size < least || derivative * least > sum) return true;
    let x = re;
    let y = im;
    for (let factor = 1; factor < power; factor++) {
      const next = x * re - y * im;
      y = x * im + y * re;
      x = next;
      derivative *= size;
    }
    derivative *= power;
    sum += 1 / derivative;
    re = x + c.re;
    im = y + c.im;
  }
  // The sum is still growing, so it needs room to spare.
  return sum * CONDITION_STEPS <= room;
}

/**
 * A function that gives the least precision that can take over from the series of a patch, if any.
 * It is told the patch's point of the plane, and how far its orbits have spread. A pass by the critical
 * point can raise that width to the map's power, and the samples must still differ after it.
 */
export function tailPrecision(
  picture: EscapePicture,
): (point: Complex, spread: number) => Precision | undefined {
  const step = stepOf(picture.dynamics);
  const [power, { julia }] = [growthOf(step), picture.dynamics];
  const choices: Precision[] = staysInRange(picture, step) ? ['single', 'double'] : ['double'];
  const fixed = julia && approximate(julia);
  return (point, spread) =>
    choices.find((precision) => {
      const room = spread ** power / LEAST_WIDTH[precision];
      return isWellConditioned(fixed ?? point, power, LEAST_FEATURE[precision], room);
    });
}
