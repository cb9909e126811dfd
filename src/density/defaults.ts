// What `auto` stands for in the keys of the density modes.
import { pow } from '../numeric/pow.js';
import { toNumber } from '../numeric/wide.js';
import { darknessOf } from '../palette/color-spaces.js';
import { alphaOf } from '../palette/palette.js';
import { criticalPoint, escapeRadius, setExtent } from '../picture/defaults.js';
import type { Autos } from '../picture/kind.js';
import { isEver } from '../picture/moment.js';
import {
  CHANNEL_NAMES,
  forEachChannel,
  type ChannelName,
  type DensityKeys,
  type DensityMoment,
} from './keys.js';
import { MODES } from './modes.js';
import { parseDomain, type Tone } from './values.js';

/** The ratio of red's iteration limit to green's, and of green's to blue's. */
const CHANNEL_RATIO = 10;
/**
 * The gains differ because each channel is metered by itself, and at equal gains their mix is a dull olive.
 */
const GAINS = { red: 1.5, green: 1, blue: 1.25 };

const USUAL_NOISE = 0.03;
/** The least samples at the usual noise. A picture that is clean with fewer is quick anyway. */
const SAMPLES_A_PIXEL = { still: 40, clip: 8 };
/**
 * A zoomed view gets few of the hits, so past the zoom `from` its samples grow as zoom^power, up to `most`
 * times. A draft, which does not measure its noise, gets no more than that.
 */
const ZOOMED = { from: 2, power: 0.75, most: 32 };
/** A bounded orbit plots every step up to the limit, so fewer samples are needed. */
const BOUNDED_SHARE = 1 / 8;

/** For each channel, whether it plots the bounded orbits. */
function boundedAt(moment: DensityMoment): boolean[] {
  const usual = moment.value('orbits');
  const orbits =
    MODES[moment.mode].channels === 1
      ? [usual]
      : CHANNEL_NAMES.map((name) => moment.value(`channels.${name}.orbits`, usual));
  return orbits.map((kind) => kind === 'bounded');
}

/** The default palette is the same for the whole clip, since a change of palette would be a jump. */
function usualPalette(moment: DensityMoment): string {
  const isOnPaper = moment.clip.tracks['color.background'].every(
    ({ value }) => value && alphaOf(value) > 0.5 && darknessOf(value) < 0.5,
  );
  if (isOnPaper) return 'ink';
  return boundedAt(moment).every(Boolean) ? 'cubehelix' : 'inferno';
}

/** A scene that sets only its samples draws just those. */
export function noiseAt(moment: DensityMoment): number | null {
  const isStated = (key: 'sampling.samples' | 'sampling.noise'): boolean =>
    isEver(moment.clip, key, (value) => value !== 'auto');
  const isFixed = isStated('sampling.samples') && !isStated('sampling.noise');
  return isFixed ? null : moment.settled('sampling.noise');
}

function usualSamples(moment: DensityMoment): number {
  const { size, still } = moment.clip;
  const usual = size.width * size.height * SAMPLES_A_PIXEL[still ? 'still' : 'clip'];
  const growth = pow(toNumber(moment.camera.zoom) / ZOOMED.from, ZOOMED.power);
  const leeway = Math.max(1, (moment.settled('sampling.noise') ?? 0) / USUAL_NOISE);
  const share = (boundedAt(moment).some(Boolean) ? BOUNDED_SHARE : 1) / (leeway * leeway);
  return Math.max(1, usual * Math.max(1, Math.min(ZOOMED.most, Math.round(growth))) * share);
}

function usualTone(moment: DensityMoment): Tone {
  const hasGamma = isEver(moment.clip, 'color.gamma', (value) => value !== 'auto');
  return boundedAt(moment).every(Boolean) && !hasGamma ? 'log' : 'gamma';
}

const channelAutos = (name: ChannelName, index: number) =>
  ({
    iterations: (moment: DensityMoment) =>
      moment.value('iterations', MODES[moment.mode].iterations) / pow(CHANNEL_RATIO, index),
    'min-iterations': (moment: DensityMoment) => moment.value('sampling.min-iterations'),
    orbits: (moment: DensityMoment) => moment.value('orbits'),
    gain: () => GAINS[name],
  }) as const;

export const DENSITY_AUTOS: Autos<DensityKeys, DensityMoment> = {
  z0: criticalPoint,
  iterations: ({ mode }) => MODES[mode].iterations,
  bailout: (moment) => escapeRadius(moment, 0),
  'color.palette': usualPalette,
  'sampling.samples': usualSamples,
  'sampling.noise': () => USUAL_NOISE,
  'sampling.c': setExtent,
  ...forEachChannel(channelAutos),
  'color.tone': usualTone,
  'color.gamma': ({ mode }) => MODES[mode].gamma,
  'color.domain': (moment) => parseDomain(moment.value('julia') ? 'z0' : 'c'),
};
