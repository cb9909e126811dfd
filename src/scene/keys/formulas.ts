/** The values of `drive` and `params`: formulas that move keys, and the numbers that formulas name. */
import { parseFormula, RESERVED_NAMES } from '../../formula/parse.js';
import type { Formula } from '../../formula/tree.js';
import { parsedFormula } from '../../keys/formula.js';
import { LIMITS } from '../../keys/limits.js';
import type { Node } from '../../keys/node.js';
import { parseDecimal } from '../../keys/numbers.js';
import { complex, type ValueType } from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import type { ExactComplex } from '../../numeric/complex.js';
import { SIGNALS } from '../../sound/signals.js';

/** The variables of a drive, besides k and the params. They shadow a param of the same name. */
export const DRIVE_NAMES = ['t', 'u', 'value', ...SIGNALS] as const;

/** A formula that gives a key its value. */
export interface Drive {
  readonly text: string;
  readonly formula: Formula;
  /** Literals that a double cannot hold, as decimal text, keyed by their placeholder names in the formula. */
  readonly literals: Readonly<Record<string, string>>;
}

const LITERAL = /(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)([ij]?)(?![\w.])/gi;
const OUTGROWS_DOUBLE = /[\d.]{16}|e[+-]?\d{3}/i;

function parseDrive(text: string, params: readonly string[]): Drive {
  const literals: Record<string, string> = {};
  const named = text.replace(LITERAL, (whole, digits: string, imaginary: string) => {
    if (!OUTGROWS_DOUBLE.test(digits)) return whole;
    const name = `$${Object.keys(literals).length.toString(36)}`;
    literals[name] = parseDecimal(digits);
    // Padding to the same length keeps the offsets in error messages right.
    return (imaginary ? `(${name}*i)` : name).padEnd(whole.length);
  });
  const names = new Set([...DRIVE_NAMES, ...params, ...Object.keys(literals)]);
  return { text, formula: parseFormula(named, [...names], []), literals };
}

/** A message that lists the known names leaves out the literals' placeholders. */
const withoutLiterals = (message: string): string => message.replace(/, \$\w+/g, '');

export const readDrive = (node: Node, params: readonly string[]): Drive =>
  parsedFormula(node, (text) => parseDrive(text, params), withoutLiterals);

function leavesOf(node: Node, path: string): [string, Node][] {
  if (Array.isArray(node.value))
    throw new Mistake('write one formula here, not a list.', node.place);
  if (typeof node.value === 'string') return path ? [[path, node]] : [];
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
  read: (node) => leavesOf(node, ''),
};

export const params: ValueType<Readonly<Record<string, ExactComplex>>> = {
  schema: {
    type: ['object', 'null'],
    additionalProperties: { ...complex.schema, description: 'A real or complex number.' },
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
      const value = context.report.attempt(child.place, () => complex.read(child, context));
      if (value) values.push([name, value]);
    }
    return Object.fromEntries(values);
  },
};
