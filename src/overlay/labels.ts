/** Short words beside a mark or a tick, and where they find room. */
import { recent } from '../cache/recent.js';
import { glyphBanners, type Banner } from '../lettering/banner.js';
import { capHeight } from '../lettering/font.js';
import { LEADING, linesOf } from '../lettering/typesetting.js';
import type { Box } from '../numeric/box.js';
import type { Size } from '../numeric/size.js';
import { clampedShare } from '../numeric/weighted.js';
import { darknessOf } from '../palette/color-spaces.js';
import type { Color } from '../palette/palette.js';
import { FINISHES, type Canvas, type Finish, type Spot } from './canvas.js';

export interface Label extends Size {
  readonly em: number;
  /** Each with its origin, from the label's top left corner. */
  readonly letters: readonly (Spot & { readonly bannerAt: (x: number, y: number) => Banner })[];
}

/** In ems: the room on each side of the words, above the first line's capitals, and below the last baseline. */
const PADDING = 0.2;
const PITCH = LEADING.above + LEADING.below;

function set(say: string, em: number, room: number, mostLines: number): Label {
  const lines = linesOf(say, room / em - 2 * PADDING).slice(0, mostLines);
  const letters = lines.flatMap(({ glyphs }, row) =>
    glyphs.map((glyph) => ({
      x: em * (PADDING + glyph.x),
      y: em * (PADDING + capHeight() + PITCH * row - glyph.y),
      bannerAt: glyphBanners(glyph, em),
    })),
  );
  return {
    em,
    letters,
    width: em * (2 * PADDING + Math.max(...lines.map((line) => line.width))),
    height: em * (capHeight() + 2 * PADDING + PITCH * (lines.length - 1)),
  };
}

const labels = recent<Label>(256);

/** It wraps at `room` pixels. */
export const labelOf = (say: string, em: number, room = Infinity, mostLines = Infinity): Label =>
  labels(`${em} ${room} ${mostLines} ${say}`, () => set(say, em, room, mostLines));

export interface Paint {
  readonly color: Color;
  readonly opacity: number;
  readonly finish?: Finish;
}

export function drawLabel(
  canvas: Canvas,
  { letters }: Label,
  { left, top }: Pick<Box, 'left' | 'top'>,
  paint: Paint,
): void {
  if (paint.opacity <= 0) return;
  for (const { x, y, bannerAt } of letters) canvas.stamp(bannerAt(left + x, top + y));
  canvas.paint(paint.color, paint.opacity, paint.finish ?? FINISHES.label);
}

/** A plate's premultiplied light, under light print and under dark print. */
const PLATE = { dark: [0.003, 0.003, 0.004, 0.99], light: [0.96, 0.96, 0.96, 0.99], corner: 0.4 };

/** A ground with round corners, for small print that no outline could set off from a busy picture. */
export function drawPlate(canvas: Canvas, box: Box, em: number, { color, opacity }: Paint): void {
  const corner = em * PLATE.corner;
  const light = darknessOf(color) > 0.5 ? PLATE.light : PLATE.dark;
  canvas.fill(
    box,
    opacity,
    (x, y) => {
      const across = Math.max(0, Math.abs(x - box.left - box.width / 2) - box.width / 2 + corner);
      const down = Math.max(0, Math.abs(y - box.top - box.height / 2) - box.height / 2 + corner);
      const cover = clampedShare(corner - Math.sqrt(across * across + down * down));
      return cover === 1 ? light : light.map((part) => part * cover);
    },
    corner,
  );
}

/** The box of a label that stands `gap` pixels from a spot, in a direction that is a unit vector. */
export function boxBeside({ width, height }: Size, spot: Spot, way: Spot, gap: number): Box {
  // On a diagonal, the label's corner is nearest. Otherwise it slides along its side.
  const shift = (part: number, length: number): number =>
    gap * part + (length / 2) * (Math.max(-1, Math.min(1, Math.SQRT2 * part)) - 1);
  return { left: spot.x + shift(way.x, width), top: spot.y + shift(way.y, height), width, height };
}

/** The space between two boxes. It is negative if they overlap. */
export const gapBetween = (a: Box, b: Box): number =>
  Math.max(
    a.left - b.left - b.width,
    b.left - a.left - a.width,
    a.top - b.top - b.height,
    b.top - a.top - a.height,
  );

/** The space between a box and the nearest edge of a frame. It is negative if the box leaves the frame. */
export const gapWithin = ({ left, top, width, height }: Box, frame: Size): number =>
  Math.min(left, top, frame.width - left - width, frame.height - top - height);

/**
 * The place nearest to `wanted` that lies in the frame and keeps `gap` from every obstacle, if there is one. It
 * touches the frame's edge or an obstacle on each axis along which it has moved, so it follows them smoothly.
 */
export function roomNear(
  wanted: Box,
  obstacles: readonly Box[],
  frame: Size,
  gap: number,
): Box | undefined {
  const { width, height } = wanted;
  function stops(
    start: 'left' | 'top',
    length: 'width' | 'height',
    boxes: readonly Box[],
  ): number[] {
    const most = frame[length] - wanted[length] - gap;
    const from = wanted[start];
    const found = [Math.max(Math.min(gap, most), Math.min(most, from))];
    for (const box of boxes) {
      const [before, after] = [box[start] - wanted[length] - gap, box[start] + box[length] + gap];
      if (before >= gap && before <= most) found.push(before);
      if (after >= gap && after <= most) found.push(after);
    }
    return found.sort((a, b) => Math.abs(a - from) - Math.abs(b - from));
  }
  // A stop lies exactly `gap` from its obstacle, and rounding must not rule it out.
  const near = 0.999 * gap;
  let best: Box | undefined;
  let least = Infinity;
  for (const left of stops('left', 'width', obstacles)) {
    const across = (left - wanted.left) ** 2;
    if (across >= least) break;
    const inColumn = obstacles.filter(
      (other) => left - other.left - other.width < near && other.left - left - width < near,
    );
    const top = stops('top', 'height', inColumn).find((top) =>
      inColumn.every(
        (other) => top - other.top - other.height >= near || other.top - top - height >= near,
      ),
    );
    if (top === undefined) continue;
    const [box, distance] = [{ left, top, width, height }, across + (top - wanted.top) ** 2];
    if (distance < least && gapWithin(box, frame) >= 0) [best, least] = [box, distance];
  }
  return best;
}
