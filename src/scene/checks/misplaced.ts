/** Advice on a key or a word that has a meaning, but not where it was written. */
import { findMap } from '../../formula/maps.js';
import type { Node } from '../../keys/node.js';
import { findName } from '../../messages/spelling.js';
import { quoted } from '../../messages/wording.js';
import { CLIP_KEYS, COMPOUND_KEYS, KEYFRAME_KEYS, PICTURE_KEYS } from '../keys/keys.js';

const inReview = (path: string): number => Number(path.startsWith('review.'));
/** The keys under `review` come last, since they share their names with other keys. */
const PATHS = Object.keys({ ...CLIP_KEYS, ...PICTURE_KEYS, ...COMPOUND_KEYS }).sort(
  (a, b) => inReview(a) - inReview(b),
);

/** The value as it was typed, if it is short and may stand in braces. */
function typedValue({ place: { source, start, end }, value }: Node): string {
  const text = source.text.slice(start, end).trim();
  const fits = /^[[{"'].{0,40}$|^[^,\n]{1,40}$/.test(text);
  return value !== '' && fits && (typeof value === 'string' || /^[[{]/.test(text)) ? text : '…';
}

/** `view: { zoom: 5 }` for view.zoom. */
function nested(path: string, value: string): string {
  const [first, ...rest] = path.split('.');
  return `${first!}: ${rest.reduceRight((inner, name) => `{ ${name}: ${inner} }`, value)}`;
}

export function misplacedKey(written: string, node: Node, inKeyframe: boolean): string | undefined {
  const start = `${quoted(written)} does not belong here.`;
  if (findName(written, Object.keys(KEYFRAME_KEYS))) return `${start} Put it in a keyframe.`;
  const home = PATHS.find((path) => findName(written, [path, path.split('.').at(-1)!]));
  if (!home) return undefined;
  if (inKeyframe && home in CLIP_KEYS) {
    return `${start} It holds for the whole clip: put ${home} at the top of the scene.`;
  }
  const { source } = node.place;
  const value = typedValue(node);
  if (source.isOption && !inKeyframe) return `${start} Write ${source.name} ${home}=${value}.`;
  if (!home.includes('.')) return `${start} Move it out of this section, by indenting it less.`;
  const cause = written.includes('.')
    ? 'a scene nests its keys, with no dots. Put'
    : `${start} It is ${home}: put`;
  return `${cause} it under "${home.split('.')[0]!}:", as in ${nested(home, value)}.`;
}

/** Advice for a scene that gives a map's name, or "julia", as its mode. */
export function misplacedMode(written: string): string | undefined {
  const start = `${quoted(written)} is not a mode.`;
  if (findName(written, ['julia', 'julia-set'])) {
    return `${start} For a Julia set, give its c with the key julia, as in julia: -0.8+0.156i.`;
  }
  const name = written.toLowerCase();
  return findMap(name) && `${start} Write map: ${name}.`;
}
