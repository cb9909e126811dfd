import { FormulaError, parseFormula, RESERVED_NAMES } from '../../formula/parse.js';
import type { Formula } from '../../formula/tree.js';
import type { ExactComplex } from '../../numeric/complex.js';
import { LIMITS } from '../limits.js';
import { Mistake } from '../messages/mistakes.js';
import { findName, nearestName, unknownName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import type { Node } from '../yaml/document.js';
import { plainSigns } from './numbers.js';
import { complex, textOf, type PictureType, type ValueType } from './value-type.js';

export interface SceneMap {
  /** A built-in map's name, or the formula as typed. */
  readonly name: string;
  readonly formula: Formula;
  /** The maps that a hybrid takes in turn. */
  readonly steps?: readonly SceneMap[];
}

/** A formula's text, with typographic signs such as × and ² converted to ASCII. */
export function formulaText(node: Node): string {
  return plainSigns(textOf(node))
    .replace(/[·×⋅∗]/g, '*')
    .replace(/[÷∕]/g, '/')
    .replaceAll('π', 'pi')
    .replace(/⁻?[⁰¹²³⁴-⁹]+/g, (raised) => `^${plainSigns(raised.normalize('NFKC'))}`);
}

/** The mistake, with its carets under the part of the formula that is wrong. */
export function placed(error: FormulaError, node: Node): Mistake {
  const text = formulaText(node);
  const { source, start, end } = node.place;
  const offset = plainSigns(source.text.slice(start, end)).indexOf(text);
  const at = start + offset + error.index;
  const length = /^\w+/.exec(text.slice(error.index))?.[0].length ?? 1;
  const place = offset < 0 ? node.place : { source, start: at, end: at + length };
  return new Mistake(`${error.message}.`, place);
}

/**
 * The value type of a formula of z and c, or one of `names`. `what` is the noun for such a name in messages.
 */
export function formulaOr(
  what: string,
  names: readonly string[],
  named: (name: string) => SceneMap,
  example: string,
): PictureType<SceneMap> {
  return {
    form: 'formula',
    schema: {
      type: 'string',
      examples: [...names, example],
      accepts: { names, variables: ['prev'] },
    },
    read(node, context) {
      const text = formulaText(node);
      const name = findName(text, names);
      if (name) return named(name);
      try {
        return { name: text, formula: parseFormula(text, context.params) };
      } catch (error) {
        if (!(error instanceof FormulaError)) throw error;
        if (names.length > 0 && (/^[a-z]{4,}$/i.test(text) || nearestName(text, names)))
          throw new Mistake(unknownName(what, text, names), node.place);
        throw placed(error, node);
      }
    },
  };
}

/** A formula, or a word that stands for one. */
export const namedFormula = (formulas: Readonly<Record<string, string>>): PictureType<SceneMap> =>
  formulaOr(
    'name',
    Object.keys(formulas),
    (name) => ({ name, formula: parseFormula(formulas[name]!, []) }),
    'z - 1',
  );

/** A formula of c and z0. In its tree, z0 goes by the name `z`. */
export function parseDomain(text: string, params: readonly string[] = []): SceneMap {
  // The space after z keeps the length, and so the offsets in error messages.
  return { name: text, formula: parseFormula(text.replace(/\bz0\b/gi, 'z '), params) };
}

export const domain: PictureType<SceneMap> = {
  form: 'formula',
  schema: { type: 'string', examples: ['c', 'z0', 'c - z0'], accepts: { variables: [] } },
  read(node, context) {
    const text = formulaText(node);
    try {
      const running = text.search(/\bz\b/i);
      if (running < 0) return parseDomain(text, context.params);
      throw new FormulaError('an orbit has one color, so z cannot choose it. Use z0 or c', running);
    } catch (error) {
      if (!(error instanceof FormulaError)) throw error;
      const message = error.message.replace('one of z,', 'one of z0,');
      throw placed(new FormulaError(message, error.index), node);
    }
  },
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
