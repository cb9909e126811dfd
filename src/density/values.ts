/** The types of value that only a density's keys have. */
import { FormulaError, parseFormula } from '../formula/parse.js';
import { parsedFormula, type SceneMap } from '../keys/formula.js';
import { window } from '../keys/geometry.js';
import { LIMITS } from '../keys/limits.js';
import { itemsOf, parsed, textOf, type Node } from '../keys/node.js';
import { parseReal, real, tupleOf, type PictureType } from '../keys/value-type.js';
import { Mistake } from '../messages/mistakes.js';
import { findName, unknownName } from '../messages/spelling.js';
import type { Rectangle } from '../numeric/complex.js';

export const TONE_NAMES = ['sqrt', 'linear', 'log', 'log2', 'gamma'] as const;

type Pair = readonly [number, number];
/** A named curve, or points on one. */
export type Tone = (typeof TONE_NAMES)[number] | readonly Pair[];

const LEVEL = real(0, 1).schema;

function readPair(node: Node, example: string): Pair {
  const [first = 0, second = 0] = itemsOf(node, 2, example).map((item) => parsed(item, parseReal));
  return [first, second];
}

function readCurve(items: readonly Node[]): Pair[] {
  if (items.length < 2 || items.length > LIMITS.tonePoints) {
    const example = '[[0, 0], [0.3, 0.6], [1, 1]]';
    throw new Mistake(`a curve has from 2 to ${LIMITS.tonePoints} points, such as ${example}.`);
  }
  const points = items.map((item) => readPair(item, '[0.3, 0.6]'));
  points.forEach((point, index) => {
    const { place } = items[index]!;
    if (point.some((level) => level < 0 || level > 1)) {
      throw new Mistake('this point is out of range. Keep both numbers from 0 to 1.', place);
    }
    if (index > 0 && point[0] <= points[index - 1]![0]) {
      throw new Mistake('this point is out of order. Make the first numbers rise.', place);
    }
  });
  return points;
}

export const tone: PictureType<Tone> = {
  form: 'tone',
  schema: {
    type: ['string', 'array'],
    examples: TONE_NAMES,
    accepts: { names: [...TONE_NAMES, 'log^2', 'log²'] },
    narrower: {
      minItems: 2,
      maxItems: LIMITS.tonePoints,
      items: { type: 'array', items: LEVEL, ...tupleOf(2) },
    },
  },
  read(node) {
    if (Array.isArray(node.value)) return readCurve(node.value);
    const text = textOf(node);
    const name = findName(text, ['log^2']) ? 'log2' : findName(text, TONE_NAMES);
    if (name) return name;
    throw new Mistake(unknownName('tone', text, TONE_NAMES));
  },
};

/** The levels that become black and white, or 'metered' to choose them from the frame's own density. */
export type Levels = Pair | 'metered';

export const levels: PictureType<Pair> = {
  form: 'levels',
  schema: {
    type: ['array', 'string'],
    items: LEVEL,
    examples: [[0.05, 0.95]],
    accepts: {},
    narrower: tupleOf(2),
  },
  read(node) {
    const [low, high] = readPair(node, '[0.05, 0.95]');
    if (low >= 0 && low < high && high <= 1) return [low, high];
    throw new Mistake('these levels are out of range. Use 0 ≤ low < high ≤ 1, like [0.05, 0.95].');
  },
};

/** The product of the four sides of the windows of c and z0 must fit a double. */
const FARTHEST_EDGE = 1e50;

/** A window converted to doubles, since orbits are sampled in double precision. */
export const rectangle: PictureType<Rectangle> = {
  form: 'rectangle',
  schema: { ...window.schema, accepts: {} },
  read(node, context) {
    const written = window.read(node, context);
    const along = (axis: 're' | 'im'): Pair => {
      const [low = 0, high = 0] = written[axis].map(Number).sort((a, b) => a - b);
      if (Math.max(-low, high) > FARTHEST_EDGE) {
        throw new Mistake(`this window is too large. Keep ${axis} within ±1e50.`);
      }
      if (high - low > 1 / FARTHEST_EDGE) return [low, high];
      throw new Mistake(`this window is too narrow to draw from. Widen ${axis}.`);
    };
    return { re: along('re'), im: along('im') };
  },
};

/** A formula of c and z0. In its tree, z0 goes by the name `z`. */
export function parseDomain(text: string, params: readonly string[] = []): SceneMap {
  // The space after z keeps the length, and so the offsets in error messages.
  return { name: text, formula: parseFormula(text.replace(/\bz0\b/gi, 'z '), params) };
}

export const domain: PictureType<SceneMap> = {
  form: 'formula',
  schema: { type: 'string', examples: ['c', 'z0', 'c - z0'], accepts: { variables: [] } },
  read(node, { params }) {
    function parse(text: string): SceneMap {
      const running = text.search(/\bz\b/i);
      if (running < 0) return parseDomain(text, params);
      throw new FormulaError('an orbit has one color, so z cannot choose it. Use z0 or c', running);
    }
    return parsedFormula(node, parse, (message) => message.replace('one of z,', 'one of z0,'));
  },
};
