import type { Source } from '../mistakes.js';
import { lineEntries } from './entries.js';
import { screenAngle, type Location } from './location.js';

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
  const flip = !entries.isOn('ImagPointsUp');
  return {
    program: 'Kalles Fraktaler',
    center: entries.point('Re', 'Im'),
    zoom: entries.zoom('Zoom'),
    rotate: screenAngle(entries.number('RotateAngle'), flip),
    flip,
    iterations: entries.iterations('Iterations'),
    map: map ?? entries.unmatched('FractalType', formula),
    power: entries.power('Power'),
    z0: entries.offset('SeedR', 'SeedI'),
  };
}
