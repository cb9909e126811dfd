import { itemsOf, parsed, textOf } from '../../keys/node.js';
import { parseReal, real, tupleOf, type ValueType } from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';

/** x1, y1, x2, y2, as in CSS. */
type BezierPoints = readonly [number, number, number, number];
export type Ease = 'linear' | 'hold' | 'smooth' | BezierPoints;

/** With x at thirds, time runs evenly along the curve, so these are t², 2t − t² and 3t² − 2t³. */
const EASES: Readonly<Record<string, Ease>> = {
  linear: 'linear',
  in: [1 / 3, 0, 2 / 3, 1 / 3],
  out: [1 / 3, 2 / 3, 2 / 3, 1],
  'in-out': [1 / 3, 0, 2 / 3, 1],
  hold: 'hold',
  smooth: 'smooth',
};
export const EASE_NAMES = Object.keys(EASES);
const OVERSHOOT = 10;

export const easeNamed = (text: string): string | undefined =>
  EASE_NAMES.find((name) => findName(text, [name, `ease-${name}`]));

export const ease: ValueType<Ease> = {
  schema: {
    type: ['string', 'array'],
    items: real(-OVERSHOOT, OVERSHOOT).schema,
    examples: EASE_NAMES,
    accepts: { names: EASE_NAMES.flatMap((name) => [name, `ease-${name}`]) },
    narrower: tupleOf(4),
  },
  read(node) {
    if (!Array.isArray(node.value)) {
      const text = textOf(node);
      const name = easeNamed(text);
      if (!name) throw new Mistake(unknownName('ease', text, EASE_NAMES));
      return EASES[name]!;
    }
    const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = itemsOf(node, 4, '[0.4, 0, 0.2, 1]').map((item) =>
      parsed(item, parseReal),
    );
    if ([x1, x2].some((x) => x < 0 || x > 1) || [y1, y2].some((y) => Math.abs(y) > OVERSHOOT)) {
      const cure = `Keep each x from 0 to 1, and each y within ±${OVERSHOOT}.`;
      throw new Mistake(`these Bézier points [x1, y1, x2, y2] are out of range. ${cure}`);
    }
    return [x1, y1, x2, y2];
  },
};
