/** A caption, and where each of its lines stands in the frame. */
import { recent } from '../cache/recent.js';
import { wholeOf, type Box } from '../numeric/box.js';
import type { Size } from '../numeric/size.js';
import type { Color } from '../palette/palette.js';
import { capHeight, drawable, lineOf, type FontFile, type ShapedLine } from './font.js';

/** A caption is cut off at this length. Inserted values can make it far longer than any frame can show. */
export const MOST_CHARACTERS = 4000;
/**
 * How many captions' pixels are cached: twice as many as a scene may have, since some change in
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
  /** A name, or the caption's middle as shares of the frame. */
  readonly place: (typeof PLACES)[number] | readonly number[];
  /** The font size (one em), as a share of the frame's shorter side. */
  readonly size: number;
  readonly color: Color;
  readonly opacity: number;
  /** Present if below 1. */
  readonly shadow?: number;
  readonly font?: FontFile;
  /** A part of the frame that it is set in, as if that were the whole. */
  readonly within?: Box;
}

/** The distance from the frame's edges, as a share of its shorter side. */
const MARGIN = 0.04;
/** In ems: the room that a line takes above its baseline, and below. */
export const LEADING = { above: 1, below: 0.3 };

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
 * How many of the characters fit on a line, but at least one. The search doubles from a usual line, so its
 * cost depends on the line's length and not on the paragraph's.
 */
function fitting(characters: readonly string[], room: number, font?: FontFile): number {
  if (room === Infinity) return characters.length;
  const fits = (count: number): boolean =>
    lineOf(characters.slice(0, count).join(''), font).width <= room;
  let [most, over] = [1, Math.min(Math.ceil(2 * Math.max(1, room)), characters.length)];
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
function wrapped(paragraph: string, room: number, font?: FontFile): ShapedLine[] {
  const lines: ShapedLine[] = [];
  for (let rest = Array.from(paragraph); ;) {
    const count = fitting(rest, room, font);
    if (count >= rest.length) return [...lines, lineOf(rest.join(''), font)];
    const space = rest.lastIndexOf(' ', count);
    lines.push(lineOf(rest.slice(0, space > 0 ? space : count).join(''), font));
    rest = rest.slice(space > 0 ? space + 1 : count);
  }
}

/** Cached, because most captions and labels have the same text in frame after frame. */
const wrappings = recent<ShapedLine[]>(8 * MOST_KEPT);

/** `room` is in ems. */
export const linesOf = (say: string, room: number, font?: FontFile): ShapedLine[] =>
  wrappings(`${font?.digest} ${room} ${say}`, () =>
    drawable(say.slice(0, MOST_CHARACTERS))
      .split('\n')
      .flatMap((paragraph) => wrapped(paragraph, room, font)),
  );

/** Sets captions that have the same place in the same box, one under another. */
function stacked(captions: readonly Caption[], frame: Size): SetCaption[] {
  const { place, within = wholeOf(frame) } = captions[0]!;
  const { width, height } = within;
  const side = Math.min(width, height);
  const margin = MARGIN * side;
  const index = typeof place === 'string' ? PLACES.indexOf(place) : 0;
  const [x, y] = typeof place === 'string' ? [] : place;
  let [depth, last] = [0, 0];
  const set = captions.map((caption) => {
    const em = caption.size * side;
    const lines = linesOf(caption.say, (width - 2 * margin) / em, caption.font).map((line) => {
      depth += last === 0 ? em * capHeight() : last * LEADING.below + em * LEADING.above;
      last = em;
      const length = em * line.width;
      const left =
        x === undefined
          ? margin + ((index % 3) / 2) * (width - 2 * margin - length)
          : x * width - length / 2;
      return { line, left: within.left + left, depth };
    });
    return { caption, em, lines };
  });
  const top =
    y === undefined
      ? margin + (Math.floor(index / 3) / 2) * (height - 2 * margin - depth)
      : y * height - depth / 2;
  // A baseline between two rows of pixels blurs the foot of every letter, but a caption that moves must glide.
  const snapped = y === undefined ? Math.round : (row: number): number => row;
  return set.map(({ lines, ...rest }) => ({
    ...rest,
    lines: lines.map(({ line, left, depth: below }) => ({
      line,
      left,
      baseline: snapped(within.top + top + below),
    })),
  }));
}

export function setCaptions(captions: readonly Caption[], frame: Size): SetCaption[] {
  const stacks = new Map<string, Caption[]>();
  for (const caption of captions.filter(({ size }) => size > 0)) {
    const key = JSON.stringify([caption.place, caption.within]);
    stacks.set(key, [...(stacks.get(key) ?? []), caption]);
  }
  return [...stacks.values()].flatMap((stack) => stacked(stack, frame));
}
