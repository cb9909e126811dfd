// What `auto` stands for in the keys of the density modes.
import { pow } from '../numeric/pow.js';
import { toNumber } from '../numeric/wide.js';
import { darknessOf } from '../palette/oklab.js';
import { alphaOf } from '../palette/palette.js';
import { isEver } from '../scene/held.js';
import { CHANNEL_NAMES, forEachChannel, type ChannelName } from '../scene/keys/density-keys.js';
import type { DensityMode } from '../scene/modes/mode.js';
import { parseDomain } from '../scene/values/formula.js';
import { cameraAt } from './camera.js';
import { setExtent } from './defaults.js';
import type { Tone } from '../scene/values/density.js';
import { modeAt, valueOf, type Moment, type Stated } from './moment.js';

/** The ratio of red's iteration limit to green's, and of green's to blue's. */
const CHANNEL_RATIO = 10;
/**
 * The gains differ because each channel is metered by itself, and at equal gains their mix is a dull olive.
 */
const GAINS = { red: 1.5, green: 1, blue: 1.25 };

const SAMPLES_A_PIXEL = { still: 40, clip: 8 };
/**
 * A zoomed view gets few of the hits, so past the zoom `from` its samples grow as zoom^power, up to `most`
 * times. A power of 1 would keep the noise constant, but the render time would grow as fast as the zoom.
 */
const ZOOMED = { from: 2, power: 0.75, most: 32 };
/** A bounded orbit plots every step up to the limit, so fewer samples are needed. */
const BOUNDED_SHARE = 1 / 8;

/**
 * The cast is safe: a key is evaluated only in the modes that read it, so these defaults see only density
 * modes.
 */
export const densityModeAt = (moment: Moment): DensityMode => modeAt(moment) as DensityMode;

/** For each channel, whether it plots the bounded orbits. */
function boundedAt(moment: Moment): boolean[] {
  const usual = valueOf(moment, 'orbits');
  const orbits =
    densityModeAt(moment).channels === 1
      ? [usual]
      : CHANNEL_NAMES.map((name) => valueOf(moment, `channels.${name}.orbits`, usual));
  return orbits.map((kind) => kind === 'bounded');
}

/** The default palette is the same for the whole clip, since a change of palette would be a jump. */
export function densityPalette(moment: Moment): string {
  const isOnPaper = moment.scene.tracks['color.background'].every(
    ({ value }) => value && alphaOf(value) > 0.5 && darknessOf(value) < 0.5,
  );
  if (isOnPaper) return 'ink';
  return boundedAt(moment).every(Boolean) ? 'cubehelix' : 'inferno';
}

function usualSamples(moment: Moment): number {
  const { size, still } = moment.scene;
  const usual = size.width * size.height * SAMPLES_A_PIXEL[still ? 'still' : 'clip'];
  const growth = pow(toNumber(cameraAt(moment).zoom) / ZOOMED.from, ZOOMED.power);
  return (
    usual *
    Math.max(1, Math.min(ZOOMED.most, Math.round(growth))) *
    (boundedAt(moment).some(Boolean) ? BOUNDED_SHARE : 1)
  );
}

function usualTone(moment: Moment): Tone {
  const hasGamma = isEver(moment.scene, 'color.gamma', (value) => value !== 'auto');
  return boundedAt(moment).every(Boolean) && !hasGamma ? 'log' : 'gamma';
}

const channelAutos = (name: ChannelName, index: number) =>
  ({
    iterations: (moment: Moment) =>
      valueOf(moment, 'iterations', densityModeAt(moment).iterations) / pow(CHANNEL_RATIO, index),
    'min-iterations': (moment: Moment) => valueOf(moment, 'sampling.min-iterations'),
    orbits: (moment: Moment): Stated<'orbits'> => valueOf(moment, 'orbits'),
    gain: () => GAINS[name],
  }) as const;

export const DENSITY_AUTOS = {
  'sampling.samples': usualSamples,
  'sampling.c': setExtent,
  ...forEachChannel(channelAutos),
  'color.tone': usualTone,
  'color.gamma': (moment: Moment) => densityModeAt(moment).gamma,
  'color.domain': (moment: Moment) => parseDomain(valueOf(moment, 'julia') ? 'z0' : 'c'),
};
