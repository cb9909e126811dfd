/** A frame's captions, and the values that their words print. */
import { onceEach } from '../cache/once-each.js';
import { recent } from '../cache/recent.js';
import { exactValueOf } from '../formula/decimals.js';
import type { Expression } from '../keys/expression.js';
import { PARAM_PREFIX, partsOf } from '../keys/key.js';
import type { Section } from '../keys/node.js';
import { SAME_TIME } from '../keys/times.js';
import type { FontFile } from '../lettering/font.js';
import { MOST_CHARACTERS, type Caption } from '../lettering/typesetting.js';
import { nameFinder } from '../messages/spelling.js';
import { grouped } from '../messages/wording.js';
import { compactText } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { fixed } from '../numeric/exact.js';
import { nearestFrame } from '../numeric/rate.js';
import { withMinus } from '../numeric/signs.js';
import { clampedShare } from '../numeric/weighted.js';
import { memberAt } from '../picture/fields.js';
import { pathsIn, trackAt } from '../scene/keys/by-path.js';
import { CAPTIONS, FIELD, formulaInField } from '../scene/keys/caption-keys.js';
import { FRAME_KEYS } from '../scene/keys/keys.js';
import { MARKS } from '../scene/keys/mark-keys.js';
import type { Scene } from '../scene/scene.js';
import { valueAt } from '../scene/yaml/tree.js';
import type { SceneMoment } from './moment.js';
import { inWords, numberInWords, pointInWords, zoomInWords } from './words.js';
import { writtenAt } from './written.js';

const CLOCK = ['t', 'frame'];
/** An animated value is printed with a fixed number of decimals, so that the text does not jitter. */
const MOVING_DECIMALS = { real: 2, complex: 4 };
const MOST_DECIMALS = 999;
/** A formula's imaginary part is rounding error if it is below this. */
const ROUNDING = 1e-12;
const REMEMBERED_FIELDS = 1024;

/**
 * Looks up the key that a name in braces stands for, or '' if there is none. Lookups are cached, since a
 * scene's captions may name hundreds of keys in every frame.
 */
const fieldsOf = onceEach((scene: Scene) => {
  const isPrinted = (path: string): boolean =>
    !(path in FRAME_KEYS) &&
    [CAPTIONS, MARKS].every((group) => partsOf(group, path).member === undefined);
  const paths = pathsIn(scene).filter(isPrinted);
  const find = nameFinder([...CLOCK, ...paths]);
  const found = recent<string>(REMEMBERED_FIELDS);
  return (name: string): string =>
    found(name, () => find(name) ?? find(PARAM_PREFIX + name) ?? find(`view.${name}`) ?? '');
});

/** The same for a field's formula, which is false if there is none. */
const formulasOf = onceEach((scene: Scene) => {
  const found = recent<Expression | false>(REMEMBERED_FIELDS);
  return (text: string, hasDecimals: boolean): Expression | false =>
    found(
      `${hasDecimals} ${text}`,
      () => formulaInField(text, hasDecimals, Object.keys(scene.params)) ?? false,
    );
});

/** The fields that look like a key or a formula, and are neither in any of these scenes. */
export const unknownFieldsIn = (say: string, scenes: readonly Scene[]): string[] =>
  [...say.matchAll(FIELD)].flatMap(([, written = '', decimals]) => {
    const name = written.trim();
    const isMeant =
      /^\p{L}[\p{L}\p{N}_. -]*$/u.test(name) || (name !== '' && decimals !== undefined);
    const isKnown = scenes.some(
      (scene) => fieldsOf(scene)(name) || formulasOf(scene)(name, Boolean(decimals)),
    );
    return isMeant && !isKnown ? name : [];
  });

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
  const moves = track.length > 1 || path in scene.drives || scene.computed.includes(path);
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

function formulaText(moment: SceneMoment, expression: Expression, decimals?: number): string {
  const { re, im } = exactValueOf(expression.formula, moment.bindings(expression));
  if (!Number.isFinite(Number(re) + Number(im))) return '∞';
  const isReal = Math.abs(Number(im)) <= ROUNDING * Math.max(1, Math.abs(Number(re)));
  return isReal
    ? withMinus(fixed(re, decimals ?? MOVING_DECIMALS.real))
    : pointInWords(compactText({ re, im }), decimals ?? MOVING_DECIMALS.complex);
}

/** The picture whose values some words print. For a scene with shots or panels, it is the main one. */
export interface Depicted {
  readonly moment: SceneMoment;
  readonly iterations: number;
}

/** Words with their fields filled in. Times, params and formulas are those of `moment`, where it has them. */
export function filledIn(say: string, moment: SceneMoment, depicted: Depicted): string {
  let length = 0;
  function textOf(name: string, decimals?: number): string | undefined {
    const own = fieldsOf(moment.clip)(name);
    const isOwn = CLOCK.includes(own) || own.startsWith(PARAM_PREFIX);
    const source = isOwn ? moment : depicted.moment;
    const path = fieldsOf(source.clip)(name);
    if (path === 'iterations') return grouped(depicted.iterations);
    if (!path) {
      const expression = formulasOf(moment.clip)(name, decimals !== undefined);
      return expression ? formulaText(moment, expression, decimals) : undefined;
    }
    const { written, texts } = valuesOf(source);
    const key = `${path}:${decimals}`;
    if (!texts.has(key)) texts.set(key, fieldText(source, written, path, decimals));
    return texts.get(key);
  }
  return say.replace(FIELD, (whole, field?: string, decimals?: string) => {
    // The text is cut there anyway, and a field may print thousands of digits.
    if (length > MOST_CHARACTERS) return '';
    if (field === undefined) return whole.charAt(0);
    const text = textOf(field.trim(), decimals ? Number(decimals) : undefined) ?? whole;
    length += text.length;
    return text;
  });
}

/** Undefined outside the caption's own times. */
export function captionAt(
  moment: SceneMoment,
  name: string,
  depicted: Depicted,
): Caption | undefined {
  const { say, opacity, from, to, fade, font, shadow, ...style } = memberAt(moment, CAPTIONS, name);
  const { seconds, clip } = moment;
  if (seconds < from - SAME_TIME || (to !== 'end' && seconds > to - SAME_TIME)) return undefined;
  const left = Math.min(seconds - from, (to === 'end' ? clip.duration : to) - seconds);
  return {
    say: filledIn(say, moment, depicted),
    ...style,
    opacity: opacity * (fade > 0 && !clip.still ? clampedShare(left / fade) : 1),
    ...(shadow < 1 && { shadow }),
    ...((font as FontFile | undefined) && { font }),
  };
}

/** The captions that have any text. A transparent caption still holds its place among the others. */
export function captionsAt(moment: SceneMoment, depicted: Depicted): Caption[] {
  const captions = Object.keys(moment.clip.captions)
    .flatMap((name) => captionAt(moment, name, depicted) ?? [])
    .filter(({ say }) => say !== '');
  return captions.some(({ opacity }) => opacity > 0) ? captions : [];
}
