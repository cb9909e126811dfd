/** Reads `color.by`: a measure's name, or a formula of measures. */
import { FormulaError, parseFormula } from '../../formula/parse.js';
import { mentions } from '../../formula/tree.js';
import type { Coloring } from '../../kernel/measures/coloring.js';
import { isOfInside, MEASURE_NAMES } from '../../kernel/measures/table.js';
import { Mistake } from '../messages/mistakes.js';
import { findName, unknownName } from '../messages/spelling.js';
import { formulaText, placed } from './formula.js';
import type { PictureType } from './value-type.js';

export const coloring: PictureType<Coloring> = {
  form: 'coloring',
  schema: {
    type: 'string',
    examples: [...MEASURE_NAMES, 'smooth/40 + stripes'],
    accepts: { names: MEASURE_NAMES, variables: MEASURE_NAMES },
  },
  read(node, { params }) {
    const text = formulaText(node);
    const measure = findName(text, MEASURE_NAMES);
    if (measure) return measure;
    if (
      /^[a-z][\w-]*$/i.test(text) &&
      !params.includes(text) &&
      !MEASURE_NAMES.some((name) => text.startsWith(`${name}-`))
    )
      throw new Mistake(unknownName('color.by', text, MEASURE_NAMES));
    const free = MEASURE_NAMES.filter((name) => !params.includes(name));
    try {
      const formula = parseFormula(text, params, free);
      const measures = free.filter((name) => mentions(formula, name));
      const [inside, outside] = [
        measures.find(isOfInside),
        measures.find((name) => !isOfInside(name)),
      ];
      if (!inside || !outside) return { name: text, formula, measures };
      throw new Mistake(
        `${inside} exists only inside the set, and ${outside} only outside. Give each a layer of its own.`,
      );
    } catch (error) {
      throw error instanceof FormulaError ? placed(error, node) : error;
    }
  },
};
