/**
 * Gathers what is drawn over a frame. Most of a frame gets no ink, so only the runs of pixels that do are held.
 * A shape is first covered, stroke by stroke, and then painted once, so that its strokes do not darken each other.
 */
import type { Banner } from '../lettering/banner.js';
import type { Box } from '../numeric/box.js';
import { premultiplied } from '../palette/color-spaces.js';
import { alphaOf, rgbOf, type Color } from '../palette/palette.js';

/** The pixels in a run. Runs are cut from the canvas's rows laid end to end. */
export const RUN = 16;

/**
 * A run's planes. The ink is premultiplied light. Under it, a halo of `shade` or `glare` takes the picture toward black or
 * white, where the picture is too close to the ink's `luminance`.
 */
export const PLANES = {
  red: 0,
  green: 1,
  blue: 2,
  alpha: 3,
  shade: 4,
  glare: 5,
  luminance: 6,
} as const;
export const RUN_LENGTH = 7 * RUN;

/** The weights of red, green and blue light in luminance. */
export const LUMINANCE = [0.2126, 0.7152, 0.0722] as const;

/** How a shape is painted. Light ink gets a `black` halo of this opacity, and dark ink a `white` one. */
export interface Finish {
  readonly black: number;
  readonly white: number;
  /** Whether partial cover is even for the eye, and not in light. Otherwise lines look like ropes, and dark print thin. */
  readonly isEven?: boolean;
}

export const FINISHES = {
  line: { black: 0.9, white: 0.75, isEven: true },
  label: { black: 0.98, white: 0.9, isEven: true },
  bare: { black: 0, white: 0, isEven: true },
} satisfies Record<string, Finish>;

/** A shadow that covers less of a pixel than this changes no level of it. */
const UNSEEN = 1e-3;

/** Ink below this luminance would be lost on black. */
const DARK_INK = 0.12;

/** In pixels, from the frame's top left corner. */
export interface Spot {
  readonly x: number;
  readonly y: number;
}

/** Half a line's width, and the width of the halo on each side of it. */
export interface Pen {
  readonly radius: number;
  readonly halo: number;
}

/** The runs that have any ink, in order. */
export interface Runs {
  readonly indices: readonly number[];
  readonly planes: Float32Array;
}

/** Pages that stay untouched cost nothing, so the first planes are large enough for most drawings. */
const FIRST_RUNS = 8192;

/** The same floats, with room for at least `length`. */
function grown(array: Float32Array, length: number): Float32Array {
  if (length <= array.length) return array;
  const longer = new Float32Array(Math.max(length, 2 * array.length));
  longer.set(array);
  return longer;
}

/** A canvas's memory. Touching new memory costs more than drawing does, so a canvas leaves it to a later one. */
interface Sheet {
  planes: Float32Array;
  /** For each run, 1 more than its place in `planes`, or 0. */
  readonly slots: Int32Array;
  /** For each run, 1 more than its place in `covered`, or 0. */
  readonly touches: Int32Array;
}

let spares: Sheet[] = [];
const MOST_SPARE_FLOATS = 2 ** 22;
/** For each touched run, the present shape's share of each pixel, and then its halo's. Only one canvas is drawn at a time. */
let covered: Float32Array = new Float32Array(FIRST_RUNS * 2 * RUN);
let ordered: Float32Array = new Float32Array(FIRST_RUNS * RUN_LENGTH);

/** What a shape is painted with. The numbers lie in an array, so that V8 sees one type in its hottest loop. */
const brush = new Float64Array(7);

function paintRun(
  planes: Float32Array,
  at: number,
  shares: Float32Array,
  from: number,
  haloPlane: number,
): void {
  const red = brush[0]!;
  const green = brush[1]!;
  const blue = brush[2]!;
  const strength = brush[3]!;
  const haloStrength = brush[4]!;
  const bend = brush[5]!;
  const luminance = brush[6]!;
  for (const end = from + RUN; from < end; from++, at++) {
    const share = shares[from]!;
    const around = shares[from + RUN]!;
    if (share + around === 0) continue;
    const ink = strength * (share + bend * share * (1 - share));
    const rim = haloStrength * (around - bend * around * (1 - around));
    shares[from] = shares[from + RUN] = 0;
    // The halo also hides earlier ink, which sets a label off from the lines under it.
    const kept = (1 - rim) * (1 - ink);
    planes[at] = kept * planes[at]! + ink * red;
    planes[at + RUN] = kept * planes[at + RUN]! + ink * green;
    planes[at + 2 * RUN] = kept * planes[at + 2 * RUN]! + ink * blue;
    planes[at + 3 * RUN] = kept * planes[at + 3 * RUN]! + ink;
    if (rim > planes[at + haloPlane]!) {
      planes[at + haloPlane] = rim;
      planes[at + RUN * PLANES.luminance] = luminance;
    }
  }
}

export class Canvas {
  private readonly sheet: Sheet;
  private count = 0;
  private readonly touched: number[] = [];

  /** `box` is some whole rows of a frame. All that lies outside it is clipped. */
  constructor(readonly box: Box) {
    const runs = Math.ceil((box.width * box.height) / RUN);
    spares = spares.filter(({ slots }) => slots.length >= runs);
    this.sheet = spares.pop() ?? {
      planes: new Float32Array(FIRST_RUNS * RUN_LENGTH),
      slots: new Int32Array(runs),
      touches: new Int32Array(runs),
    };
  }

  /** Covers a straight line with round ends. If its ends are the same, it is a dot. */
  line(from: Spot, to: Spot, { radius, halo }: Pen): void {
    const { width, top, height } = this.box;
    // A line that is thinner than a pixel is drawn a pixel wide, and that much fainter.
    const inner = Math.max(0.5, radius) + 0.5;
    const faintness = Math.min(1, 2 * radius);
    const reach = inner + halo;
    const dx = to.x - from.x;
    const dy = to.y - from.y;
    const inverse = 1 / (dx * dx + dy * dy || 1);
    const firstRow = Math.max(top, Math.ceil(Math.min(from.y, to.y) - reach - 0.5));
    const lastRow = Math.min(top + height - 1, Math.max(from.y, to.y) + reach - 0.5);
    for (let row = firstRow; row <= lastRow; row++) {
      const y = row + 0.5 - from.y;
      // Only the part of the line within reach of this row can cover it.
      const start = dy === 0 ? 0 : dx * Math.min(1, Math.max(0, (y - reach) / dy));
      const end = dy === 0 ? dx : dx * Math.min(1, Math.max(0, (y + reach) / dy));
      const last = Math.min(width - 1, from.x + Math.max(start, end) + reach - 0.5);
      for (
        let column = Math.max(0, Math.ceil(from.x + Math.min(start, end) - reach - 0.5));
        column <= last;
        column++
      ) {
        const x = column + 0.5 - from.x;
        const share = Math.min(1, Math.max(0, (x * dx + y * dy) * inverse));
        const distance = Math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2);
        if (distance >= reach) continue;
        const ink = faintness * Math.min(1, Math.max(0, inner - distance));
        this.cover(
          (row - top) * width + column,
          ink,
          halo && faintness * Math.min(1, reach - distance),
        );
      }
    }
  }

  /** Covers some letters, with their shadow as the halo. */
  stamp(banner: Banner): void {
    const { ink, shadow } = banner;
    const { width, top, height } = this.box;
    const lastRow = Math.min(top + height, banner.top + banner.height);
    const lastColumn = Math.min(width, banner.left + banner.width);
    const firstColumn = Math.max(0, banner.left);
    for (let row = Math.max(top, banner.top); row < lastRow; row++) {
      let at = (row - banner.top) * banner.width + firstColumn - banner.left;
      let end = at + lastColumn - firstColumn;
      const shift = (row - top) * width + firstColumn - at;
      while (at < end && shadow[at]! < UNSEEN) at++;
      while (at < end && shadow[end - 1]! < UNSEEN) end--;
      while (at < end) {
        const last = Math.min(end, at + RUN - ((at + shift) % RUN));
        let to = this.touch(at + shift);
        const shares = covered;
        for (; at < last; at++, to++) {
          if (ink[at]! > shares[to]!) shares[to] = ink[at]!;
          if (shadow[at]! > shares[to + RUN]!) shares[to + RUN] = shadow[at]!;
        }
      }
    }
  }

  /** Paints all that has been covered since the last time. */
  paint(color: Color, opacity: number, finish: Finish = FINISHES.line): void {
    if (this.touched.length === 0) return;
    const [red = 0, green = 0, blue = 0] = premultiplied(rgbOf(color));
    const luminance = LUMINANCE[0] * red + LUMINANCE[1] * green + LUMINANCE[2] * blue;
    const isDark = luminance < DARK_INK;
    const strength = opacity * alphaOf(color);
    const haloStrength = strength * (isDark ? finish.white : finish.black);
    const bend = finish.isEven ? (isDark ? 1 : -0.6) : 0;
    const haloPlane = RUN * (isDark ? PLANES.glare : PLANES.shade);
    brush.set([red, green, blue, strength, haloStrength, bend, luminance]);
    this.paintTouched(haloPlane);
  }

  private paintTouched(haloPlane: number): void {
    const { touched, sheet } = this;
    for (let place = 0; place < touched.length; place++) {
      const run = touched[place]!;
      sheet.touches[run] = 0;
      const at = RUN_LENGTH * this.slotOf(run);
      paintRun(sheet.planes, at, covered, 2 * RUN * place, haloPlane);
    }
    touched.length = 0;
  }

  /**
   * Paints each pixel of a box with its own premultiplied light and alpha, which `colorAt` gives for its middle. If
   * the color changes only within `rim` pixels of the box's sides, it is asked for only once in a row between those.
   */
  fill(
    box: Box,
    opacity: number,
    colorAt: (x: number, y: number) => readonly number[],
    rim = Infinity,
  ): void {
    const { width, top, height } = this.box;
    const lastRow = Math.min(top + height, box.top + box.height);
    const lastColumn = Math.min(width, Math.ceil(box.left + box.width));
    const lastEven = Math.min(lastColumn, Math.floor(box.left + box.width - rim));
    for (let row = Math.max(top, Math.floor(box.top)); row < lastRow; row++)
      for (let column = Math.max(0, Math.floor(box.left)); column < lastColumn;) {
        const length = column > box.left + rim ? Math.max(1, lastEven - column) : 1;
        this.blend((row - top) * width + column, length, colorAt(column + 0.5, row + 0.5), opacity);
        column += length;
      }
  }

  private blend(first: number, length: number, color: readonly number[], opacity: number): void {
    const kept = 1 - opacity * color[PLANES.alpha]!;
    for (let pixel = first, count; pixel < first + length; pixel += count) {
      count = Math.min(first + length - pixel, RUN - (pixel % RUN));
      const start = RUN_LENGTH * this.slotOf(Math.floor(pixel / RUN)) + (pixel % RUN);
      const { planes } = this.sheet;
      for (let plane = 0; plane <= PLANES.alpha; plane++) {
        const light = opacity * color[plane]!;
        for (let at = start + RUN * plane, end = at + count; at < end; at++)
          planes[at] = kept * planes[at]! + light;
      }
    }
  }

  /** The runs with ink among `length` from `first`, from which they are counted. They last until the next call. */
  runs(first: number, length: number): Runs {
    const { slots, planes } = this.sheet;
    const indices: number[] = [];
    const end = Math.min(slots.length, first + length);
    for (let run = first; run < end; run++) if (slots[run] !== 0) indices.push(run - first);
    ordered = grown(ordered, indices.length * RUN_LENGTH);
    for (let n = 0; n < indices.length; n++) {
      const at = (slots[first + indices[n]!]! - 1) * RUN_LENGTH;
      ordered.set(planes.subarray(at, at + RUN_LENGTH), n * RUN_LENGTH);
    }
    return { indices, planes: ordered.subarray(0, indices.length * RUN_LENGTH) };
  }

  /** The canvas must not be used afterwards. */
  release(): void {
    const { sheet } = this;
    if (sheet.planes.length > MOST_SPARE_FLOATS) return;
    sheet.planes.fill(0, 0, this.count * RUN_LENGTH);
    sheet.slots.fill(0);
    spares.push(sheet);
  }

  private slotOf(run: number): number {
    const { sheet } = this;
    if (sheet.slots[run] === 0) {
      sheet.slots[run] = ++this.count;
      sheet.planes = grown(sheet.planes, this.count * RUN_LENGTH);
    }
    return sheet.slots[run]! - 1;
  }

  /** A pixel's place in `covered`. */
  private touch(pixel: number): number {
    const { touches } = this.sheet;
    const run = Math.floor(pixel / RUN);
    if (touches[run] === 0) {
      touches[run] = this.touched.push(run);
      covered = grown(covered, this.touched.length * 2 * RUN);
    }
    return 2 * RUN * (touches[run]! - 1) + pixel - RUN * run;
  }

  private cover(pixel: number, ink: number, halo: number): void {
    const at = this.touch(pixel);
    if (ink > covered[at]!) covered[at] = ink;
    if (halo > covered[at + RUN]!) covered[at + RUN] = halo;
  }
}
