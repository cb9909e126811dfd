/** XaoS's .xpf: the state that its commands leave, as a view and a map. */
import { parseCoordinate } from '../../keys/numbers.js';
import { Mistake, type Source } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { approximate, complexText, modulus, type ExactComplex } from '../../numeric/complex.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { pow } from '../../numeric/pow.js';
import { Entries } from './entries.js';
import { checked } from './folds.js';
import type { Location } from './location.js';
import {
  FORMULAS,
  PLANES,
  translated,
  USER,
  whyUndrawn,
  type XaosFormula,
} from './xaos-formulas.js';

/** The filters that color the same view in another way. */
const FILTERS = ['edge', 'edge2', 'starfield', 'stereogram', 'emboss'];

const HARMLESS = new RegExp(
  `^(${[
    // Commands whose arguments are read by position, as `view.1`, wherever they have an effect.
    'view|angle|maxiter|bailout|plane|formula|usrform|usrformInit|julia|juliaseed|perturbation',
    'fastjulia|autorotate|filter|initstate',
    `filter (anti|blur|interlace|palette|truecolor)`,
    '(in|out)t?coloring|(default|shift)?palette|palettecolors|cycling|cyclingspeed',
    'periodicity|range|fastmode|fastrotate|rotationspeed|speedup|maxstep|zoomcenter|stop|threads',
    'usleep|wait|display|text|textsleep|textposition|letterspersec|color|message',
  ].join('|')})(\\.\\d+)?$`,
  'i',
);

export function readXaos(source: Source): Location {
  const entries = commandEntries(source);
  entries.require('view');
  const [width = 0, height = 0] = ['view.3', 'view.4'].map((name) => entries.read(name, logSide));
  const fractal = fractalOf(entries, height);
  entries.omitOn('filter threed', 'tilts the picture into a landscape');
  entries.omitOn('fastjulia.1', 'shows a Julia set over the view');
  entries.omitOn('autorotate.1', 'keeps turning the view');
  for (const filter of FILTERS) entries.omitOn(`filter ${filter}`, 'redraws the picture');
  // A view that colors the inside often lies wholly inside the set, so it deserves a warning.
  if (entries.number('incoloring.1')) {
    entries.warn(
      'incoloring.1',
      'XaoS draws a pattern inside the set, which has one color here. Set color.inside to choose it.',
    );
  }
  const location: Location = {
    program: 'XaoS',
    center: entries.point('view.1', 'view.2'),
    zoom: powerOfTen(Math.log10(4) - height),
    aspect: pow(10, width - height),
    // XaoS turns the frame by e^(−iθ), with rows running down.
    rotate: entries.number('angle.1'),
    flip: true,
    iterations: entries.iterations('maxiter.1') ?? 170,
    ...fractal,
    omissions: entries.omissions,
  };
  entries.judgeUnknown(HARMLESS);
  return location;
}

function logSide(text: string): number {
  const side = parseCoordinate(text);
  if (!side.startsWith('-') && log10Of(side) > -Infinity) return log10Of(side);
  throw new Mistake(`a side of the view cannot be ${quoted(text)}. Make it greater than 0.`);
}

interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** The words of each command, of which the first is its name. */
function* commandsIn({ text }: Source): Generator<Word[]> {
  // Comments and strings, which may hold brackets, are masked with text of the same length to keep offsets.
  const code = text.replace(/"[^"]*"|;.*/g, (skipped) =>
    (skipped.startsWith('"') ? '"' : ' ').repeat(skipped.length),
  );
  for (const command of code.matchAll(/\([^()]*\)/g)) {
    yield Array.from(command[0].matchAll(/"+|[^\s()'"]+/g), ({ 0: found, index }) => {
      const start = command.index + index;
      const end = start + found.length;
      const word = found.startsWith('"') ? text.slice(start + 1, end - 1).trim() : found;
      return { text: word, start, end };
    });
  }
}

/** In XaoS, choosing a formula resets the seed and the view to that formula's defaults. */
function chooseFormula(entries: Entries, { text, start, end }: Word): void {
  entries.set('formula.1', text, start, end);
  const isPerturbed = entries.number('perturbation.1') && entries.number('perturbation.2');
  // XaoS keeps a perturbation that lies on an axis.
  if (isPerturbed) entries.remove('perturbation.1', 'perturbation.2');
  entries.remove('julia.1', 'juliaseed.1', 'juliaseed.2', 'angle.1');
  for (const [n, value] of FORMULAS.get(text.toLowerCase())?.view.entries() ?? [])
    entries.set(`view.${n + 1}`, String(value), start, end);
}

/**
 * The state that the commands leave. `(name a "b")` gives the entries `name`, `name.1` and `name.2`,
 * and `(filter 'a b)` gives `filter a`.
 */
function commandEntries(source: Source): Entries {
  let entries = new Entries(source);
  for (const [verb, ...values] of commandsIn(source)) {
    if (!verb) continue;
    const name = verb.text.toLowerCase();
    const [first, second] = values;
    if (name === 'initstate') entries = new Entries(source);
    entries.set(verb.text, verb.text, verb.start, verb.end);
    if (name === 'view' && values.length < 4)
      entries.refuse(name, 'write (view re im width height).');
    if (name === 'formula' && first) chooseFormula(entries, first);
    if (name === 'filter' && first && second)
      entries.set(`filter ${first.text}`, second.text, second.start, second.end);
    // Setting a user's formula also chooses it.
    if (name.startsWith('usrform') && first?.text && formulaName(entries) !== 'user')
      chooseFormula(entries, { ...verb, text: 'user' });
    for (const [n, { text, start, end }] of values.entries()) {
      if (text) entries.set(`${verb.text}.${n + 1}`, text, start, end);
      else entries.remove(`${name}.${n + 1}`);
    }
  }
  return entries;
}

type Fractal = Pick<Location, 'map' | 'power' | 'julia' | 'z0' | 'bailout' | 'converge'>;
/** A number, or a formula of the point under the pixel, which is `c`. */
type Point = ExactComplex | string;

const ORIGIN: ExactComplex = { re: '0', im: '0' };
/** XaoS's bailout is the square of a radius. */
const USUAL_BAILOUT = 4;

/**
 * `MARK` is a starting z that no orbit is likely to meet again, so it identifies the first step. `atMark` is
 * a factor that is 1 at `MARK` and nearly 0 elsewhere.
 */
const MARK = '0.3125';
const atMark = (name: string): string => `1e-18/(${name} - ${MARK} + 1e-18)`;

/**
 * A magnet's orbit ends beyond the radius `outer`, or within `inner` of 1. Only `inner` follows the bailout.
 */
const MAGNET = { outer: 100, inner: 0.1 };
/** Newton's orbits come back from any distance. */
const NO_RADIUS = 1e150;

function term(point: Point): string {
  const text = typeof point === 'string' ? point : complexText(point);
  return text === 'c' ? text : `(${text})`;
}

/** `formula` with other formulas in place of some of its names. */
function substituted(formula: string, names: Readonly<Record<string, string>>): string {
  return formula.replace(/\b(z|c|prev)\b/g, (name) => names[name] ?? name);
}

const formulaName = (entries: Entries): string =>
  entries.read('formula.1', (text) => text.toLowerCase()) ?? 'mandel';

function formulaOf(entries: Entries): XaosFormula {
  const name = formulaName(entries);
  if (name === 'user') return { ...USER, step: entries.read('usrform.1', translated) ?? USER.step };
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
      hasSeed
        ? entries.point('juliaseed.1', 'juliaseed.2')
        : (formula.seed ?? formula.idleSeed ?? ORIGIN),
    ];
  }
  const nudge = entries.offset('perturbation.1', 'perturbation.2');
  if (formula.startsAtZero || (formula.passesC && !nudge)) return [nudge ?? ORIGIN, plane];
  return [nudge ? `${plane} + ${term(nudge)}` : plane, plane];
}

/** The start that the file may give a user's formula (`usrformInit`). It is a number or a formula of c. */
function userStart(entries: Entries, step: string, parameter: Point): Point | undefined {
  if (formulaName(entries) !== 'user') return undefined;
  const start = entries.read('usrformInit.1', translated);
  if (start === undefined) return undefined;
  if (/\bz\b/.test(start)) entries.unmatched('usrformInit.1', 'a start that depends on z');
  // XaoS does not use this start as `prev`, the point before z1, as our orbits would.
  if (/\bprev\b/.test(`${start} ${step}`)) entries.unmatched('usrformInit.1', 'a start beside p');
  const number = /^\(?(-?[\d.]+)\)?$/.exec(start)?.[1];
  return number ? { re: number, im: '0' } : substituted(start, { c: term(parameter) });
}

/** Whether a start beyond the escape radius may step back within it. */
function mayReturn(formula: XaosFormula, radius: number, start: Point, parameter: Point): boolean {
  if (formula.converge || formula.endsAtOne) return false;
  if (typeof start !== 'string') return modulus(approximate(start)) >= radius;
  // From beyond 2, z^k + c leads further out while |c| is at most 2.
  const mayBeLarge = typeof parameter === 'string' || modulus(approximate(parameter)) > 2;
  return formula.returns === true || radius < 2 || mayBeLarge;
}

/** In a view at least 10^this high, XaoS's truncated cubic Newton step is within a pixel of the exact one. */
const TRUE_NEWTON_DECADES = -3;

/** The file's formula, plane, seed and perturbation as one map. The view is 10^`decades` high. */
function fractalOf(entries: Entries, decades: number): Fractal {
  const formula = formulaOf(entries);
  const scale = Math.sqrt(entries.number('bailout.1', USUAL_BAILOUT) / USUAL_BAILOUT);
  if (!(scale >= 1e-3 && scale <= 1e50)) {
    entries.refuse('bailout.1', 'the bailout is out of range. Use one from 0.0001 to 1e100.');
  }
  // `converge` would also end orbits that settle elsewhere. The added term makes only orbits near 1 escape.
  const depth = `${MAGNET.inner / scale} - abs(z - 1)`;
  const step = formula.step + (formula.endsAtOne ? ` + 1e12*(${depth} + abs(${depth}))` : '');
  const { map = step, power = 2, converge } = formula;
  const [first, second] = orbitOf(entries, formula);
  const parameter = formula.isSwapped ? first : second;
  const start = userStart(entries, step, parameter) ?? (formula.isSwapped ? second : first);
  const radius = formula.radius ?? (scale < 1 ? 2 : undefined);
  const bailout = converge
    ? NO_RADIUS
    : formula.endsAtOne
      ? MAGNET.outer
      : radius && radius * scale;
  const common = { power, bailout, converge };
  const rewritten = (text: string): string => entries.read('view', () => checked(text))!;
  // XaoS applies the escape test to the start too, and tests the default start even if the user gives
  // another. The term from `fence` is 0 within the radius, and makes the orbit escape beyond it.
  const tested = formula.isSwapped ? second : first;
  const fence = (point: string): string => {
    const excess = `abs(${point}) - ${bailout}`;
    return ` + 1000*(${excess} + abs(${excess}))`;
  };
  const returns = bailout !== undefined && mayReturn(formula, bailout, tested, parameter);
  const fenced = (text: string, point = term(tested)): string =>
    rewritten(returns ? (text === map ? step : text) + fence(point) : text);

  if (start === 'c' && typeof parameter !== 'string') {
    // The map `newton` colors each basin by its root.
    const isNewton =
      converge && parameter === ORIGIN && (map === 'nova' || decades >= TRUE_NEWTON_DECADES);
    return { map: isNewton ? 'newton' : fenced(map, 'z'), ...common, julia: parameter };
  }
  if (typeof start !== 'string') {
    const z0 = start === ORIGIN && !formula.isSwapped ? undefined : start;
    const moved = parameter === 'c' ? map : substituted(step, { c: term(parameter) });
    return { map: fenced(moved), ...common, z0 };
  }
  // XaoS's start varies with the pixel, but our z0 is one number. So z is measured from XaoS's start: it
  // escapes when XaoS's z does, and a polynomial stays a polynomial. That shift moves the escape circle, so
  // where the circle matters, the orbit starts at `MARK` and the first step swaps in XaoS's start instead.
  if (!bailout || converge) {
    const shifted = substituted(step, { z: `(z + ${term(start)})`, c: term(parameter) });
    return { map: rewritten(`${shifted} - ${term(start)}`), ...common };
  }
  const swap = (name: string): string => `(${name} + (${start} - ${name})*${atMark(name)})`;
  const swapped = substituted(step, { z: swap('z'), prev: swap('prev'), c: term(parameter) });
  return { map: fenced(swapped), ...common, z0: { re: MARK, im: '0' } };
}
