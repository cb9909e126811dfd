/** The values of `drive` and `params`: formulas that move keys, and the numbers that formulas name. */
import { RESERVED_NAMES } from '../../formula/parse.js';
import { point } from '../../keys/expression.js';
import { LIMITS } from '../../keys/limits.js';
import type { Node } from '../../keys/node.js';
import { type ValueType } from '../../keys/value-type.js';
import { quoted } from '../../messages/wording.js';
import type { ExactComplex } from '../../numeric/complex.js';

/** The values in nested sections, by dotted key. */
export function leavesOf(node: Node, path = ''): [string, Node][] {
  if (!(node.value instanceof Map)) return path ? [[path, node]] : [];
  return [...node.value].flatMap(([name, child]) =>
    leavesOf(child, path ? `${path}.${name}` : name),
  );
}

/** The formulas as they are written, by dotted key. Keys may be dotted, or nested as in the scene. */
export const drives: ValueType<readonly (readonly [path: string, formula: Node])[]> = {
  schema: {
    type: ['object', 'null'],
    additionalProperties: { description: 'A formula, such as value + 0.2 * bass.' },
    examples: [{ julia: '0.7885 * exp(2*pi*i*u)' }],
  },
  read: (node) => leavesOf(node),
};

export const params: ValueType<Readonly<Record<string, ExactComplex>>> = {
  schema: {
    type: ['object', 'null'],
    additionalProperties: { ...point.schema, description: 'A real or complex number.' },
    narrower: {
      maxProperties: LIMITS.params,
      propertyNames: {
        pattern: `^<<$|^(?!(?:${RESERVED_NAMES.join('|')})$)[A-Za-z][A-Za-z0-9_]*$`,
      },
    },
  },
  read(node, context) {
    const values: [string, ExactComplex][] = [];
    for (const [name, child] of node.value instanceof Map ? node.value : []) {
      const taken = RESERVED_NAMES.includes(name) || name in Object.prototype;
      if (taken || !/^[a-z]\w*$/i.test(name)) {
        const cure = taken
          ? 'It already has a meaning; choose another.'
          : 'Use a letter, then letters, digits or _.';
        context.report.add(
          child.key ?? child.place,
          `${quoted(name)} cannot name a param. ${cure}`,
        );
      }
      const value = context.report.attempt(child.place, () => point.read(child, context));
      if (value) values.push([name, value]);
    }
    return Object.fromEntries(values);
  },
};
