/** The values that are formulas. */
import { FormulaError, parseFormula } from '../formula/parse.js';
import type { Formula } from '../formula/tree.js';
import { Mistake, type Place } from '../messages/mistakes.js';
import { findName, nearestName, unknownName } from '../messages/spelling.js';
import { textOf, type Node } from './node.js';
import { plainSigns } from './numbers.js';
import type { PictureType } from './value-type.js';

export interface SceneMap {
  /** A built-in map's name, or the formula as typed. */
  readonly name: string;
  readonly formula: Formula;
  /** The maps that a hybrid takes in turn. */
  readonly steps?: readonly SceneMap[];
}

/** A formula's text, with typographic signs such as × and ² converted to ASCII. */
function formulaText(node: Node): string {
  return plainSigns(textOf(node))
    .replace(/[·×⋅∗]/g, '*')
    .replace(/[÷∕]/g, '/')
    .replaceAll('π', 'pi')
    .replace(/⁻?[⁰¹²³⁴-⁹]+/g, (raised) => `^${plainSigns(raised.normalize('NFKC'))}`);
}

/**
 * Parses a node's formula. A mistake has its carets under the part that is wrong, and `reworded` may change its
 * message.
 */
export function parsedFormula<T>(
  node: Node,
  parse: (text: string) => T,
  reworded = (message: string): string => message,
): T {
  const text = formulaText(node);
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw new Mistake(`${reworded(error.message)}.`, placeWithin(node, text, error.index));
  }
}

function placeWithin(node: Node, text: string, index: number): Place {
  const { source, start, end } = node.place;
  const offset = plainSigns(source.text.slice(start, end)).indexOf(text);
  const at = start + offset + index;
  const length = /^\w+/.exec(text.slice(index))?.[0].length ?? 1;
  return offset < 0 ? node.place : { source, start: at, end: at + length };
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
    read: (node, { params }) =>
      parsedFormula(node, (text) => {
        const name = findName(text, names);
        if (name) return named(name);
        try {
          return { name: text, formula: parseFormula(text, params) };
        } catch (error) {
          const isName =
            names.length > 0 && (/^[a-z]{4,}$/i.test(text) || nearestName(text, names));
          if (!(error instanceof FormulaError && isName)) throw error;
          throw new Mistake(unknownName(what, text, names), node.place);
        }
      }),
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
