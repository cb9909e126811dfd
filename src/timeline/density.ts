// The parts of a picture that only the density modes have.
import {
  ANGLE_KEYS,
  CHANNEL_NAMES,
  COUNTING_KEYS,
  DENSITY_COLOR_KEYS,
  SAMPLING_KEYS,
} from '../scene/keys/density-keys.js';
import { settled } from './auto.js';
import { densityModeAt } from './density-defaults.js';
import { fieldReader } from './fields.js';
import type { Channel, DensityPicture, Sampling } from './frame.js';
import type { Moment } from './moment.js';
import { takeAt } from './neighbors.js';

const channelReaders = CHANNEL_NAMES.map((name) => fieldReader(COUNTING_KEYS, `channels.${name}.`));
const turnFields = fieldReader(ANGLE_KEYS, 'view.turn.');
const samplingFields = fieldReader(SAMPLING_KEYS);
const colorFields = fieldReader(DENSITY_COLOR_KEYS);

export function densityAt(
  moment: Moment,
): Pick<DensityPicture, 'turn' | 'channels' | 'sampling' | 'domain' | 'color'> {
  const { channels, tinted } = densityModeAt(moment);
  const gains =
    channels === 1 ? [1] : CHANNEL_NAMES.map((name) => settled(moment, `channels.${name}.gain`));
  return {
    turn: turnFields(moment),
    channels: channels === 1 ? [onlyChannelAt(moment)] : channelReaders.map((read) => read(moment)),
    sampling: samplingAt(moment),
    domain: tinted ? settled(moment, 'color.domain').formula : null,
    color: { ...colorFields(moment), gains },
  };
}

function onlyChannelAt(moment: Moment): Channel {
  return {
    iterations: settled(moment, 'iterations'),
    minIterations: settled(moment, 'sampling.min-iterations'),
    orbits: settled(moment, 'orbits'),
  };
}

/** A Julia set has a fixed c, so its sampling window applies to z0 instead. */
function samplingAt(moment: Moment): Sampling {
  const sampling = { ...samplingFields(moment), draft: false, take: takeAt(moment) };
  const { c, z0 } = sampling;
  return settled(moment, 'julia') ? { ...sampling, c: null, z0: z0 ?? c } : sampling;
}
