// The picture keys of the density modes.
import { color } from '../keys/color.js';
import { moving, shorthand, type Key, type PictureKey, type PictureKeyTable } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import {
  choice,
  orAuto,
  orWord,
  real,
  share,
  whole,
  withSchema,
  type PictureType,
} from '../keys/value-type.js';
import { PALETTE_KEYS, type SharedKeys } from '../picture/keys.js';
import type { KeyedClip, Keyframed, KeyframesOf, Moment } from '../picture/moment.js';
import { DENSITY_LIMITS, type DensityMode, type DensityModeName } from './modes.js';
import { domain, levels, rectangle, tone } from './values.js';

export const CHANNEL_NAMES = ['red', 'green', 'blue'] as const;
export type ChannelName = (typeof CHANNEL_NAMES)[number];

const steps = (least: number): PictureType<number> => whole(least, LIMITS.steps, 'count');
const limit = orAuto(steps(1));

/** The keys under `channels.NAME`. Each becomes a field of a `Channel`. */
export const COUNTING_KEYS = {
  iterations: moving(limit, 'auto', 'geometric', "This channel's iteration limit."),
  'min-iterations': moving(
    orAuto(steps(0)),
    'auto',
    'geometric',
    'Leaves out orbits that escape in fewer steps. Default: sampling.min-iterations.',
  ),
  orbits: moving(
    choice('auto', 'escaping', 'bounded'),
    'auto',
    'fade',
    "The orbits that this channel plots. Default: the scene's orbits.",
  ),
};

const gain = moving(
  orAuto(real(0, 1000)),
  'auto',
  'linear',
  "Multiplies this channel's density. Default: red 1.5, green 1, blue 1.25.",
);

type EachChannel<Parts> = {
  [Part in keyof Parts & string as `channels.${ChannelName}.${Part}`]: Parts[Part];
};

/** Builds a table with an entry `channels.NAME.PART` for every channel and each of its parts. */
export function forEachChannel<Parts extends object>(
  partsOf: (name: ChannelName, index: number) => Parts,
): EachChannel<Parts> {
  return Object.fromEntries(
    CHANNEL_NAMES.flatMap((name, index) =>
      Object.entries(partsOf(name, index)).map(([part, entry]) => [
        `channels.${name}.${part}`,
        entry,
      ]),
    ),
  ) as EachChannel<Parts>;
}

const CHANNEL_KEYS = forEachChannel(() => ({ ...COUNTING_KEYS, gain }));

/** `red: 5000` stands for `red: { iterations: 5000 }`. */
export const CHANNEL_SHORTHANDS = Object.fromEntries(
  CHANNEL_NAMES.map((name) => [
    `channels.${name}`,
    shorthand(
      limit,
      [`channels.${name}.iterations`],
      'An iteration limit, or { iterations, min-iterations, orbits, gain }. Default: red 5000, green 500, blue 50.',
    ),
  ]),
) as Record<`channels.${ChannelName}`, Key<number | 'auto'>>;

const angle = (first: string, second: string): PictureKey<number, 'linear'> =>
  moving(
    real(-1e9, 1e9),
    0,
    'linear',
    `Degrees by which ${second} is turned into ${first}. Default 0.`,
  );

/**
 * The keys under `view.turn`, in the order in which the rotations apply. Each becomes a field of a `Turn`.
 */
export const ANGLE_KEYS = {
  'zr-cr': angle('zr', 'cr'),
  'zr-ci': angle('zr', 'ci'),
  'zi-cr': angle('zi', 'cr'),
  'zi-ci': angle('zi', 'ci'),
};

export const TURN_KEYS = Object.fromEntries(
  Object.entries(ANGLE_KEYS).map(([plane, entry]) => [`view.turn.${plane}`, entry]),
) as Record<`view.turn.${keyof typeof ANGLE_KEYS}`, PictureKey<number, 'linear'>>;

const worded = withSchema(rectangle, { type: ['object', 'string'] });

const ORBIT_KEYS = {
  orbits: moving(
    choice('escaping', 'bounded'),
    'escaping',
    'fade',
    'Density modes: plot the escaping orbits (the default), or the bounded ones.',
  ),
};

/** Each of these keys becomes a field of a density picture's `sampling`. */
export const SAMPLING_KEYS = {
  'sampling.samples': moving(
    orAuto(whole(1, DENSITY_LIMITS.samples, 'count')),
    'auto',
    'geometric',
    'Orbits drawn for a frame, such as 42M or 1e9. With sampling.noise, the least number.',
  ),
  'sampling.noise': moving(
    orAuto(orWord(real(0.001, 1, 'percent'), ['none', 'off'], null)),
    'auto',
    'geometric',
    'Draws samples until the noise is this low. Default: 3%, or none if sampling.samples is set.',
  ),
  'sampling.seed': moving(
    whole(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
    0,
    'linear',
    'A whole number that picks the orbits. Default 0.',
  ),
  'sampling.strategy': moving(
    choice('importance', 'uniform', 'edges'),
    'importance',
    'fade',
    "importance (the default) gives uniform's picture sooner. edges draws only near the set's boundary.",
  ),
  'sampling.c': moving(
    orWord(worded, ['auto', 'null'], 'auto'),
    'auto',
    'rectangle',
    'The window that c is drawn from: { re: [-2, 2], im: [-2, 2] }. The default holds the set.',
  ),
  'sampling.z0': moving(
    orWord(worded, ['none', 'off', 'auto'], null),
    null,
    'rectangle',
    'A window that z0 is drawn from as well, which makes the sampling four-dimensional.',
  ),
  'sampling.min-iterations': moving(
    steps(0),
    0,
    'linear',
    'Leaves out orbits that escape in fewer steps. Default 0.',
  ),
  'sampling.skip': moving(
    steps(0),
    1,
    'linear',
    'Leading points left out of each orbit. Default 1.',
  ),
};

/** Each of these keys becomes a field of a density picture's `color`. */
const TONE_KEYS = {
  'color.tone': moving(
    orAuto(tone),
    'auto',
    'blend',
    'From density to brightness: sqrt, linear, log, log2, gamma, or points such as [[0, 0], [0.3, 0.6], [1, 1]].',
  ),
  'color.exposure': moving(
    real(-64, 64),
    0,
    'linear',
    'Density modes: stops of brightness. Each doubles the density. Default 0.',
  ),
  'color.gamma': moving(
    orAuto(real(0.01, 100)),
    'auto',
    'linear',
    'The exponent of the gamma tone: 0.5 is the square root, and less is brighter.',
  ),
  'color.clip': moving(
    orWord(levels, ['auto'], 'metered'),
    'metered',
    'blend',
    'The toned levels [low, high] that are stretched to 0 and 1. auto, the default, clears fog.',
  ),
  'color.background': moving(
    orWord(color, ['auto'], null),
    null,
    'color',
    "Density modes: the color of emptiness. auto, the default, is black, or the palette's first color.",
  ),
  'color.denoise': moving(
    share(1),
    0,
    'linear',
    'Density modes: smooths sparse regions, in a clip with the nearby frames too, from 0 (the default) to 1, which is also true.',
  ),
};

const DOMAIN_KEYS = {
  'color.domain': moving(
    orAuto(domain),
    'auto',
    'fade',
    'The value that colors an orbit of a flame: c (the default), z0, or a formula of both.',
  ),
};

export const DENSITY_COLOR_KEYS = { ...PALETTE_KEYS, ...TONE_KEYS };

export const DENSITY_KEYS = {
  ...TURN_KEYS,
  ...ORBIT_KEYS,
  ...SAMPLING_KEYS,
  ...CHANNEL_KEYS,
  ...TONE_KEYS,
  ...DOMAIN_KEYS,
};

export const DENSITY_SECTIONS = {
  'view.turn':
    'Density modes: turns the hits in four dimensions, (zr, zi, cr, ci), before (zr, zi) is plotted.',
  sampling: 'Density modes: which orbits are drawn, and how many.',
  channels: "A Nebulabrot's three densities.",
};

/** The keys that a mode reads besides the common ones. */
export const keysFor = ({ channels, hasPalette, tinted }: DensityMode): PictureKeyTable => ({
  ...TURN_KEYS,
  ...ORBIT_KEYS,
  ...(channels > 1 && CHANNEL_KEYS),
  ...SAMPLING_KEYS,
  ...(hasPalette && PALETTE_KEYS),
  ...(tinted && DOMAIN_KEYS),
  ...TONE_KEYS,
});

export type DensityKeys = SharedKeys & typeof PALETTE_KEYS & typeof DENSITY_KEYS;

export interface DensityClip extends KeyedClip<DensityKeys> {
  readonly tracks: KeyframesOf<DensityKeys> & { readonly mode: Keyframed<string> };
}

export interface DensityMoment extends Moment<DensityKeys> {
  readonly mode: DensityModeName;
  readonly clip: DensityClip;
}
