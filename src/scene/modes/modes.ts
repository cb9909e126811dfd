import type { Mode, ModeKind, TableName, DensityMode, EscapeMode } from './mode.js';

interface Choices extends Pick<DensityMode, 'channels' | 'tinted' | 'iterations' | 'gamma'> {
  /**
   * Extra tables of keys, besides those that every density mode has and those that channels or a tint add.
   */
  readonly keys?: readonly TableName[];
}

/** Red, green and blue. */
const TINT_PLANES = 3;

/** A density mode, with the facts that follow from its choices. */
function densityMode({ keys = [], ...choices }: Choices): DensityMode {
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

/** The escape-time picture. It is made in tiles, so it keeps no sums. */
const escape: EscapeMode = {
  kind: 'escape',
  keys: ['escapeColor', 'measures'],
  planes: 0,
  home: (map, power) => map.home(power),
};

/** One density, shown through a palette. */
const buddhabrot = densityMode({
  channels: 1,
  tinted: false,
  iterations: 1000,
  // Steeper than the square root, which flattens the figure.
  gamma: 0.8,
  keys: ['palette'],
});

/** Three densities, each with its own iteration limit, shown as red, green and blue. */
const nebulabrot = densityMode({
  channels: 3,
  tinted: false,
  iterations: 5000,
  // A flatter tone curve would blend the three channels into gray.
  gamma: 1.25,
});

/** One density, shown in the mean color of the orbits that hit each pixel. */
const flame = densityMode({ channels: 1, tinted: true, iterations: 1000, gamma: 0.7 });

export const MODES = { escape, buddhabrot, nebulabrot, flame } satisfies Record<string, Mode>;

type Modes = typeof MODES;

/** The names of the modes of some kinds. */
export type ModeName<Kind extends ModeKind = ModeKind> = {
  [Name in keyof Modes]: Modes[Name]['kind'] extends Kind ? Name : never;
}[keyof Modes];

export const MODE_NAMES = Object.keys(MODES) as [ModeName, ...ModeName[]];

export function isOfKind<Kind extends ModeKind>(
  name: ModeName,
  kind: Kind,
): name is ModeName & ModeName<Kind> {
  return MODES[name].kind === kind;
}
