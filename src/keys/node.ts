/** A value as it was typed, and the ways to take it apart. */
import { Mistake, type Place } from '../messages/mistakes.js';
import { DECIMAL_COMMA } from './numbers.js';

/** A value as it was typed, with aliases expanded. Scalars stay text, so no digit is lost. */
export interface Node {
  readonly place: Place;
  readonly value: string | Node[] | Map<string, Node>;
  /** Where its key is, in a mapping. */
  readonly key?: Place;
  /** Whether the node was merged in by `<<`, in which case an explicit key overrides it. */
  readonly merged?: boolean;
}

export function childOf(node: Node, key: string): Node | undefined {
  if (typeof node.value === 'string') return undefined;
  return Array.isArray(node.value) ? node.value[Number(key)] : node.value.get(key);
}

export const itemsIn = (node: Node | undefined): Node[] =>
  Array.isArray(node?.value) ? node.value : [];

export const entriesIn = (node: Node | undefined): [string, Node][] =>
  node?.value instanceof Map ? [...node.value] : [];

export function textOf({ value, place }: Node): string {
  if (typeof value !== 'string') throw new Mistake('expected one value here, not several.', place);
  if (value === '') throw new Mistake('a value is missing here. Add it.', place);
  return value;
}

/** Parses a node's text, placing any mistake at that node. */
export function parsed<T>(node: Node, parse: (text: string) => T): T {
  try {
    return parse(textOf(node));
  } catch (error) {
    throw error instanceof Mistake && !error.place ? new Mistake(error.message, node.place) : error;
  }
}

export function itemsOf(node: Node, count: number, example: string): Node[] {
  const { value, place } = node;
  if (Array.isArray(value) && value.length === count) return value;
  const split = Array.isArray(value) && value.length > count;
  const comma = split && /(?<![.\d])\d+,\d/.test(place.source.text.slice(place.start, place.end));
  const cure = comma ? DECIMAL_COMMA : `Write it like ${example}.`;
  throw new Mistake(`expected a list of ${count} numbers. ${cure}`, place);
}

export function partOf(node: Node, key: string): Node {
  const part = childOf(node, key);
  if (!part) throw new Mistake(`"${key}" is missing here. Add it.`, node.place);
  return part;
}

export type Tree = string | Tree[] | Section;
export interface Section {
  [key: string]: Tree;
}

/** A node without its places. */
export function plain({ value }: Node): Tree {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(plain);
  return Object.fromEntries([...value].map(([name, child]) => [name, plain(child)]));
}

/** Plain values as nodes, all at one place. */
export function nodeOf(tree: Tree, place: Place): Node {
  if (typeof tree === 'string') return { place, value: tree };
  if (Array.isArray(tree)) return { place, value: tree.map((item) => nodeOf(item, place)) };
  return {
    place,
    value: new Map(Object.entries(tree).map(([name, child]) => [name, nodeOf(child, place)])),
  };
}
