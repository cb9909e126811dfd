/** The density kind of picture: how it is read from a moment, described and checked. */
import type { PictureKeyTable } from '../keys/key.js';
import { grouped } from '../messages/wording.js';
import { nearestFrame } from '../numeric/rate.js';
import { strongestOf } from '../numeric/weighted.js';
import { endOf } from '../palette/curve.js';
import { dynamicsAt, fieldReader, viewAt, writtenKeys } from '../picture/fields.js';
import type { PictureKind } from '../picture/kind.js';
import { isEver, whereStated } from '../picture/moment.js';
import { densityLegend } from './color/legend.js';
import { DENSITY_AUTOS, noiseAt } from './defaults.js';
import {
  ANGLE_KEYS,
  CHANNEL_NAMES,
  COUNTING_KEYS,
  DENSITY_COLOR_KEYS,
  keysFor,
  SAMPLING_KEYS,
  TURN_KEYS,
  type DensityMoment,
} from './keys.js';
import {
  DENSITY_LIMITS,
  fitsLimits,
  isDensityMode,
  MODES,
  mostPixelsOf,
  type DensityModeName,
} from './modes.js';
import {
  isDenoisedClip,
  isTranslucent,
  showsAlpha,
  TAKES,
  type Channel,
  type DensityPicture,
  type Sampling,
} from './picture.js';
import { turnedAxes } from './turn.js';

const channelReaders = CHANNEL_NAMES.map((name) => fieldReader(COUNTING_KEYS, `channels.${name}.`));
const turnFields = fieldReader(ANGLE_KEYS, 'view.turn.');
const samplingFields = fieldReader(SAMPLING_KEYS);
const colorFields = fieldReader(DENSITY_COLOR_KEYS);

export function densityPictureAt(moment: DensityMoment): DensityPicture {
  const { mode } = moment;
  const isSingle = MODES[mode].channels === 1;
  const channels = isSingle ? [onlyChannelAt(moment)] : channelReaders.map((read) => read(moment));
  const gains = isSingle
    ? [1]
    : CHANNEL_NAMES.map((name) => moment.settled(`channels.${name}.gain`));
  const iterations = Math.max(...channels.map((channel) => channel.iterations));
  return {
    mode,
    view: viewAt(moment),
    dynamics: { ...dynamicsAt(moment), iterations },
    turn: turnFields(moment),
    channels,
    sampling: samplingAt(moment),
    domain: MODES[mode].tinted ? moment.settled('color.domain').formula : null,
    color: { ...colorFields(moment), gains },
  };
}

function onlyChannelAt(moment: DensityMoment): Channel {
  return {
    iterations: moment.settled('iterations'),
    minIterations: moment.settled('sampling.min-iterations'),
    orbits: moment.settled('orbits'),
  };
}

const takeAt = ({ clip, seconds }: DensityMoment): number =>
  isDenoisedClip(clip) ? (nearestFrame(seconds, clip.fps) + TAKES) % TAKES : 0;

/** A Julia set has a fixed c, so its sampling window applies to z0 instead. */
function samplingAt(moment: DensityMoment): Sampling {
  const sampling = {
    ...samplingFields(moment),
    noise: noiseAt(moment),
    draft: false,
    take: takeAt(moment),
  };
  const { c, z0 } = sampling;
  return moment.settled('julia') ? { ...sampling, c: null, z0: z0 ?? c } : sampling;
}

/** A description leaves out the turn, unless the clip uses it. */
function describe(
  moment: DensityMoment,
  { mode, sampling }: DensityPicture,
): Record<string, unknown> {
  const planes = Object.keys(TURN_KEYS) as (keyof typeof TURN_KEYS)[];
  const turns = planes.some((plane) => isEver(moment.clip, plane, (angle) => angle !== 0));
  const values = Object.entries(writtenKeys(moment, DENSITY.modes[mode]));
  return {
    ...Object.fromEntries(values.filter(([key]) => turns || !(key in TURN_KEYS))),
    'sampling.noise': sampling.noise,
    'sampling.c': sampling.c,
    'sampling.z0': sampling.z0,
  };
}

export const DENSITY: PictureKind<DensityPicture, DensityMoment> = {
  modes: Object.fromEntries(
    Object.entries(MODES).map(([name, mode]) => [name, keysFor(mode)]),
  ) as Record<DensityModeName, PictureKeyTable>,
  home: (map, power) => map.orbitHome(power),
  autos: DENSITY_AUTOS,
  pictureAt: densityPictureAt,
  describe,
  legend: (picture, _, moment) => densityLegend(picture, () => moment.settled('color.domain').name),
  ground: ({ mode, color }) =>
    color.background ?? (MODES[mode].hasPalette ? endOf(strongestOf(color.palette), 0) : undefined),
  projection: ({ turn }) =>
    Object.values(turn).some((angle) => angle !== 0) ? turnedAxes(turn) : undefined,
  isTranslucent,
  isEverTranslucent: (mode, { tracks }) =>
    tracks['color.background'].some(({ value }) =>
      showsAlpha(mode, value, tracks['color.palette']),
    ),

  check({ tracks, size }, report) {
    for (const { value: mode, place } of tracks.mode) {
      if (!place || !isDensityMode(mode) || fitsLimits(mode, size)) continue;
      const limit = `${grouped(mostPixelsOf(mode))} pixels, and ${grouped(DENSITY_LIMITS.side)} a side`;
      report.add(place, `a ${mode} frame has at most ${limit}. Lower the size.`);
      break;
    }
  },

  whyIdle(key, { tracks }) {
    const isRanged = tracks['color.range'].every(({ value }) => value !== null);
    const isToning = ['color.tone', 'color.gamma', 'color.clip'].includes(key);
    return isRanged && isToning ? `${key} has no effect with color.range. Remove one.` : undefined;
  },

  warnings(clip) {
    if (clip.tracks['color.tone'].some(({ value }) => value === 'gamma' || value === 'auto'))
      return [];
    const message =
      'color.gamma has no effect on this tone. Remove it, or set color.tone to gamma.';
    return [{ place: whereStated(clip, 'color.gamma'), message }];
  },
};
