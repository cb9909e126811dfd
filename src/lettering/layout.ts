/** Where each line of each caption stands in the frame. */
import type { Size } from '../numeric/size.js';
import { PLACES, type Caption } from './caption.js';
import { capHeight, lineOf, printable, type Line } from './font.js';

/** From the frame's edges, as a share of its shorter side. */
const MARGIN = 0.04;
/** In ems: the room that a line takes above its baseline, and below. */
const LEADING = { above: 1, below: 0.3 };
/** Values can make a caption far longer than it was written, and than any frame can show. */
const MOST_CHARACTERS = 4000;

/** In pixels, from the top left. */
export interface SetLine {
  readonly line: Line;
  readonly left: number;
  readonly baseline: number;
}

export interface SetCaption {
  readonly caption: Caption;
  /** In pixels. */
  readonly em: number;
  readonly lines: readonly SetLine[];
}

/** Breaks at a space where it can, and else within a word. `room` is in ems. */
function wrapped(paragraph: string, room: number): Line[] {
  const lines: Line[] = [];
  for (let rest = Array.from(paragraph); ;) {
    const upTo = (count: number): Line => lineOf(rest.slice(0, count).join(''));
    const whole = upTo(rest.length);
    if (whole.width <= room || rest.length <= 1) return [...lines, whole];
    let [fits, over] = [1, rest.length];
    while (over - fits > 1) {
      const middle = (fits + over) >> 1;
      if (upTo(middle).width <= room) fits = middle;
      else over = middle;
    }
    const space = rest.lastIndexOf(' ', fits);
    lines.push(upTo(space > 0 ? space : fits));
    rest = rest.slice(space > 0 ? space + 1 : fits);
  }
}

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
        const lines = printable(caption.say.slice(0, MOST_CHARACTERS))
          .split('\n')
          .flatMap((paragraph) => wrapped(paragraph, (width - 2 * margin) / em))
          .map((line) => {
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
