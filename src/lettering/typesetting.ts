/** A caption, and where each of its lines stands in the frame. */
import { recent } from '../cache/recent.js';
import type { Size } from '../numeric/size.js';
import type { Color } from '../palette/palette.js';
import { capHeight, drawable, lineOf, type ShapedLine } from './font.js';

/** A caption is cut off at this length. Inserted values can make it far longer than any frame can show. */
export const MOST_CHARACTERS = 4000;
/**
 * How many captions' lines and pixels are cached: twice as many as a scene may have, since some change in
 * every frame.
 */
export const MOST_KEPT = 64;

/** The places of a 3 × 3 grid, row by row. */
export const PLACES = [
  'top-left',
  'top',
  'top-right',
  'left',
  'center',
  'right',
  'bottom-left',
  'bottom',
  'bottom-right',
] as const;

export interface Caption {
  readonly say: string;
  readonly place: (typeof PLACES)[number];
  /** The font size (one em), as a share of the frame's shorter side. */
  readonly size: number;
  readonly color: Color;
  readonly opacity: number;
}

/** The distance from the frame's edges, as a share of its shorter side. */
const MARGIN = 0.04;
/** In ems: the room that a line takes above its baseline, and below. */
const LEADING = { above: 1, below: 0.3 };

/** In pixels, from the top left. */
interface SetLine {
  readonly line: ShapedLine;
  readonly left: number;
  readonly baseline: number;
}

export interface SetCaption {
  readonly caption: Caption;
  /** In pixels. */
  readonly em: number;
  readonly lines: readonly SetLine[];
}

/**
 * How many of the characters fit on a line, but at least one. The search doubles from short lines, so its
 * cost depends on the line's length and not on the paragraph's.
 */
function fitting(characters: readonly string[], room: number): number {
  const fits = (count: number): boolean =>
    lineOf(characters.slice(0, count).join('')).width <= room;
  let [most, over] = [1, Math.min(2, characters.length)];
  while (over > most && fits(over)) {
    most = over;
    over = Math.min(2 * over, characters.length);
  }
  while (over - most > 1) {
    const middle = (most + over) >> 1;
    if (fits(middle)) most = middle;
    else over = middle;
  }
  return most;
}

/** Breaks at a space where it can, and else within a word. `room` is in ems. */
function wrapped(paragraph: string, room: number): ShapedLine[] {
  const lines: ShapedLine[] = [];
  for (let rest = Array.from(paragraph); ;) {
    const count = fitting(rest, room);
    if (count >= rest.length) return [...lines, lineOf(rest.join(''))];
    const space = rest.lastIndexOf(' ', count);
    lines.push(lineOf(rest.slice(0, space > 0 ? space : count).join('')));
    rest = rest.slice(space > 0 ? space + 1 : count);
  }
}

/** Cached, because most captions have the same text in frame after frame. */
const wrappings = recent<ShapedLine[]>(MOST_KEPT);

const linesOf = (say: string, room: number): ShapedLine[] =>
  wrappings(`${room} ${say}`, () =>
    drawable(say.slice(0, MOST_CHARACTERS))
      .split('\n')
      .flatMap((paragraph) => wrapped(paragraph, room)),
  );

/** Captions that share a place stand one under another. */
export function setCaptions(captions: readonly Caption[], { width, height }: Size): SetCaption[] {
  const side = Math.min(width, height);
  const margin = MARGIN * side;
  return PLACES.flatMap((place, index) => {
    const [across, down] = [(index % 3) / 2, Math.floor(index / 3) / 2];
    let [depth, last] = [0, 0];
    const stacked = captions
      .filter((caption) => caption.place === place && caption.size > 0)
      .map((caption) => {
        const em = caption.size * side;
        const lines = linesOf(caption.say, (width - 2 * margin) / em).map((line) => {
          depth += last === 0 ? em * capHeight() : last * LEADING.below + em * LEADING.above;
          last = em;
          return { line, left: margin + across * (width - 2 * margin - em * line.width), depth };
        });
        return { caption, em, lines };
      });
    const top = margin + down * (height - 2 * margin - depth);
    // A baseline between two rows of pixels would blur the foot of every letter.
    return stacked.map(({ lines, ...rest }) => ({
      ...rest,
      lines: lines.map(({ line, left, depth: below }) => ({
        line,
        left,
        baseline: Math.round(top + below),
      })),
    }));
  });
}
