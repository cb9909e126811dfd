/** What `auto` stands for in each key that allows it, and so each key's final value. */
import { paletteFor } from '../kernel/measures/coloring.js';
import { DEFAULT_PALETTE } from '../palette/named.js';
import { PICTURE_KEYS, type PictureValue } from '../scene/keys/keys.js';
import type { MeasureKey } from '../scene/keys/measure-keys.js';
import type { ModeKind } from '../scene/modes/mode.js';
import { cameraAt } from './camera.js';
import { autoBailout, autoIterations, criticalPoint } from './defaults.js';
import { DENSITY_AUTOS, densityModeAt, densityPalette } from './density-defaults.js';
import {
  modeAt,
  valueOf,
  type Moment,
  type MovingKey,
  type Sampled,
  type Stated,
} from './moment.js';

/** The keys that allow `auto`, except those of a measure, which measures.ts fills in. */
type AutoKey = Exclude<
  { [K in MovingKey]: 'auto' extends PictureValue<K> ? K : never }[MovingKey],
  MeasureKey
>;
type Autos<Keys extends AutoKey> = { readonly [K in Keys]: (moment: Moment) => Stated<K> };

const BY_KIND: Record<ModeKind, Autos<'iterations' | 'color.palette'>> = {
  escape: {
    iterations: (moment) => autoIterations(cameraAt(moment).zoom),
    'color.palette': (moment) => paletteFor(valueOf(moment, 'color.by')) ?? DEFAULT_PALETTE,
  },
  density: {
    iterations: (moment) => densityModeAt(moment).iterations,
    'color.palette': densityPalette,
  },
};

const AUTOS: Autos<AutoKey> = {
  z0: criticalPoint,
  iterations: (moment) => BY_KIND[modeAt(moment).kind].iterations(moment),
  bailout: autoBailout,
  'color.palette': (moment) => BY_KIND[modeAt(moment).kind]['color.palette'](moment),
  ...DENSITY_AUTOS,
};

/** A key's value, with `auto` worked out, and rounded if it must be whole. */
export function settled<K extends MovingKey>(moment: Moment, key: K): Sampled<K> {
  const auto = (AUTOS as Partial<Record<MovingKey, (moment: Moment) => unknown>>)[key]?.(moment);
  // The cast is safe: the type of AUTOS gives each key the value that valueOf expects for it.
  const value: unknown = valueOf(moment, key, ...([auto] as never));
  const isWhole = PICTURE_KEYS[key].valueType.form === 'whole';
  return (isWhole ? Math.round(value as number) : value) as Sampled<K>;
}
