/** The exact share of each pixel that outlines cover. */
import type { Size } from '../numeric/size.js';
import type { Stroke } from './font.js';

/** A curve is cut into chords that stray about this many pixels from it. */
const FLATNESS = 0.02;

type Point = readonly [x: number, y: number];

/** De Casteljau's rule. */
function pointOn(points: readonly Point[], t: number): Point {
  if (points.length === 1) return points[0]!;
  const between = points.slice(1).map(([x, y], n): Point => {
    const [x0, y0] = points[n]!;
    return [x0 + (x - x0) * t, y0 + (y - y0) * t];
  });
  return pointOn(between, t);
}

/**
 * Each edge adds its signed height to the pixels on its right, so a running sum along each row gives the
 * covered area.
 */
export class Coverage {
  private readonly steps: Float32Array;

  constructor(private readonly size: Size) {
    this.steps = new Float32Array(size.width * size.height);
  }

  /** Fills closed outlines, with `toPixels` applied to each point. Anything outside the image is clipped. */
  fill(strokes: readonly Stroke[], toPixels: (x: number, y: number) => Point): void {
    let start: Point = [0, 0];
    let pen = start;
    for (const { isMove, points } of strokes) {
      const stops = points.flatMap((x, n) => (n % 2 ? [] : [toPixels(x, points[n + 1]!)]));
      const end = stops.at(-1) ?? start;
      if (isMove) {
        this.edge(pen, start);
        start = end;
      } else this.curve([pen, ...stops.slice(0, -1), end]);
      pen = end;
    }
    this.edge(pen, start);
  }

  shares(): Float32Array {
    let sum = 0;
    return this.steps.map((step, n) => {
      sum = step + (n % this.size.width === 0 ? 0 : sum);
      return Math.min(1, Math.abs(sum));
    });
  }

  private curve(points: readonly Point[]): void {
    // A curve lies within the hull of its points.
    if (points.every(([, y]) => y < 0) || points.every(([, y]) => y > this.size.height)) return;
    const [[x0, y0], [x1, y1]] = [pointOn(points, 0.5), pointOn([points[0]!, points.at(-1)!], 0.5)];
    const chords = Math.max(
      1,
      Math.ceil(Math.sqrt((Math.abs(x1 - x0) + Math.abs(y1 - y0)) / FLATNESS)),
    );
    for (let n = 0; n < chords; n++)
      this.edge(pointOn(points, n / chords), pointOn(points, (n + 1) / chords));
  }

  private edge([x0, y0]: Point, [x1, y1]: Point): void {
    if (y0 === y1) return;
    const top = Math.max(0, Math.min(y0, y1));
    const bottom = Math.min(this.size.height, Math.max(y0, y1));
    const xAt = (y: number): number => x0 + ((x1 - x0) * (y - y0)) / (y1 - y0);
    for (let row = Math.floor(top); row < bottom; row++) {
      const [from, to] = [Math.max(top, row), Math.min(bottom, row + 1)];
      const ends = [xAt(from), xAt(to)];
      this.cross(row, Math.min(...ends), Math.max(...ends), Math.sign(y1 - y0) * (to - from));
    }
  }

  /** Adds the part of an edge that lies within one row, from x = `left` to x = `right`. */
  private cross(row: number, left: number, right: number, height: number): void {
    const { width } = this.size;
    const add = (column: number, amount: number): void => {
      if (column < width) this.steps[row * width + Math.max(0, column)]! += amount;
    };
    for (let column = Math.floor(left); column <= right; column++) {
      const [from, to] = [Math.max(left, column), Math.min(right, column + 1)];
      const part = right > left ? (height * (to - from)) / (right - left) : height;
      const middle = (from + to) / 2 - column;
      add(column, part * (1 - middle));
      add(column + 1, part * middle);
    }
  }
}
