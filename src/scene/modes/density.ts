import type { TableName, DensityMode } from './mode.js';

interface Choices extends Pick<DensityMode, 'channels' | 'tinted' | 'iterations' | 'gamma'> {
  /** The tables that it reads besides those of every density, its channels and its tint. */
  readonly keys?: readonly TableName[];
}

/** Red, green and blue. */
const TINT_PLANES = 3;

/** A density mode, with the facts that follow from its choices. */
export function densityMode({ keys = [], ...choices }: Choices): DensityMode {
  const { channels, tinted } = choices;
  const only = (holds: boolean, table: TableName): TableName[] => (holds ? [table] : []);
  return {
    ...choices,
    kind: 'density',
    keys: [
      'turn',
      'orbits',
      ...only(channels > 1, 'channels'),
      'sampling',
      ...keys,
      ...only(tinted, 'domain'),
      'tone',
    ],
    planes: channels + (tinted ? TINT_PLANES : 0),
    home: (map, power) => map.orbitHome(power),
  };
}
