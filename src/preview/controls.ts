/** The page's controls, from the same tables as the schema, and the values that they show. */
import { pathIn, type PictureKey } from '../keys/key.js';
import { rangeOf, type Form } from '../keys/value-type.js';
import { strongestOf } from '../numeric/weighted.js';
import { hexText } from '../palette/color-spaces.js';
import { PALETTE_NAMES } from '../palette/named.js';
import { memberAt } from '../picture/fields.js';
import { flattened } from '../review/recording.js';
import { keysOf, pathsIn, trackAt } from '../scene/keys/by-path.js';
import { CAPTIONS } from '../scene/keys/caption-keys.js';
import { PICTURE_KEYS, type ModeName } from '../scene/keys/keys.js';
import { MARKS } from '../scene/keys/mark-keys.js';
import { periodOf } from '../scene/loop.js';
import { indexHeldAt, type Scene } from '../scene/scene.js';
import { flow } from '../scene/yaml/print.js';
import { describeAt } from '../timeline/describe.js';
import { momentsAt } from '../timeline/moment.js';
import { inWords, isBlend } from '../timeline/words.js';
import type { Host } from '../viewer/viewing.js';
import type { Control, Slider, Values } from './protocol.js';
import { partAt, shotKey } from './shots.js';

/** Value forms with no control. A font names a file, and the others are lists. */
const UNCONTROLLED: readonly Form[] = ['rectangle', 'levels', 'font'];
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
  if (least > 0 && (motion === 'geometric' || most / least > SPAN.whole))
    return { least, most: Math.min(most, SPAN.logarithmic), isWhole, isLogarithmic: true };
  if (most - least <= SPAN.whole) return linear(least, most);
  const reach = isWhole ? SPAN.whole : SPAN.usual;
  return linear(Math.max(least, -reach), Math.min(most, reach));
}

/** Camera keys have no control, since the user moves the camera on the picture itself. */
function controlOf(scene: Scene, path: string): Control | string | undefined {
  const { key } = trackAt(scene, path);
  const drive = scene.drives[path] ?? scene.drives[`${path}.0`];
  if (drive || !isControlled(key) || key.motion === 'camera') return drive?.text;
  const { description } = key;
  const { form, schema } = key.valueType;
  if (form === 'palette') return { description, kind: 'choice', options: PALETTE_NAMES };
  return {
    description,
    kind: form === 'choice' || form === 'color' ? form : 'text',
    options:
      schema.enum?.map(String) ??
      (schema.examples ?? []).filter((word) => typeof word === 'string'),
    slider: sliderOf(scene, path),
  };
}

/** Formats a list in scene syntax. A blend has no such syntax, so it is described in words. */
function listText(list: unknown[]): string {
  if (isBlend(list)) return inWords(list);
  const items = list.map((item) => (Array.isArray(item) ? listText(item) : flow(String(item))));
  return `[${items.join(', ')}]`;
}

/** The word that turns a key off. */
const offWord = ({ valueType }: PictureKey<unknown>): string =>
  String(valueType.schema.examples?.[0]);

/** A picture's values as text, by dotted key. Includes the keys that `render info` omits while they are off. */
function textsOf(
  scene: Scene,
  seconds: number,
  iterations: number | undefined,
): Map<string, string> {
  const values = describeAt(scene, seconds) as { mode: ModeName };
  const omitted = {
    layers: undefined,
    shots: undefined,
    panels: undefined,
    fade: undefined,
    text: undefined,
  };
  const texts = new Map(flattened({ ...values, ...omitted }, '', listText));
  for (const path of keysOf(values.mode)) {
    const key = PICTURE_KEYS[path];
    const isAbsent = ![...texts.keys()].some((other) => `${other}.`.startsWith(`${path}.`));
    if (key.initial === 0 && isAbsent) texts.set(path, '0');
    if (key.initial === null && (isAbsent || texts.get(path) === 'none'))
      texts.set(path, offWord(key));
  }
  if (iterations !== undefined && values.mode === 'escape')
    texts.set('iterations', String(iterations));
  // A mark's control shows its words as the scene writes them, and not as the frame prints them.
  for (const [name, { label }] of Object.entries(scene.marks))
    texts.set(pathIn(MARKS, name, 'label'), label[indexHeldAt(label, seconds)]!.value);
  return texts;
}

/** A caption's values, also while it is not on screen. */
function captionTexts(scene: Scene, seconds: number): [string, string][] {
  const moment = strongestOf(momentsAt(scene, seconds));
  return Object.keys(scene.captions).flatMap((name) => {
    const caption = memberAt(moment, CAPTIONS, name);
    const values = { ...caption, color: hexText(caption.color), font: undefined };
    return flattened(values, `${CAPTIONS.section}.${name}`, listText);
  });
}

/** The values that the page lists. A film's are those of its shot on screen, and then its own captions. */
export const valuesShown: Required<Host>['describe'] = (
  whole,
  time,
  { isPlaying, iterations },
): Values => {
  const { scene, seconds, shot } = partAt(whole, time);
  const owners = [
    {
      scene,
      start: shotKey(shot),
      texts: [...textsOf(scene, seconds, iterations), ...captionTexts(scene, seconds)],
    },
    ...(shot === undefined ? [] : [{ scene: whole, start: '', texts: captionTexts(whole, time) }]),
  ];
  const controls = (): (readonly [string, Control | string])[] =>
    owners.flatMap(({ scene: owner, start }) =>
      pathsIn(owner).flatMap((path) => {
        const control = controlOf(owner, path);
        return control ? [[start + path, control] as const] : [];
      }),
    );
  return {
    shot: shotKey(shot),
    texts: owners.flatMap(({ start, texts }) =>
      texts.map(([path, text]) => [start + path, text] as const),
    ),
    ...(!isPlaying && { controls: Object.fromEntries(controls()) }),
  };
};
