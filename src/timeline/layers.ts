/** The layers of an escape picture's color. */
import { paletteFor, type Coloring } from '../kernel/measures/coloring.js';
import { DEFAULT_PALETTE } from '../palette/named.js';
import { LAYER_KEY_NAMES, LAYERS, type LayerKeyName } from '../scene/keys/color-keys.js';
import { pathIn } from '../scene/keys/group.js';
import type { Layer } from './frame.js';
import { sampled, type Moment } from './moment.js';

export function layerAt(moment: Moment, name: string): Layer {
  const read = (key: LayerKeyName, auto?: unknown): unknown =>
    sampled(moment, pathIn(LAYERS, name, key), auto);
  // A layer with a blend mode is mostly meant to lighten and darken, so its default palette is gray.
  const usual = read('blend') === 'normal' ? paletteFor(read('by') as Coloring) : 'gray';
  const values = LAYER_KEY_NAMES.map((key) => [key, read(key, usual ?? DEFAULT_PALETTE)]);
  return Object.fromEntries(values) as Layer;
}

export const layersAt = (moment: Moment): Layer[] =>
  Object.keys(moment.scene.layers).map((name) => layerAt(moment, name));
