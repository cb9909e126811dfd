/** A picture's values in writing: as a scene would write them, and in the frame's captions. */
import { onceEach } from '../cache/once-each.js';
import { recent } from '../cache/recent.js';
import { PARAM_PREFIX } from '../keys/key.js';
import { takesFunction } from '../keys/map.js';
import type { Section } from '../keys/node.js';
import { MOST_CHARACTERS, type Caption } from '../lettering/typesetting.js';
import { nameFinder } from '../messages/spelling.js';
import { grouped } from '../messages/wording.js';
import { approximate, compactText, type ExactComplex } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { nearestFrame } from '../numeric/rate.js';
import { strongestOf } from '../numeric/weighted.js';
import { hexText } from '../palette/color-spaces.js';
import { memberAt, printed } from '../picture/fields.js';
import { isEver } from '../picture/moment.js';
import { pathsIn, trackAt } from '../scene/keys/by-path.js';
import { CAPTIONS } from '../scene/keys/caption-keys.js';
import { COMMON_KEYS, type PictureKeyName } from '../scene/keys/keys.js';
import { convergesByDefault } from '../scene/map-defaults.js';
import type { Scene } from '../scene/scene.js';
import { valueAt } from '../scene/yaml/tree.js';
import { momentsAt, pictureAt, type MovingKey, type SceneMoment } from './moment.js';
import { inWords, numberInWords, pointInWords, withMinus, zoomInWords } from './words.js';

/** Whether a key is left out of the description, because the scene has no use for it. */
function isIdle(scene: Scene, key: string): boolean {
  const isAlways = (other: PictureKeyName, idle: unknown): boolean =>
    !isEver(scene, other, (value) => value !== idle);
  if (key === 'function') return !isEver(scene, 'map', takesFunction);
  if (key === 'converge') return isAlways(key, null) && !isEver(scene, 'map', convergesByDefault);
  return key.startsWith('view.stretch.') && isAlways('view.stretch.amount', 0);
}

const describedKeys = onceEach((scene: Scene) =>
  Object.entries(COMMON_KEYS).filter(([path]) => !isIdle(scene, path)),
);

type Values = Record<string, unknown>;

function writtenAt(moment: SceneMoment): Values {
  const picture = pictureAt(moment);
  const { dynamics, view } = picture;
  // These depend on more than their own key.
  const derived: Values = {
    z0: dynamics.z0,
    iterations: dynamics.iterations,
    'view.center': view.center,
    'view.zoom': view.zoom,
  };
  const common = describedKeys(moment.clip).map(
    ([path, key]) =>
      [path, printed(key, derived[path] ?? moment.settled(path as MovingKey))] as const,
  );
  const params = Object.entries(dynamics.params).map(
    ([name, value]) => [name, numberOrText(value)] as const,
  );
  // These keys come first.
  const values = { mode: null, map: null, power: null, params: Object.fromEntries(params) };
  for (const [path, value] of [
    ...common,
    ...Object.entries(moment.kind.describe(moment, picture)),
  ]) {
    const steps = path.split('.');
    const name = steps.pop()!;
    steps.reduce<Values>((outer, step) => (outer[step] ??= {}) as Values, values)[name] = value;
  }
  return values;
}

function numberOrText(value: ExactComplex): number | string {
  const { re, im } = approximate(value);
  return im === 0 ? re : compactText(value);
}

/**
 * The picture's values under the scene's keys. In a cross-fade, the strongest picture comes first, and
 * `layers` lists all the pictures.
 */
export function describeAt(scene: Scene, seconds: number): object {
  const moments = momentsAt(scene, seconds);
  const strongest = strongestOf(moments);
  const values = writtenAt(strongest);
  const captions = Object.keys(scene.captions).map((name) => {
    const caption = captionAt(strongest, name, values.iterations as number);
    return [name, { ...caption, color: hexText(caption.color) }] as const;
  });
  return {
    ...values,
    ...(captions.length > 0 && { text: Object.fromEntries(captions) }),
    ...(moments.length > 1 && {
      layers: moments.map(({ weight, value }) => ({ weight, ...writtenAt(value) })),
    }),
  };
}

/** `{key}`, `{key:decimals}`, or a doubled brace. */
const FIELD = /\{\{|\}\}|\{ *([\p{L}][\p{L}\p{N}_. -]*?) *(?::(\d{1,3}))?\}/gu;
const CLOCK = ['t', 'frame'];
/** An animated value is printed with a fixed number of decimals, so that the text does not jitter. */
const MOVING_DECIMALS = { real: 2, complex: 4 };
const MOST_DECIMALS = 999;
const REMEMBERED_FIELDS = 1024;

/**
 * Looks up the key that a name in braces stands for, or '' if there is none. Lookups are cached, since a
 * scene's captions may name hundreds of keys in every frame.
 */
const fieldsOf = onceEach((scene: Scene) => {
  const paths = pathsIn(scene).filter((path) => !path.startsWith(`${CAPTIONS.section}.`));
  const find = nameFinder([...CLOCK, ...paths]);
  const found = recent<string>(REMEMBERED_FIELDS);
  return (name: string): string =>
    found(name, () => find(name) ?? find(PARAM_PREFIX + name) ?? find(`view.${name}`) ?? '');
});

export const unknownFieldsIn = (say: string, scene: Scene): string[] =>
  [...say.matchAll(FIELD)].flatMap(([, name]) => (name && !fieldsOf(scene)(name) ? name : []));

/** All of a frame's captions print from the same values. */
const valuesOf = onceEach((moment: SceneMoment) => ({
  written: writtenAt(moment) as Section,
  texts: new Map<string, string>(),
}));

function fieldText(
  { clip: scene, seconds }: SceneMoment,
  values: Section,
  path: string,
  decimals?: number,
): string {
  if (path === 't') return numberInWords(seconds, decimals ?? MOVING_DECIMALS.real);
  if (path === 'frame') return String(nearestFrame(seconds, scene.fps));
  const value: unknown = valueAt(values, path);
  const { key, track } = trackAt(scene, path);
  const moves = track.length > 1 || path in scene.drives;
  const { form } = key.valueType;
  if (typeof value === 'number' && form === 'whole' && !decimals) return withMinus(grouped(value));
  if (typeof value === 'number')
    return numberInWords(value, decimals ?? (moves ? MOVING_DECIMALS.real : undefined));
  if (form === 'zoom') return zoomInWords(value as string, decimals);
  if (form !== 'complex' || typeof value !== 'string') return inWords(value);
  // A center is printed with enough digits to tell its pixels apart.
  const depth =
    path === 'view.center' ? log10Of(valueAt(values, 'view.zoom') as string) : undefined;
  const usual = MOVING_DECIMALS.complex + Math.max(0, Math.floor(depth ?? 0));
  const isAsTyped = !moves && depth === undefined && value.length < MOST_DECIMALS;
  return pointInWords(value, decimals ?? (isAsTyped ? undefined : Math.min(MOST_DECIMALS, usual)));
}

function captionAt(moment: SceneMoment, name: string, iterations: number): Caption {
  const { say, ...style } = memberAt(moment, CAPTIONS, name);
  let length = 0;
  function filled(whole: string, field?: string, decimals?: string): string {
    // The text is cut there anyway, and a field may print thousands of digits.
    if (length > MOST_CHARACTERS) return '';
    const path = field && fieldsOf(moment.clip)(field);
    if (!path) return field ? whole : whole.charAt(0);
    if (path === 'iterations') return grouped(iterations);
    const { written, texts } = valuesOf(moment);
    const text =
      texts.get(whole) ?? fieldText(moment, written, path, decimals ? Number(decimals) : undefined);
    texts.set(whole, text);
    length += text.length;
    return text;
  }
  return { say: say.replace(FIELD, filled), ...style };
}

/** The captions that have any text. A transparent caption still holds its place among the others. */
export function captionsAt(moment: SceneMoment, iterations: number): Caption[] {
  const captions = Object.keys(moment.clip.captions)
    .map((name) => captionAt(moment, name, iterations))
    .filter(({ say }) => say !== '');
  return captions.some(({ opacity }) => opacity > 0) ? captions : [];
}
