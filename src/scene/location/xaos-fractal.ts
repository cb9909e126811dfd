// Which fractal a XaoS file shows: its formula, plane, seed and perturbation as one map.
import { complexText, type ExactComplex } from '../../numeric/complex.js';
import { quoted } from '../messages/wording.js';
import type { Entries } from './entries.js';
import type { Location } from './location.js';
import { FORMULAS, PLANES, whyUndrawn, type XaosFormula } from './xaos-formulas.js';
import { checked, translated } from './xaos-user-formula.js';

type Fractal = Pick<Location, 'map' | 'power' | 'julia' | 'z0' | 'bailout'>;
/** A number, or a formula of the point under the pixel, which is `c`. */
type Point = ExactComplex | string;

const ORIGIN: ExactComplex = { re: '0', im: '0' };
/** XaoS's bailout is the square of a radius. */
const USUAL_BAILOUT = 4;
const USUAL_USER_FORMULA = '(abs(re(z)) + i*abs(im(z)))^2 + c';

/** A start that no orbit is likely to meet again, and a factor that is 1 there and all but 0 elsewhere. */
const MARK = '0.3125';
const AT_MARK = `1e-18/(z - ${MARK} + 1e-18)`;

function term(point: Point): string {
  const text = typeof point === 'string' ? point : complexText(point);
  return text === 'c' ? text : `(${text})`;
}

/** `formula` with other formulas in place of z and c. */
function substituted(formula: string, z: string, c: string): string {
  return formula.replace(/\b[zc]\b/g, (name) => (name === 'z' ? z : c));
}

function formulaOf(entries: Entries): XaosFormula {
  const name = entries.read('formula.1', (text) => text.toLowerCase()) ?? 'mandel';
  if (name === 'user') {
    return { step: entries.read('usrform.1', translated) ?? USUAL_USER_FORMULA, radius: 2 };
  }
  const cause = whyUndrawn(name);
  const what = `the formula ${quoted(name)}${cause ? `, which ${cause},` : ''}`;
  return FORMULAS.get(name) ?? entries.unmatched('formula.1', what);
}

/** Where an orbit starts, and what its steps take for c. */
function orbitOf(entries: Entries, formula: XaosFormula): [start: Point, parameter: Point] {
  const plane = PLANES[entries.whole('plane.1', 0, PLANES.length - 1) ?? 0]!;
  if (entries.has('julia.1') ? entries.isOn('julia.1') : formula.seed) {
    const hasSeed = entries.has('juliaseed.1');
    return [
      plane,
      hasSeed ? entries.point('juliaseed.1', 'juliaseed.2') : (formula.seed ?? ORIGIN),
    ];
  }
  const nudge = entries.offset('perturbation.1', 'perturbation.2');
  if (formula.startsAtZero || (formula.passesC && !nudge)) return [nudge ?? ORIGIN, plane];
  return [nudge ? `${plane} + ${term(nudge)}` : plane, plane];
}

/** The start that a user's formula may bring, which is a formula of its c. */
function userStart(entries: Entries, parameter: Point): Point | undefined {
  if (entries.read('formula.1', (text) => text.toLowerCase()) !== 'user') return undefined;
  const start = entries.read('usrformInit.1', translated);
  if (start === undefined) return undefined;
  if (/\bz\b/.test(start)) entries.unmatched('usrformInit.1', 'a start that depends on z');
  return /^-?[\d.]+$/.test(start)
    ? { re: start, im: '0' }
    : substituted(start, '', term(parameter));
}

export function fractalOf(entries: Entries): Fractal {
  const formula = formulaOf(entries);
  const { step, map = step, power = 2 } = formula;
  const [first, second] = orbitOf(entries, formula);
  const parameter = formula.isSwapped ? first : second;
  const start = userStart(entries, parameter) ?? (formula.isSwapped ? second : first);
  const scale = Math.sqrt(entries.number('bailout.1', USUAL_BAILOUT) / USUAL_BAILOUT);
  if (!(scale >= 1e-3 && scale <= 1e50)) {
    entries.refuse('bailout.1', 'the bailout is out of range. Use one from 0.0001 to 1e100.');
  }
  const radius = formula.radius ?? (scale < 1 ? 2 : undefined);
  const bailout = radius && radius * scale;
  const rewritten = (text: string): string => entries.read('view', () => checked(text))!;
  // XaoS tests the start too. This term is 0 within the radius, and throws the orbit out beyond it.
  const fence = (point: string): string => {
    const excess = `abs(${point}) - ${bailout}`;
    return formula.returns ? ` + 1000*(${excess} + abs(${excess}))` : '';
  };

  if (start === 'c' && typeof parameter !== 'string') {
    return { map: map + fence('z'), power, bailout, julia: parameter };
  }
  if (typeof start !== 'string') {
    const z0 = start === ORIGIN && !formula.isSwapped ? undefined : start;
    const moved = parameter === 'c' ? map : rewritten(substituted(step, 'z', term(parameter)));
    return { map: moved, power, bailout, z0 };
  }
  // Our orbits start at one number. Measured from XaoS's start, z escapes when XaoS's does, and a
  // polynomial stays one. But that moves the escape circle, so where it matters the first z is swapped.
  if (!bailout) {
    const shifted = substituted(step, `(z + ${term(start)})`, term(parameter));
    return { map: rewritten(`${shifted} - ${term(start)}`), power };
  }
  const swapped = substituted(step, `(z + (${start} - z)*${AT_MARK})`, term(parameter));
  return { map: rewritten(swapped + fence(start)), power, bailout, z0: { re: MARK, im: '0' } };
}
