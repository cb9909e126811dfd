/** Plain values as YAML text, in either style. */
import {
  Document,
  isCollection,
  isPair,
  isScalar,
  isSeq,
  parse,
  visit,
  YAMLError,
  type Scalar,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { LIMITS } from '../../keys/limits.js';
import type { Section, Tree } from '../../keys/node.js';
import { put } from './tree.js';

type Value = string | Mapping | readonly Value[];
export interface Mapping {
  readonly [key: string]: Value;
}

const isList = (value: Value): value is readonly Value[] => Array.isArray(value);

const isMapping = (value: Value): boolean => typeof value !== 'string' && !isList(value);

/** Text that needs no quotes in block style or flow style, and is safe in any encoding. */
const NEEDS_NO_QUOTES = /^(?!- |-$)[\w(+.-]([\w ()+*/^.-]*[\w()+*/^.-])?$/;

export const escapedUnit = (unit: string): string =>
  `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A scalar as YAML. Any character past ASCII stands within double quotes, and is escaped if it cannot be seen. */
function scalar(text: string, quoted = false): string {
  if (!quoted && NEEDS_NO_QUOTES.test(text)) return text;
  return JSON.stringify(text).replace(/[\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]/g, escapedUnit);
}

/** Parses the text typed into a key's control. Brackets make a list, except in a caption's or a label's words. */
export function typedValue(key: string, text: string): Tree {
  if (!text.startsWith('[') || /\.(say|label)$/.test(key)) return text;
  try {
    return parse(text, { schema: 'failsafe' }) as Tree;
  } catch (error) {
    // The key's own reader says what is wrong with the text.
    if (error instanceof YAMLError || error instanceof ReferenceError) return text;
    throw error;
  }
}

/** Values by dotted key, as nested sections. */
export function nested(values: Readonly<Record<string, string>>): Mapping {
  const top: Section = {};
  for (const [key, text] of Object.entries(values)) put(top, key, typedValue(key, text));
  return top;
}

/** A value in YAML's flow style. With `quoted`, the text is valid JSON as well. */
export function flow(value: Value, quoted = false): string {
  if (typeof value === 'string') return scalar(value, quoted);
  if (isList(value)) return `[${value.map((item) => flow(item, quoted)).join(', ')}]`;
  return `{ ${flowPairs(value, quoted)} }`;
}

export function flowPairs(entries: Mapping, quoted = false): string {
  return Object.entries(entries)
    .map(([key, value]) => `${flow(key, quoted)}: ${flow(value, quoted)}`)
    .join(', ');
}

export const indented = (lines: readonly string[], columns: number): string[] =>
  lines.map((line) => ' '.repeat(columns) + line);

/** `step` is the indentation of each level. */
export function block(entries: Mapping, step = 2): string[] {
  return Object.entries(entries).flatMap(([key, value]) => {
    if (typeof value === 'string' || (isList(value) && !value.every(isMapping)))
      return `${scalar(key)}: ${flow(value)}`;
    const inner = isList(value)
      ? value.flatMap((item) => listItem(block(item as Mapping, step)))
      : block(value, step);
    return [`${scalar(key)}:`, ...indented(inner, step)];
  });
}

/** Lines as one item of a block list. `gap` is the number of columns from the dash to the item. */
export function listItem([first = '', ...rest]: readonly string[], gap = 2): string[] {
  return ['-'.padEnd(gap) + first, ...indented(rest, gap)];
}

/** A value of `longest` characters or more is written once, and then as an alias. */
function printed(top: Section, longest: number): string {
  const document = new Document(top, { schema: 'failsafe', aliasDuplicateObjects: false });
  const written = new Map<string, Scalar | YAMLMap | YAMLSeq>();
  visit(document, {
    Value(role, node, path) {
      const json = JSON.stringify(node);
      const earlier = written.get(json);
      if (role === 'key') return undefined;
      if (earlier) return document.createAlias(earlier);
      if (json.length >= longest) written.set(json, node);
      // As in the manual, a list of plain values takes one line, and so does a keyframe's section.
      if (isCollection(node) && (isSeq(node) || (role === 'value' && path.some(isSeq))))
        node.flow = node.items.every((item) => isScalar(isPair(item) ? item.value : item));
      return undefined;
    },
  });
  return document.toString({ lineWidth: 0 });
}

/**
 * A whole scene as YAML. Aliases make it harder to edit, so only very long values get one, unless the text
 * would pass the limit on size.
 */
export function sceneText(top: Section): string {
  const text = printed(top, 4000);
  return text.length <= LIMITS.sceneBytes ? text : printed(top, 16);
}
