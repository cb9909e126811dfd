/** The values that a command line or a program lays over a scene. */
import { LIMITS } from '../keys/limits.js';
import type { Node } from '../keys/node.js';
import { parseSize } from '../keys/numbers.js';
import { parseReal } from '../keys/value-type.js';
import { Mistake, type Place, type Report } from '../messages/mistakes.js';
import { findName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import { scaled, sizeText, type Size } from '../numeric/size.js';
import { readDocument } from './yaml/document.js';
import { TOO_DEEP } from './yaml/syntax.js';

/** Values from the command line or a program, which replace the scene's for the whole clip. */
export interface Overrides {
  /** Each is `key.path=value`. */
  readonly set?: readonly string[];
  /** Each is `key.path=a,b,c`. */
  readonly vary?: readonly string[];
  readonly size?: string;
  /** Multiplies the size, after any other override of it. */
  readonly scale?: string;
  readonly fps?: string;
  /** The program that decodes the sound, if not the usual one. */
  readonly ffmpeg?: string;
  /** Messages write this before an option's name. Default: `--`. */
  readonly optionPrefix?: string;
}

/** Each override as a scene of one key, lowest priority first. */
export function overrideScenes(overrides: Overrides, report: Report): Node[] {
  const { set = [], vary = [], size, fps, optionPrefix = '--' } = overrides;
  const options = [
    ...set.map((text) => ({ name: 'set', text })),
    ...vary.map((text) => ({ name: 'vary', text })),
  ];
  if (size !== undefined) options.push({ name: 'size', text: `size=${size}` });
  if (fps !== undefined) options.push({ name: 'fps', text: `fps=${fps}` });

  // Only lists, mappings and quoted text are YAML, so that #102030 is not a comment.
  function valueAt(place: Place): Node {
    const written = place.source.text.slice(place.start).trim();
    return /^[[{"']/.test(written)
      ? readDocument(place.source, report, place.start)
      : { place, value: written };
  }
  return options.flatMap(({ name, text }) => {
    const source = { name: optionPrefix + name, text, isOption: true };
    const equals = text.indexOf('=');
    const key = { source, start: 0, end: equals };
    const place = { source, start: equals + 1, end: text.length };
    if (equals < 1) {
      report.add(
        place,
        `expected key=value, such as ${name === 'vary' ? 'julia=0,-1,i' : 'view.zoom=100'}.`,
      );
      return [];
    }
    const path = text.slice(0, equals).split('.');
    if (path.length > LIMITS.nesting) report.fail(key, TOO_DEEP);
    if (findName(path[0]!, ['shots', 'extends']))
      report.fail(key, `${path[0]!} cannot be overridden. Change it in the scene.`);
    const leaf = name === 'vary' ? commaList(place, valueAt) : valueAt(place);
    const nested = nestedNode(path, leaf, key);
    return name === 'vary' ? nestedNode(['vary'], nested, key) : nested;
  });
}

/** A value within the sections of a dotted key, which is written at `key`. */
export const nestedNode = (path: readonly string[], leaf: Node, key: Place): Node =>
  path.reduceRight<Node>(
    (child, name) => ({ place: key, value: new Map([[name.trim(), { ...child, key }]]) }),
    leaf,
  );

/** The values from `place` on, between the commas that stand outside all brackets. */
function commaList({ source, start, end }: Place, valueAt: (place: Place) => Node): Node {
  const items: Node[] = [];
  for (let [from, at, depth] = [start, start, 0]; at <= end; at++) {
    const character = source.text.charAt(at);
    depth += Number(/[[({]/.test(character)) - Number(/[\])}]/.test(character));
    if (at < end && (character !== ',' || depth > 0)) continue;
    items.push(
      valueAt({ source: { ...source, text: source.text.slice(0, at) }, start: from, end: at }),
    );
    from = at + 1;
  }
  return { place: { source, start, end }, value: items };
}

/** `size` times the override's factor, if there is one. */
export function rescaled(size: Size, overrides: Overrides, report: Report): Size {
  const { scale: text, optionPrefix = '--' } = overrides;
  if (text === undefined) return size;
  const source = { name: `${optionPrefix}scale`, text, isOption: true };
  const result = report.attempt({ source, start: 0, end: text.length }, () => {
    const factor = parseReal(text);
    if (!(factor > 0))
      throw new Mistake(`${quoted(text)} is not above 0. Use a factor such as 0.5.`);
    // The factor is capped: past 1e9 every size is over the limit anyway, and could print with an exponent.
    return parseSize(sizeText(scaled(size, Math.min(factor, 1e9))));
  });
  return result ?? size;
}

/**
 * Sides are whole numbers, so two sizes have the same shape if rounding a side by a pixel explains the gap.
 */
function isSameShape(a: Size, b: Size): boolean {
  return Math.abs(a.width * b.height - a.height * b.width) <= Math.max(a.width, a.height);
}

/**
 * A note if the overrides change the aspect ratio. `own` is the scene's size, and `size` the overridden one.
 */
export function shapeNotes(own: Size | undefined, size: Size, overrides: Overrides): string[] {
  if (!own || isSameShape(own, size)) return [];
  const { optionPrefix = '--' } = overrides;
  const factor = Math.min(size.width, size.height) / Math.min(own.width, own.height);
  return [
    `the size ${sizeText(size)} changes the shape of the scene, which is ${sizeText(own)}. ` +
      `To keep the shape, use ${optionPrefix}scale ${Number(factor.toPrecision(4))} instead`,
  ];
}
