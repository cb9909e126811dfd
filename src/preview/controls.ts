/** The page's controls, from the same tables as the schema, and the values that they show. */
import { pathIn, type PictureKey } from '../keys/key.js';
import { rangeOf, type Form } from '../keys/value-type.js';
import { flattened } from '../review/recording.js';
import { keysOf, pathsIn, trackAt } from '../scene/keys/by-path.js';
import { CAPTIONS } from '../scene/keys/caption-keys.js';
import { PICTURE_KEYS, type ModeName } from '../scene/keys/keys.js';
import { periodOf } from '../scene/loop.js';
import { indexHeldAt, type Scene } from '../scene/scene.js';
import { flow } from '../scene/yaml/print.js';
import { describeAt } from '../timeline/describe.js';
import { inWords, isBlend } from '../timeline/words.js';
import type { Control, Slider } from './protocol.js';

/** Value forms with no control. A palette is chosen by swatch and could name a file; the others are lists. */
const UNCONTROLLED: readonly Form[] = ['palette', 'rectangle', 'levels', 'list', 'font'];
/**
 * A slider covers a range up to `whole` wide in full. A wider range is cut to ±`usual` (±`whole` for
 * integers), or gets a logarithmic scale that ends at `logarithmic` or below.
 */
const SPAN = { whole: 100, usual: 8, logarithmic: 1e8 };

export const isControlled = ({ valueType }: PictureKey<unknown>): boolean =>
  !UNCONTROLLED.includes(valueType.form);

function sliderOf(scene: Scene, path: string): Slider | undefined {
  const { valueType, motion } = trackAt(scene, path).key;
  if (valueType.form !== 'real' && valueType.form !== 'whole') return undefined;
  const [least, most] = rangeOf(valueType);
  const isWhole = valueType.form === 'whole';
  const period = periodOf(path, (other) => trackAt(scene, other).track);
  const linear = (from: number, to: number): Slider => ({
    least: from,
    most: to,
    isWhole,
    isLogarithmic: false,
  });
  if (period) return period > 2 ? linear(-period / 2, period / 2) : linear(0, period);
  if (least > 0 && (motion === 'geometric' || most > SPAN.whole))
    return { least, most: Math.min(most, SPAN.logarithmic), isWhole, isLogarithmic: true };
  if (most - least <= SPAN.whole) return linear(least, most);
  const reach = isWhole ? SPAN.whole : SPAN.usual;
  return linear(Math.max(least, -reach), Math.min(most, reach));
}

/** The scene's controls. Camera keys have none, since the user moves the camera on the picture itself. */
export function controlsOf(scene: Scene): Control[] {
  return pathsIn(scene).flatMap((path) => {
    const { key } = trackAt(scene, path);
    if (!isControlled(key) || key.motion === 'camera') return [];
    const { form, schema } = key.valueType;
    return {
      key: path,
      description: key.description,
      kind: form === 'choice' || form === 'color' ? form : 'text',
      options:
        schema.enum?.map(String) ??
        (schema.examples ?? []).filter((word) => typeof word === 'string'),
      slider: sliderOf(scene, path),
      drive: scene.drives[path]?.text,
    };
  });
}

/** Formats a list in scene syntax. A blend has no such syntax, so it is described in words. */
function listText(list: unknown[]): string {
  if (isBlend(list)) return inWords(list);
  const items = list.map((item) => (Array.isArray(item) ? listText(item) : flow(String(item))));
  return `[${items.join(', ')}]`;
}

/**
 * The picture's values as text, by dotted key. Includes the keys that `render info` omits while they are
 * off.
 */
export function valuesShown(scene: Scene, seconds: number): [string, string][] {
  const values = describeAt(scene, seconds) as { mode: ModeName };
  const shown = new Map(flattened({ ...values, layers: undefined }, '', listText));
  for (const path of keysOf(values.mode)) {
    const { initial, valueType } = PICTURE_KEYS[path];
    const off = valueType.schema.examples?.[0] === 'auto' ? 'auto' : 'none';
    const isAbsent = ![...shown.keys()].some((key) => `${key}.`.startsWith(`${path}.`));
    if (isAbsent && (initial === null || initial === 0))
      shown.set(path, initial === null ? off : '0');
  }
  // A caption's control shows the text as the scene writes it, and not as the frame prints it.
  for (const [name, { say }] of Object.entries(scene.captions))
    shown.set(pathIn(CAPTIONS, name, 'say'), say[indexHeldAt(say, seconds)]!.value);
  return [...shown];
}
