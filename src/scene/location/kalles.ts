import type { Source } from '../messages/mistakes.js';
import { lineEntries, type Entries } from './entries.js';
import { kallesMap } from './kalles-formulas.js';
import type { Location } from './location.js';

export function readKalles(source: Source): Location {
  const entries = lineEntries(source, 'HybridFormula');
  entries.require('Re', 'Im', 'Zoom');
  const flip = !entries.isOn('ImagPointsUp');
  // The stretch comes after the turn, and ImagPointsUp mirrors it too.
  const angle = entries.number('StretchAngle') * (flip ? 1 : -1);
  noteOmissions(entries);
  return {
    program: 'Kalles Fraktaler',
    center: entries.point('Re', 'Im'),
    zoom: entries.zoom('Zoom'),
    rotate: rotation(entries),
    flip,
    stretch: entries.stretch('StretchAmount', entries.number('StretchAmount'), angle),
    iterations: entries.iterations('Iterations'),
    ...kallesMap(entries),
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
