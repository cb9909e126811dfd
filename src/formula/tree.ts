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

/** A formula over the complex numbers, as plain data. `abs` is the modulus; `floor` and `fract` take the real part. */
export type Formula =
  /** A literal, `i`, `pi` or `e`. */
  | { readonly kind: 'number'; readonly re: number; readonly im: number }
  /** `z`, `c`, `k`, or a name from `params`. */
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'negate'; readonly operand: Formula }
  | { readonly kind: 'call'; readonly name: FunctionName; readonly operand: Formula }
  | { readonly kind: Operator; readonly left: Formula; readonly right: Formula };

export function children(node: Formula): readonly Formula[] {
  if ('operand' in node) return [node.operand];
  return 'left' in node ? [node.left, node.right] : [];
}

/** Whether the node, or any node below it, passes the test. */
export function contains(node: Formula, test: (node: Formula) => boolean): boolean {
  return test(node) || children(node).some((child) => contains(child, test));
}

export function mentions(node: Formula, ...names: string[]): boolean {
  return contains(node, (part) => part.kind === 'name' && names.includes(part.name));
}

/** Whether a node takes a number apart, so that it has no complex derivative. */
export const splitsParts = (node: Formula): boolean =>
  node.kind === 'min' ||
  (node.kind === 'call' && ['abs', 're', 'im', 'floor', 'fract'].includes(node.name));
