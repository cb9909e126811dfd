/** Turns a YAML document into nodes that know their places, with aliases and merges expanded. */
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  visit,
  type Alias,
  type Document,
  type ParsedNode,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { LIMITS } from '../../keys/limits.js';
import type { Node } from '../../keys/node.js';
import { DECIMAL_COMMA } from '../../keys/numbers.js';
import { whereIs, type Place, type Report, type Source } from '../../messages/mistakes.js';
import { grouped, quoted } from '../../messages/wording.js';
import { parseYaml, TOO_DEEP, TOO_MANY } from './syntax.js';

export function givenTwice(name: string, first: Node): string {
  const where = whereIs(first.key ?? first.place);
  return `${quoted(name)} is given twice, first ${where}. Remove one, or join the two.`;
}

/** Reads the YAML from `offset` on. An empty document gives a node whose value is ''. */
export function readDocument(source: Source, report: Report, offset = 0): Node {
  const document = parseYaml(source, offset, report);
  const targets = aliasTargets(document);
  const placeOf = ({ range: [start, end] }: ParsedNode): Place => ({ source, start, end });
  let [values, characters] = [0, 0];
  /** The keys that lead to the value being read. */
  const path: string[] = [];
  /** In a caption's words, curly quotes are part of the text, and are kept. */
  const isProse = (): boolean =>
    /^(say|label)$/i.test(path.at(-1) ?? '') || /^text$/i.test(path.at(-2) ?? '');

  function textIn({ source: text }: Scalar.Parsed, place: Place, keepsQuotes = false): string {
    if ((characters += text.length) <= LIMITS.characters)
      return keepsQuotes ? text.trim() : unquoted(text);
    const limit = `more than ${grouped(LIMITS.characters)} characters, with its aliases expanded`;
    return report.fail(place, `the scene has ${limit}. Repeat long values less often.`);
  }

  function convert(node: ParsedNode | null, outer: Place, depth: number, alias?: Place): Node {
    if (!node) return { place: outer, value: '' };
    const place = placeOf(node);
    if (depth > LIMITS.nesting) report.fail(alias ?? place, TOO_DEEP);
    if (++values > LIMITS.values) report.fail(alias ?? place, TOO_MANY);
    if (isAlias(node)) {
      const cure = `Mark an earlier value with &${node.source}.`;
      const target = targets.get(node) ?? report.fail(place, `unknown alias. ${cure}`);
      return convert(target, place, depth, alias ?? place);
    }
    if (isScalar(node)) return { place, value: textIn(node, alias ?? place, isProse()) };
    const inner = (child: ParsedNode | null, at = place): Node =>
      convert(child, at, depth + 1, alias);
    if (isSeq(node)) return { place, value: node.items.map((item) => inner(item)) };
    return { place, value: isMap(node) ? entries(node, inner) : '' };
  }

  function entries(
    map: YAMLMap.Parsed,
    inner: (child: ParsedNode | null, at: Place) => Node,
  ): Map<string, Node> {
    const own = new Map<string, Node>();
    const inherited = new Map<string, Node>();
    for (const [index, pair] of map.items.entries()) {
      const key = placeOf(pair.key);
      const name = isScalar(pair.key) ? textIn(pair.key, key) : '';
      if (name !== '<<') path.push(name);
      const node = { ...inner(pair.value, key), key };
      if (name !== '<<') path.pop();
      const comma = pair.value ? undefined : strayComma(map.items[index - 1]?.value, name, key);
      if (name === '<<') inherit(node, inherited);
      else if (comma) report.add(key, comma);
      else if (own.has(name)) report.add(key, givenTwice(name, own.get(name)!));
      else own.set(name, node);
    }
    return new Map([...inherited, ...own]);
  }

  function inherit(node: Node, inherited: Map<string, Node>): void {
    for (const { value } of Array.isArray(node.value) ? node.value : [node]) {
      if (!(value instanceof Map)) {
        report.add(node.key ?? node.place, '<< merges keys. Give it an alias of a mapping.');
        continue;
      }
      for (const [name, child] of value) {
        if (!inherited.has(name)) inherited.set(name, { ...child, merged: true });
      }
    }
  }

  return convert(document.contents, { source, start: offset, end: offset }, 0);
}

/**
 * Advice for a comma inside a value in { }, where YAML ends the value and takes the rest for a key. `before`
 * is the part before the comma.
 */
function strayComma(
  before: unknown,
  rest: string,
  { source, start, end }: Place,
): string | undefined {
  const first = isScalar(before) ? String(before.value) : '';
  const isTight = /^\d,\d/.test(source.text.slice(Math.max(0, start - 2), end));
  const isPair = [first, rest].every((text) => /^[+-]?[\d.]{1,40}(?:e[+-]?\d+)?$/i.test(text));
  if (isPair && (!isTight || `${first}${rest}`.includes('.'))) {
    return `in { }, a comma ends a value. Write a pair of numbers as [${first}, ${rest}].`;
  }
  return isTight ? `this comma splits a number. ${DECIMAL_COMMA}` : undefined;
}

/**
 * Resolves all aliases in one pass, since the library's own lookup walks the whole document for each alias.
 */
function aliasTargets(document: Document): Map<Alias, ParsedNode | undefined> {
  const anchors = new Map<string, ParsedNode>();
  const targets = new Map<Alias, ParsedNode | undefined>();
  visit(document, {
    Node(_, node) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node as ParsedNode);
    },
  });
  return targets;
}

/** Without invisible characters, or the curly quotes that YAML takes for part of the text. */
function unquoted(text: string): string {
  const visible = text.replace(/[\u00AD\u200B\u200E\u200F\u2060\uFEFF]/g, '').trim();
  return visible.replace(/^[“‘](.*)[”’]$/s, '$1');
}
