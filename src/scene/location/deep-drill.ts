import type { Source } from '../messages/mistakes.js';
import { lineEntries } from './entries.js';
import type { Location } from './location.js';

export function readDeepDrill(source: Source): Location {
  const entries = lineEntries(source);
  entries.require('location.real', 'location.imag');
  return {
    program: 'DeepDrill',
    center: entries.point('location.real', 'location.imag'),
    zoom: entries.zoom('location.zoom'),
    rotate: 0,
    flip: false,
    iterations: entries.iterations('location.depth'),
    map: 'mandelbrot',
    power: 2,
    omissions: entries.omissions,
  };
}
