// The values of a density picture, and their defaults.
import { CHANNEL_NAMES } from '../scene/keys/density-keys.js';
import { parseDomain, type SceneMap } from '../scene/values/formula.js';
import { setExtent } from './defaults.js';
import { segmentAt } from './easing.js';
import type { Channel, DensityColor, DensityPicture, Sampling, Tone } from './frame.js';
import { valueOf, type Moment } from './moment.js';
import { blend } from './motions.js';

/** The limit shapes the picture, so it does not grow with the zoom as it does in escape mode. */
const ITERATIONS = 1000;
const RED_ITERATIONS = 5000;
/** Green's limit is red's over this, and blue's is green's over this. */
const CHANNEL_RATIO = 10;

const SAMPLES_A_PIXEL = { still: 40, clip: 8 };
/** A bounded orbit plots every step up to the limit, so fewer are needed. */
const BOUNDED_SHARE = 1 / 8;

const PALETTES = { escaping: 'inferno', bounded: 'cubehelix' };
/** Steeper than the square root, which flattens the figure and runs a Nebulabrot's channels into gray. */
const GAMMAS = { escape: 1, buddhabrot: 0.8, nebulabrot: 1.25, flame: 0.7 };
/** Each channel is metered by itself, and at equal gains their mix is a dull olive. */
const GAINS = { red: 1.5, green: 1, blue: 1.25 };

export function densityAt(
  moment: Moment,
): Pick<DensityPicture, 'channels' | 'sampling' | 'domain' | 'color'> {
  const channels = channelsAt(moment);
  return {
    channels,
    sampling: samplingAt(moment, channels),
    domain: valueOf(moment, 'mode') === 'flame' ? domainAt(moment).formula : null,
    color: colorAt(moment, channels),
  };
}

export function domainAt(moment: Moment): SceneMap {
  return valueOf(moment, 'color.domain', parseDomain(valueOf(moment, 'julia') ? 'z0' : 'c'));
}

function channelsAt(moment: Moment): Channel[] {
  const orbits = valueOf(moment, 'orbits');
  const least = valueOf(moment, 'sampling.min-iterations');
  if (valueOf(moment, 'mode') !== 'nebulabrot') {
    const iterations = Math.round(valueOf(moment, 'iterations', ITERATIONS));
    return [{ iterations, minIterations: Math.round(least), orbits }];
  }
  const red = valueOf(moment, 'iterations', RED_ITERATIONS);
  return CHANNEL_NAMES.map((name, index) => ({
    iterations: Math.round(
      valueOf(moment, `channels.${name}.iterations`, red / CHANNEL_RATIO ** index),
    ),
    minIterations: Math.round(valueOf(moment, `channels.${name}.min-iterations`, least)),
    orbits: valueOf(moment, `channels.${name}.orbits`, orbits),
  }));
}

const allBounded = (channels: readonly Channel[]): boolean =>
  channels.every(({ orbits }) => orbits === 'bounded');

function samplingAt(moment: Moment, channels: readonly Channel[]): Sampling {
  const { size, still } = moment.scene;
  const usual = size.width * size.height * SAMPLES_A_PIXEL[still ? 'still' : 'clip'];
  const share = channels.some(({ orbits }) => orbits === 'bounded') ? BOUNDED_SHARE : 1;
  const c = valueOf(moment, 'sampling.c', setExtent(moment));
  const z0 = valueOf(moment, 'sampling.z0');
  return {
    samples: Math.round(valueOf(moment, 'sampling.samples', usual * share)),
    seed: Math.round(valueOf(moment, 'sampling.seed')),
    strategy: valueOf(moment, 'sampling.strategy'),
    ...(valueOf(moment, 'julia') ? { c: null, z0: z0 ?? c } : { c, z0 }),
    skip: Math.round(valueOf(moment, 'sampling.skip')),
    draft: false,
  };
}

function usualTone(moment: Moment, bounded: boolean): Tone {
  const hasGamma = moment.scene.tracks['color.gamma'].some(({ value }) => value !== 'auto');
  return bounded && !hasGamma ? 'log' : 'gamma';
}

function colorAt(moment: Moment, channels: readonly Channel[]): DensityColor {
  const bounded = allBounded(channels);
  return {
    palette: valueOf(moment, 'color.palette', PALETTES[bounded ? 'bounded' : 'escaping']),
    tone: valueOf(moment, 'color.tone', usualTone(moment, bounded)),
    exposure: valueOf(moment, 'color.exposure'),
    gamma: valueOf(moment, 'color.gamma', GAMMAS[valueOf(moment, 'mode')]),
    clip: blend(segmentAt(moment.scene.tracks['color.clip'], moment.seconds)),
    denoise: valueOf(moment, 'color.denoise'),
    gains:
      channels.length === 1
        ? [1]
        : CHANNEL_NAMES.map((name) => valueOf(moment, `channels.${name}.gain`, GAINS[name])),
  };
}
