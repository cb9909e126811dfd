/**
 * Kalles Fraktaler's .kfr: its view, its escape test, and its formula, which is a numbered type or a
 * hybrid.
 */
import { LONGEST_PERIOD } from '../../formula/hybrid.js';
import { parseCoordinate } from '../../keys/numbers.js';
import { Mistake, type Source } from '../../messages/mistakes.js';
import { complexText } from '../../numeric/complex.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { pow } from '../../numeric/pow.js';
import { lineEntries, type Entries } from './entries.js';
import {
  exactly,
  folded,
  FOLDS,
  mapOfSteps,
  product,
  raised,
  termOf,
  termText,
  Z,
  type Fold,
  type Term,
} from './folds.js';
import type { Location } from './location.js';

const HARMLESS = new RegExp(
  `^(${[
    // Colors.
    'IterDiv|Colou?r\\w*|InteriorColor|MultiColors?|BlendMC|Smooth|SmoothingMethod|Flat|InvTransition',
    'Differences|TriangleInequalityAverage|Slope\\w*|Texture\\w*|UseOpenGL|GLSL|UseSRGB|Seed',
    // Keys that act only with another formula, another preset or another version.
    'FractalType|Power|HybridFormula|FactorA[RI]|Bailout(Radius|Norm)Custom|Rotate|Ratio|Period',
    // The program's settings, which its pictures carry too.
    '(Settings)?Version|(Window|Image|Target|Jitter|SIMD|EXR|OpenCL|Thread|Glitch|Approx|Auto|Show|Save)\\w+',
    'ZoomSize|AnimateZoom|ArbitrarySize|MaxReferences|ReuseReference|NoReuseCenter|NoApprox|Guessing',
    'SolveGlitchNear|IsolatedGlitchNeighbourhood|UseArgMinAbsZAsGlitchCenter|Derivatives|DerivativeGlitch',
    'UseNanoMB[12]|Order[MN]|InteriorChecking|RadiusScale|Shrink|HalfColour|UseOpenCL|NumberTypes',
    '(LongDouble|FloatExp)Always|ReferenceStrictZero|UseRescaledSeries|OpenResetsParameters',
  ].join('|')})$`,
  'i',
);

export function readKalles(source: Source): Location {
  const entries = lineEntries(source, 'HybridFormula');
  entries.require('Re', 'Im', 'Zoom');
  entries.omitOn('ExponentialMap', 'unrolls the view');
  entries.omitOn('Mirror', 'copies half of the picture onto the other half');
  const formula = kallesFormula(entries, isOld(entries) && entries.has('Ratio'));
  const seed = exactly(entries.number('SeedR'), entries.number('SeedI'));
  const z0 = seed.re === '0' && seed.im === '0' ? undefined : seed;
  const location: Location = {
    program: 'Kalles Fraktaler',
    center: entries.point('Re', 'Im'),
    ...frameOf(entries),
    iterations: entries.iterations('Iterations'),
    map: formula.map,
    power: formula.power,
    z0,
    bailout: bailoutOf(entries, formula, z0 !== undefined),
    omissions: entries.omissions,
  };
  entries.judgeUnknown(HARMLESS);
  return location;
}

/** Whether the file is from before version 2.15, which replaced Rotate and Ratio and no longer reads them. */
const isOld = (entries: Entries): boolean => !entries.has('RotateAngle');

/**
 * With rows running down, RotateAngle turns the frame by e^(iθ). ImagPointsUp mirrors the result, so
 * the screen's angle is the same. Rotate is in radians, and turns the other way.
 */
function rotation(entries: Entries): number {
  if (!isOld(entries)) return 0 - entries.number('RotateAngle');
  // Radians are saved to six places, which is four in degrees.
  return Number(((entries.number('Rotate') * 180) / Math.PI).toFixed(4)) + 0;
}

/** The Ratio of square pixels. The program rounds it, by less than 1. */
const SQUARE_RATIO = 360;

function frameOf(entries: Entries): Pick<Location, 'zoom' | 'rotate' | 'flip' | 'stretch'> {
  const zoom = entries.zoom('Zoom');
  const rotate = rotation(entries);
  const flip = !entries.isOn('ImagPointsUp');
  // ImagPointsUp mirrors the direction of a stretch too.
  const mirror = flip ? 1 : -1;
  const ratio = isOld(entries) ? entries.number('Ratio', SQUARE_RATIO) : SQUARE_RATIO;
  if (Math.abs(ratio - SQUARE_RATIO) < 1) {
    const angle = mirror * entries.number('StretchAngle');
    const stretch = entries.stretch('StretchAmount', entries.number('StretchAmount'), angle);
    return { zoom, rotate, flip, stretch };
  }
  // A pixel is 360 / Ratio times as wide as it is high. Our stretch preserves area, so half of those octaves
  // go into the stretch and half into the zoom.
  const octaves = Math.log2(SQUARE_RATIO / ratio) / 2;
  const stretch = entries.stretch('Ratio', octaves, -mirror * rotate);
  return { zoom: powerOfTen(log10Of(zoom) - octaves * Math.log10(2)), rotate, flip, stretch };
}

/** The radius of the preset "high", which smooth colors need. */
const HIGH_RADIUS = 10_000;
/** Bounded orbits from a seed of ordinary size stay well within this. */
const SEEDED_RADIUS = 64;

/** An orbit escapes once |real·|x|^p + imag·|y|^p| passes radius^p, where p is the norm's exponent. */
function bailoutOf(
  entries: Entries,
  { power, isFoldedPower }: KallesFormula,
  hasSeed: boolean,
): number | undefined {
  // No orbit of z^k + c from 0 returns from beyond this radius, which is the preset "low".
  const low = Number(Math.exp(Math.LN2 / (power - 1)).toPrecision(12));
  const oldPreset = entries.whole('SmoothMethod', 0, 2) ?? 0;
  const preset = entries.whole('BailoutRadiusPreset', 0, 3) ?? oldPreset;
  const radius = [HIGH_RADIUS, 2, low][preset] ?? entries.number('BailoutRadiusCustom', 2);
  const norm = entries.whole('BailoutNormPreset', 0, 3) ?? 1;
  const exponent = [1, 2, Infinity][norm] ?? entries.number('BailoutNormCustom', 2);
  const real = entries.number('real', 1);
  const imag = entries.number('imag', 1);
  const weight = Math.max(Math.abs(real), Math.abs(imag));
  const safe = isFoldedPower && !hasSeed ? low : SEEDED_RADIUS;
  const isRound = exponent === 2 && real === imag && weight > 0;
  if (!isRound) {
    const name = exponent !== 2 ? 'BailoutNormPreset' : real === 1 ? 'imag' : 'real';
    // `inner` is the radius of the largest disk inside the escape test's outline. If that radius is safe, the
    // outline changes only the bands of color, and not the set.
    const reach = exponent === Infinity ? weight : pow(weight, 1 / exponent);
    const inner = radius / reach / Math.max(1, pow(2, 1 / exponent - 1 / 2));
    if (!(exponent > 0 && weight > 0 && inner >= safe))
      entries.unmatched(name, 'an escape test that is not round, and cuts the set,');
    entries.omit(name, 'reshapes the bands of color');
  }
  const scaled = isRound ? radius / Math.sqrt(weight) : radius;
  return entries.bailout('BailoutRadiusCustom', scaled, isFoldedPower ? safe : Infinity);
}

/** A FractalType: the folds before the power, the folds after it, and the power if the type fixes it. */
type Type = readonly [before: readonly Fold[], after: readonly Fold[], power?: number];

const TYPES: Readonly<Record<number, Type>> = {
  0: [[], []],
  1: [['absx', 'absy'], []],
  2: [[], ['absx', 'absy']],
  3: [[], ['absx']],
  4: [['negy'], []],
  5: [['negy'], ['absx'], 2],
  6: [['absx', 'negy'], [], 2],
  7: [['absy', 'negy'], [], 2],
  8: [['absx', 'negy'], ['absx'], 2],
  9: [['absy', 'negy'], ['absx'], 2],
  10: [['absx'], ['absy', 'negy'], 3],
  11: [['absx'], [], 3],
  12: [['absy'], [], 3],
  13: [[], ['absy'], 3],
  15: [['absy'], [], 4],
  16: [['absx'], [], 4],
  17: [['absx', 'negy'], [], 4],
  18: [['absy'], ['absx'], 4],
  19: [['absx'], ['absx'], 4],
  20: [['absx', 'negy'], ['absx'], 4],
  21: [[], ['absy'], 4],
  22: [['negy'], ['absx'], 4],
  27: [['absx'], [], 5],
  28: [['absx', 'negy'], [], 5],
  29: [['negy'], ['absx'], 5],
  30: [['absx'], ['absy', 'negy'], 5],
};

/** Types 1 to 4 have a formula for each power up to this. */
const HIGHEST_FOLDED_POWER = 5;

/** The cubic Mandelbar is −conj(z)³ + c, unlike its other powers. */
const CUBIC_MANDELBAR: Type = [[], ['negx']];
/** Before version 2.15, the quadratic Buffalo was the mirror image of today's. */
const OLD_BUFFALO: Type = [[], ['absx', 'absy', 'negy']];

const UNREADABLE = 'this is no hybrid formula that can be read. Save the location again.';

function wholeIn(text = '', most: number): number {
  if (/^\s*\d+\s*$/.test(text) && Number(text) <= most) return Number(text);
  throw new Mistake(UNREADABLE);
}

/**
 * Parses an operand: four flags in the order of `FOLDS`, a power, and a complex factor as two doubles.
 * Undefined if the factor is 0.
 */
function operand(text = '', z: Term): Term | undefined {
  const parts = text.split(',');
  const folds = FOLDS.filter((_, n) => wholeIn(parts[n], 1));
  const power = wholeIn(parts[4], 1000);
  const [re = 0, im = 0] = [5, 6].map((n) => Number(parseCoordinate(parts[n] ?? '')));
  if (re === 0 && im === 0) return undefined;
  const digits = exactly(re, im);
  const factor = termOf(im === 0 ? digits.re : complexText(digits));
  if (power === 0) return factor;
  const term = raised(folded(z, ...folds), power);
  return re === 1 && im === 0 ? term : product(factor, term);
}

const OPERATORS = ['+', '-', '*', '/'];

/** Applies one line of a hybrid to z. A line has two operands, and the index of the operator between them. */
function afterLine(z: Term, line: string): Term {
  const parts = line.split(';');
  const [one = termOf('0'), two] = [operand(parts[0], z), operand(parts[1], z)];
  const operator = OPERATORS[wholeIn(parts[2], OPERATORS.length - 1)]!;
  if (!two && '+-'.includes(operator)) return one;
  const other = two ?? termOf('0');
  if (operator === '*') return product(one, other);
  return termOf(`${termOf(termText(one)).base} ${operator} ${termOf(termText(other)).base}`);
}

/**
 * Parses a hybrid: the index of the stanza to loop back to, and then the stanzas. Each stanza has a repeat
 * count, and the lines that make up its step.
 */
function hybridSteps(text: string): Term[] {
  const [loop, ...stanzas] = text.split('/');
  if (wholeIn(loop, stanzas.length - 1) > 0) {
    throw new Mistake(
      'a hybrid whose first steps are not repeated has no match here. Use one that loops from its start.',
    );
  }
  return stanzas.slice(0, LONGEST_PERIOD + 1).flatMap((stanza) => {
    const [repeats, ...lines] = stanza.split('|');
    const length = Math.min(LONGEST_PERIOD + 1, wholeIn(repeats, Infinity));
    if (length === 0 || lines.length === 0) throw new Mistake(UNREADABLE);
    return Array<Term>(length).fill(lines.reduce(afterLine, Z));
  });
}

/** A line with the factor 1 and no second operand. */
const FOLDED_POWER = /^([01],){4}[1-9]\d*,1,0;(\d+,){5}0,0;[01]$/;

interface KallesFormula extends Pick<Location, 'map' | 'power'> {
  /**
   * Whether the formula only folds z and raises it to powers, so that its orbits grow like those of z^k + c.
   */
  readonly isFoldedPower: boolean;
}

function typeOf(entries: Entries, isOld: boolean): Term {
  const number = entries.whole('FractalType', 0, 1e6) ?? 0;
  const type =
    TYPES[number] ?? entries.unmatched('FractalType', `the formula FractalType ${number}`);
  const power = entries.has('Power') ? entries.power('Power') : (type[2] ?? 2);
  if (type[2] ? power !== type[2] : number > 0 && power > HIGHEST_FOLDED_POWER) {
    const powers = type[2] ?? `2 to ${HIGHEST_FOLDED_POWER}`;
    const cause = `Kalles Fraktaler has no FractalType ${number} of power ${power}`;
    entries.refuse('Power', `${cause}. Set Power to ${powers}.`);
  }
  const isCubicMandelbar = number === 4 && power === 3;
  const isOldBuffalo = number === 2 && power === 2 && isOld;
  const [before, after] = isCubicMandelbar ? CUBIC_MANDELBAR : isOldBuffalo ? OLD_BUFFALO : type;
  return folded(raised(folded(Z, ...before), power), ...after);
}

/** `isOld` is true for a file from before version 2.15. */
function kallesFormula(entries: Entries, isOld: boolean): KallesFormula {
  if (!entries.isOn('UseHybridFormula'))
    return { ...mapOfSteps(entries, 'FractalType', [typeOf(entries, isOld)]), isFoldedPower: true };
  entries.require('HybridFormula');
  const stanzas = entries.read('HybridFormula', (text) => text.split('/').slice(1))!;
  const lines = stanzas.flatMap((stanza) => stanza.split('|').slice(1));
  return {
    ...mapOfSteps(entries, 'HybridFormula', entries.read('HybridFormula', hybridSteps)!),
    isFoldedPower: lines.every((line) => FOLDED_POWER.test(line)),
  };
}
