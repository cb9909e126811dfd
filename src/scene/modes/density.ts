import {
  CHANNEL_KEYS,
  CHANNEL_NAMES,
  DOMAIN_KEYS,
  ORBIT_KEYS,
  SAMPLING_KEYS,
  TONE_KEYS,
} from '../keys/density-keys.js';
import type { PictureKeyTable } from '../keys/key.js';
import type { DensityMode } from './mode.js';

interface Choices extends Pick<DensityMode, 'channels' | 'tinted' | 'iterations' | 'gamma'> {
  /** Those that it reads besides the keys of every density, its channels and its tint. */
  readonly keys?: PictureKeyTable;
}

/** A density mode, with the facts that follow from its choices. */
export function densityMode({ keys, ...choices }: Choices): DensityMode {
  const { channels, tinted } = choices;
  return {
    ...choices,
    kind: 'density',
    keys: {
      ...ORBIT_KEYS,
      ...(channels > 1 && CHANNEL_KEYS),
      ...SAMPLING_KEYS,
      ...keys,
      ...(tinted && DOMAIN_KEYS),
      ...TONE_KEYS,
    },
    planes: channels + (tinted ? CHANNEL_NAMES.length : 0),
    home: (map, power) => map.orbitHome(power),
  };
}
