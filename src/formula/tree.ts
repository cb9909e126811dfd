/** A formula as a tree of plain data, and ways to build and search one. */

export const FUNCTIONS = [
  'sin',
  'cos',
  'tan',
  'sinh',
  'cosh',
  'tanh',
  'exp',
  'log',
  'sqrt',
  'conj',
  'abs',
  're',
  'im',
  'floor',
  'fract',
] as const;

export type FunctionName = (typeof FUNCTIONS)[number];

/** `min` is the lesser of the real parts. */
export const OPERATORS = ['+', '-', '*', '/', '^', 'min'] as const;
export type Operator = (typeof OPERATORS)[number];

/**
 * A literal, `i`, `pi` or `e`. Its exact value is the shortest decimal of each part, unless it has `digits`
 * or a `source`.
 */
export interface Constant {
  readonly kind: 'number';
  readonly re: number;
  readonly im: number;
  /** The text of a real literal that a double cannot hold. */
  readonly digits?: string;
  /** A formula that gives the value to any precision. */
  readonly source?: Formula;
}

/** A formula over the complex numbers, as plain data. `abs` is the modulus; `floor` and `fract` take the real part. */
export type Formula =
  | Constant
  /** `z`, `c`, `k`, or a name from `params`. */
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'negate'; readonly operand: Formula }
  | { readonly kind: 'call'; readonly name: FunctionName; readonly operand: Formula }
  | { readonly kind: Operator; readonly left: Formula; readonly right: Formula }
  /** Step n of an orbit, from 0, is `maps[order[n % order.length]]`. See hybrid.ts. */
  | {
      readonly kind: 'hybrid';
      readonly maps: readonly Formula[];
      readonly order: readonly number[];
    };

/** The name of the orbit's previous point. It is not a valid param name, so a param may be called `prev`. */
export const PREV = '#prev';
/** The names whose values differ from orbit to orbit. */
export const ORBIT_NAMES = ['z', 'c', PREV];

export const real = (re: number): Constant => ({ kind: 'number', re, im: 0 });
export const named = (name: string): Formula => ({ kind: 'name', name });
export const negated = (operand: Formula): Formula => ({ kind: 'negate', operand });
export const applied = (name: FunctionName, operand: Formula): Formula => ({
  kind: 'call',
  name,
  operand,
});
export const joined = (left: Formula, kind: Operator, right: Formula): Formula => ({
  kind,
  left,
  right,
});

export function children(node: Formula): readonly Formula[] {
  if ('operand' in node) return [node.operand];
  if ('maps' in node) return node.maps;
  return 'left' in node ? [node.left, node.right] : [];
}

/** Whether the node, or any node below it, passes the test. */
export function contains(node: Formula, test: (node: Formula) => boolean): boolean {
  return test(node) || children(node).some((child) => contains(child, test));
}

export function mentions(node: Formula, ...names: string[]): boolean {
  return contains(node, (part) => part.kind === 'name' && names.includes(part.name));
}

/** The node, with `change` applied to each of its children. */
export function withChildren(node: Formula, change: (child: Formula) => Formula): Formula {
  if ('operand' in node) return { ...node, operand: change(node.operand) };
  if ('maps' in node) return { ...node, maps: node.maps.map((map) => change(map)) };
  return 'left' in node ? { ...node, left: change(node.left), right: change(node.right) } : node;
}

export function renamed(node: Formula, from: string, to: string): Formula {
  if (node.kind === 'name' && node.name === from) return { ...node, name: to };
  return withChildren(node, (child) => renamed(child, from, to));
}

/** Whether a node takes a number apart, so that it has no complex derivative. */
export const splitsParts = (node: Formula): boolean =>
  node.kind === 'min' ||
  (node.kind === 'call' && ['abs', 're', 'im', 'floor', 'fract'].includes(node.name));

/** The names in a formula, each once. */
export const namesIn = (node: Formula): string[] =>
  node.kind === 'name' ? [node.name] : [...new Set(children(node).flatMap(namesIn))];

/** Every field of a node. Given to `JSON.stringify`, the list fixes their order. */
const FIELDS = 'kind name re im digits source operand left right maps order'.split(' ');

export const isSameFormula = (a: Formula, b: Formula): boolean =>
  JSON.stringify(a, FIELDS) === JSON.stringify(b, FIELDS);
