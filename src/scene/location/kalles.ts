import type { Source } from '../../messages/mistakes.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { pow } from '../../numeric/pow.js';
import { lineEntries, type Entries } from './entries.js';
import { exactly } from './formula-text.js';
import { kallesFormula, type KallesFormula } from './kalles-formulas.js';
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
