/** The values of `map` and `function`. */
import { hybridOf, LONGEST_PERIOD } from '../formula/hybrid.js';
import { findMap, formulaMap, hybridMap, MAPS, type MapDefinition } from '../formula/maps.js';
import { hasDerivative, ROOTS_OF_UNITY } from '../formula/newton.js';
import { parseFormula } from '../formula/parse.js';
import { mentions, PREV, renamed, type Formula } from '../formula/tree.js';
import { Mistake } from '../messages/mistakes.js';
import { formulaOr, type SceneMap } from './formula.js';
import type { PictureType } from './value-type.js';

const MAP_NAMES = Object.entries(MAPS).flatMap(([name, { aliases }]) => [name, ...aliases]);

export function namedMap(name: string): SceneMap {
  return { name, formula: findMap(name)!.formula };
}

export function hybrid(steps: readonly SceneMap[]): SceneMap {
  if (steps.length === 1) return steps[0]!;
  const name = `[${steps.map((step) => step.name).join(', ')}]`;
  return { name, formula: hybridOf(steps.map(({ formula }) => formula)), steps };
}

/** A name, or a formula without params. */
export function mapFrom(name: string): SceneMap {
  if (findMap(name)) return namedMap(name);
  return { name, formula: renamed(parseFormula(name, ['prev']), 'prev', PREV) };
}

/** A map as a scene would write it: its name or formula, or a list of these for a hybrid. */
export const mapText = ({ name, steps }: SceneMap): string | string[] =>
  steps?.map((step) => step.name) ?? name;

export function definitionOf({ name, formula, steps }: SceneMap): MapDefinition {
  return steps ? hybridMap(steps.map(definitionOf)) : (findMap(name) ?? formulaMap(formula));
}

export const takesFunction = ({ name, steps }: SceneMap): boolean =>
  steps?.some(takesFunction) ?? findMap(name)?.ofFunction !== undefined;

/** A map's formula, in a scene whose `function` is f. */
export const formulaOf = (map: SceneMap, f: SceneMap): Formula =>
  takesFunction(map) ? definitionOf(map).ofFunction!(f.formula) : map.formula;

const single = formulaOr('map', MAP_NAMES, namedMap, 'z^3 - z + c');

const readStep: typeof single.read = (node, context) => {
  if (context.params.includes('prev')) return single.read(node, context);
  const { name, formula } = single.read(node, { ...context, params: ['prev', ...context.params] });
  return { name, formula: renamed(formula, 'prev', PREV) };
};

export const map: PictureType<SceneMap> = {
  form: 'formula',
  schema: {
    type: ['string', 'array'],
    items: single.schema,
    examples: [...single.schema.examples!, ['mandelbrot', 'burning-ship']],
    accepts: single.schema.accepts,
    narrower: { minItems: 1, maxItems: LONGEST_PERIOD },
  },
  read(node, context) {
    if (!Array.isArray(node.value)) return readStep(node, context);
    const { length } = node.value;
    if (length >= 1 && length <= LONGEST_PERIOD)
      return hybrid(node.value.map((step) => readStep(step, context)));
    throw new Mistake(
      `a hybrid has from 1 to ${LONGEST_PERIOD} steps, and this has ${length}. Write it like [mandelbrot, burning-ship].`,
    );
  },
};

const anyFunction = formulaOr('function', [], () => ROOTS_OF_UNITY, 'z^3 - 2*z + 2');

export const rootFunction: PictureType<SceneMap> = {
  ...anyFunction,
  read(node, context) {
    const f = anyFunction.read(node, context);
    if (!mentions(f.formula, 'z'))
      throw new Mistake('a function without z has no roots. Write one such as z^3 - 1.');
    if (hasDerivative(f.formula)) return f;
    throw new Mistake(
      `this function takes z apart, so it lacks the complex derivative that Newton's method needs. Leave out conj, abs, re, im, min and their like, or write the whole step as map, with "converge: true".`,
    );
  },
};
