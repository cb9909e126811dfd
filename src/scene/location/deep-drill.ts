import type { Source } from '../../messages/mistakes.js';
import { lineEntries } from './entries.js';
import type { Location } from './location.js';

/** Every section but `location` sets how the picture is computed, colored or saved. */
const HARMLESS =
  /^(map|mapfile|image|video|palette|colors|distance|texture|lighting|gpu|debug|perturbation|approximation|(area|attractor|period)check)\./i;

export function readDeepDrill(source: Source): Location {
  const entries = lineEntries(source);
  entries.require('location.real', 'location.imag');
  const location: Location = {
    program: 'DeepDrill',
    center: entries.point('location.real', 'location.imag'),
    zoom: entries.zoom('location.zoom'),
    rotate: 0,
    flip: false,
    iterations: entries.iterations('location.depth'),
    map: 'mandelbrot',
    power: 2,
    bailout: entries.bailout('location.escape', entries.number('location.escape', Infinity), 2),
    omissions: entries.omissions,
  };
  entries.judgeUnknown(HARMLESS);
  return location;
}
