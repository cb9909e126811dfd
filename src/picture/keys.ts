/** The keys that the kinds of picture share: what is iterated, how it is viewed, and the palette. */
import { ROOTS_OF_UNITY } from '../formula/newton.js';
import { palette } from '../keys/color.js';
import { point } from '../keys/expression.js';
import { valueRange } from '../keys/geometry.js';
import { moving } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import { map, namedMap, rootFunction } from '../keys/map.js';
import { choice, orAuto, orWord, real, whole, withSchema } from '../keys/value-type.js';

export const pointOrOff = withSchema(orWord(point, ['none', 'off', 'false', 'null', '~'], null), {
  type: ['number', 'string', 'array', 'object', 'boolean', 'null'],
});

/** What `converge: true` stands for. */
export const USUAL_CONVERGE = 1e-6;

const shortStep = orWord(real(1e-12, 1), ['true', 'on', 'yes'], USUAL_CONVERGE);
const shortStepOrOff = withSchema(orWord(shortStep, ['false', 'off', 'no', 'none'], null), {
  type: ['number', 'string', 'boolean'],
  examples: [false, true, 1e-6],
});

/** Each of these keys becomes a field of a picture's `dynamics`. */
export const DYNAMICS_KEYS = {
  power: moving(
    real(-1000, 1000),
    2,
    'linear',
    'The exponent k, any real number. Default 2, or 3 for newton and nova.',
  ),
  julia: moving(
    pointOrOff,
    null,
    'complex',
    'A fixed c, which makes the picture its Julia set. none, the default, turns that off.',
  ),
  z0: moving(
    orAuto(point),
    'auto',
    'complex',
    "Where each orbit starts. Default: the map's critical point.",
  ),
  iterations: moving(
    orAuto(whole(1, LIMITS.iterations, 'count')),
    'auto',
    'geometric',
    'The steps after which a point counts as inside. auto, the default, grows with the zoom in escape mode.',
  ),
  bailout: moving(
    orAuto(real(0.001, 1e150)),
    'auto',
    'linear',
    'The escape radius. The default is safe for the map and power.',
  ),
  converge: moving(
    shortStepOrOff,
    null,
    'geometric',
    'An orbit also ends at a step shorter than this. true is 1e-6. Default: false, but true for newton, nova and magnet.',
  ),
};

/** Each of these keys becomes a field of a picture's `view`, beside the camera's center and zoom. */
export const VIEW_KEYS = {
  'view.rotate': moving(real(-1e9, 1e9), 0, 'linear', 'Degrees that the picture turns clockwise.'),
  'view.flip': moving(choice(false, true), false, 'fade', 'true points the imaginary axis down.'),
  'view.stretch.amount': moving(
    real(-LIMITS.stretch, LIMITS.stretch),
    0,
    'linear',
    'Draws the picture 2^amount times as long in one direction, and that much shorter across it. Default 0.',
  ),
  'view.stretch.angle': moving(
    real(-1e9, 1e9),
    0,
    'linear',
    'The direction that is drawn longer, in degrees from the real axis toward the imaginary one.',
  ),
};

export const PALETTE_KEYS = {
  'color.palette': moving(
    orAuto(palette),
    'auto',
    'blend',
    "A palette's name, a list of CSS colors, or a palette file relative to the scene.",
  ),
  'color.range': moving(
    valueRange,
    null,
    'list',
    'Two values, such as [0, 100], between which the palette makes one linear pass. Default none.',
  ),
};

export const MAP_KEYS = {
  map: moving(
    map,
    namedMap('mandelbrot'),
    'blend',
    "What is iterated: a map's name (default mandelbrot), a formula such as z^3 - z + c, or a list of these to take in turn.",
  ),
  function: moving(
    rootFunction,
    ROOTS_OF_UNITY,
    'blend',
    'With map newton or nova, the function of z whose roots are sought. Default z^k - 1.',
  ),
};

/** The keys that a picture of any kind reads, besides the camera's center and zoom. */
export type SharedKeys = typeof MAP_KEYS & typeof DYNAMICS_KEYS & typeof VIEW_KEYS;
