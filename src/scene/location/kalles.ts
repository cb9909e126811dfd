import type { Source } from '../messages/mistakes.js';
import { lineEntries, type Entries } from './entries.js';
import type { Location } from './location.js';

/** By `FractalType`: the program's name for each, and our map where we have it. */
const TYPES: readonly (readonly [name: string, map?: string])[] = [
  ['Mandelbrot', 'mandelbrot'],
  ['Burning Ship', 'burning-ship'],
  ['Buffalo'],
  ['Celtic'],
  ['Mandelbar', 'tricorn'],
  ['Mandelbar Celtic'],
  ['Perpendicular Mandelbrot'],
  ['Perpendicular Burning Ship'],
  ['Perpendicular Celtic'],
  ['Perpendicular Buffalo'],
];

export function readKalles(source: Source): Location {
  const entries = lineEntries(source);
  entries.require('Re', 'Im', 'Zoom');
  const type = entries.whole('FractalType', 0, 1e6) ?? 0;
  const [name, map] = TYPES[type] ?? [];
  const formula = `the formula FractalType ${type}${name ? ` (${name})` : ''}`;
  if (entries.isOn('UseHybridFormula')) entries.unmatched('UseHybridFormula', 'a hybrid formula');
  if (entries.number('StretchAmount')) entries.unmatched('StretchAmount', 'a stretched view');
  noteOmissions(entries);
  return {
    program: 'Kalles Fraktaler',
    center: entries.point('Re', 'Im'),
    zoom: entries.zoom('Zoom'),
    rotate: rotation(entries),
    flip: !entries.isOn('ImagPointsUp'),
    iterations: entries.iterations('Iterations'),
    map: map ?? entries.unmatched('FractalType', formula),
    power: entries.power('Power'),
    z0: entries.offset('SeedR', 'SeedI'),
    omissions: entries.omissions,
  };
}

/** Version 2.15 replaced Rotate and Ratio, and reads them no more. */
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

function noteOmissions(entries: Entries): void {
  if (isOld(entries) && Math.abs(entries.number('Ratio', SQUARE_RATIO) - SQUARE_RATIO) >= 1) {
    entries.omit('Ratio', 'stretches the view');
  }
  if (entries.isOn('ExponentialMap')) entries.omit('ExponentialMap', 'unrolls the view');
  for (const name of ['real', 'imag', 'BailoutNormPreset']) {
    if (entries.number(name, 1) !== 1) entries.omit(name, 'reshapes the escape test');
  }
}
