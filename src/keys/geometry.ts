/** The values of sizes, zooms and windows. */
import { Mistake } from '../messages/mistakes.js';
import { grouped, quoted } from '../messages/wording.js';
import { isSameNumber, log10Of } from '../numeric/decimal-text.js';
import { shorterSide, sizeText, type Size } from '../numeric/size.js';
import { LIMITS } from './limits.js';
import { itemsOf, parsed, partOf, type Node } from './node.js';
import {
  NAMED_SIZES,
  parseInches,
  parseCoordinate,
  parseDecimal,
  parseSize,
  parseWhole,
} from './numbers.js';
import {
  inNotation,
  listOf,
  orWord,
  real,
  tupleOf,
  whole,
  withSchema,
  type PictureType,
  type Schema,
  type ValueType,
} from './value-type.js';

/** A rectangle of the plane. Each end is decimal text. */
export interface Window {
  readonly re: readonly [string, string];
  readonly im: readonly [string, string];
}

export const size: ValueType<Size> = {
  schema: {
    type: ['string', 'array'],
    items: inNotation('decimal'),
    examples: ['1280x720', ...Object.keys(NAMED_SIZES)],
    accepts: { notation: 'size' },
    narrower: { ...tupleOf(2), items: whole(1, LIMITS.side).schema },
  },
  read: (node) =>
    Array.isArray(node.value)
      ? parseSize(
          itemsOf(node, 2, '1280x720')
            .map((side) => parsed(side, parseWhole))
            .join('x'),
        )
      : parsed(node, parseSize),
};

/** A size in pixels, or on paper. */
export type FrameSize = Size | { readonly inches: Size };

export const frameSize: ValueType<FrameSize> = {
  schema: {
    ...size.schema,
    examples: ['1280x720', ...Object.keys(NAMED_SIZES), '90x60cm', '36x24in'],
    accepts: { notation: 'frameSize' },
  },
  read(node, context) {
    const inches = typeof node.value === 'string' && parseInches(node.value);
    return inches ? { inches } : size.read(node, context);
  },
};

/** The pixels of a size on paper. */
export function pixelsOnPaper(inches: Size, dpi: number): Size {
  const pixels = { width: Math.round(inches.width * dpi), height: Math.round(inches.height * dpi) };
  const made = `at ${dpi} dpi this is ${sizeText(pixels)} pixels`;
  if (shorterSide(pixels) < 1)
    throw new Mistake(`${made}. Use a larger size, or raise output.dpi.`);
  if (Math.max(pixels.width, pixels.height) <= LIMITS.side) return pixels;
  throw new Mistake(
    `${made}, and a frame has at most ${grouped(LIMITS.side)} pixels a side. Use a smaller size, or lower output.dpi.`,
  );
}

/** log10 of the least zoom. */
export const LEAST_DECADES = -100;

/** Decimal text, since a zoom may be far past a double's range. */
export function parseZoom(text: string): string {
  const decimal = parseDecimal(text);
  if (log10Of(decimal) > LIMITS.exponent) {
    throw new Mistake(`${quoted(text)} is too large a zoom. Use 1e${LIMITS.exponent} or less.`);
  }
  if (!decimal.startsWith('-') && log10Of(decimal) >= LEAST_DECADES) return decimal;
  throw new Mistake(`${quoted(text)} is too small a zoom. Use 1e-100 or more; 1 spans 4 units.`);
}

export const zoom: PictureType<string> = {
  form: 'zoom',
  schema: { ...inNotation('decimal'), narrower: { minimum: Number(`1e${LEAST_DECADES}`) } },
  read: (node) => parsed(node, parseZoom),
};

const span = listOf(real(-1e300, 1e300), [0, 100]);

/** Two different numbers, or none. */
export const valueRange: PictureType<readonly number[] | null> = withSchema(
  orWord(
    {
      ...span,
      read(node, context) {
        const ends = span.read(node, context);
        if (ends[0] !== ends[1]) return ends;
        throw new Mistake('this range is empty. Give two different ends.');
      },
    },
    ['none'],
    null,
  ),
  { type: ['array', 'string', 'null'] },
);

const range = (axis: string): Schema => ({
  description: `The least and greatest ${axis} part, such as [-2, 1].`,
  type: 'array',
  items: inNotation('decimal'),
  narrower: tupleOf(2),
});

function readRange(node: Node): [string, string] {
  const [from = '', to = ''] = itemsOf(node, 2, '[-2, 1]').map((end) =>
    parsed(end, parseCoordinate),
  );
  if (isSameNumber(from, to)) {
    throw new Mistake('this range is empty. Give two different ends.', node.place);
  }
  return [from, to];
}

export const window: ValueType<Window> = {
  schema: {
    type: 'object',
    properties: { re: range('real'), im: range('imaginary') },
    required: ['re', 'im'],
    additionalProperties: false,
  },
  read(node, { report }) {
    const re = report.attempt(node.place, () => readRange(partOf(node, 're')));
    return { re: re ?? ['0', '1'], im: readRange(partOf(node, 'im')) };
  },
};
