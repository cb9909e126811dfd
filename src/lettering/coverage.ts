/** The exact share of each pixel that outlines cover. */
import type { Size } from '../numeric/size.js';
import type { Stroke } from './font.js';

/** A curve is cut into chords that stray about this many pixels from it. */
const FLATNESS = 0.02;

type Point = readonly [x: number, y: number];

/** One coordinate of a Bézier curve with two to four points. */
function along(values: readonly number[], t: number): number {
  const [a = 0, b = 0, c = 0, d = 0] = values;
  const s = 1 - t;
  if (values.length === 2) return s * a + t * b;
  if (values.length === 3) return s * s * a + 2 * s * t * b + t * t * c;
  return s * s * (s * a + 3 * t * b) + t * t * (3 * s * c + t * d);
}

/** Closed outlines as straight edges: the x and y of each one's start, and then of its end. */
export function edgesOf(
  strokes: readonly Stroke[],
  toPixels: (x: number, y: number) => Point,
): number[] {
  const edges: number[] = [];
  let start: Point = [0, 0];
  let pen = start;
  for (const { isMove, points } of strokes) {
    const stops = points.flatMap((x, n) => (n % 2 ? [] : [toPixels(x, points[n + 1]!)]));
    const end = stops.at(-1) ?? start;
    if (isMove) {
      edges.push(...pen, ...start);
      start = end;
    } else {
      const curve = [pen, ...stops.slice(0, -1), end];
      const [xs, ys] = [curve.map(([x]) => x), curve.map(([, y]) => y)];
      const bulge =
        Math.abs(along(xs, 0.5) - (pen[0] + end[0]) / 2) +
        Math.abs(along(ys, 0.5) - (pen[1] + end[1]) / 2);
      const chords = Math.max(1, Math.ceil(Math.sqrt(bulge / FLATNESS)));
      for (let n = 0; n < chords; n++)
        for (const t of [n / chords, (n + 1) / chords]) edges.push(along(xs, t), along(ys, t));
    }
    pen = end;
  }
  return [...edges, ...pen, ...start];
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

  /** Fills the outlines of `edgesOf`, moved by x and y. Anything outside the image is clipped. */
  fill(edges: readonly number[], x: number, y: number): void {
    for (let n = 0; n < edges.length; n += 4)
      this.edge(x + edges[n]!, y + edges[n + 1]!, x + edges[n + 2]!, y + edges[n + 3]!);
  }

  shares(): Float32Array {
    const { steps, size } = this;
    const shares = new Float32Array(steps.length);
    for (let first = 0; first < steps.length; first += size.width)
      for (let n = first, sum = 0; n < first + size.width; n++)
        shares[n] = Math.min(1, Math.abs((sum += steps[n]!)));
    return shares;
  }

  private edge(x0: number, y0: number, x1: number, y1: number): void {
    if (y0 === y1) return;
    const top = Math.max(0, Math.min(y0, y1));
    const bottom = Math.min(this.size.height, Math.max(y0, y1));
    const slope = (x1 - x0) / (y1 - y0);
    for (let row = Math.floor(top); row < bottom; row++) {
      const from = Math.max(top, row);
      const to = Math.min(bottom, row + 1);
      const upper = x0 + slope * (from - y0);
      const lower = x0 + slope * (to - y0);
      const height = y1 > y0 ? to - from : from - to;
      this.cross(row, Math.min(upper, lower), Math.max(upper, lower), height);
    }
  }

  /** Adds the part of an edge that lies within one row, from x = `left` to x = `right`. */
  private cross(row: number, left: number, right: number, height: number): void {
    const { steps } = this;
    const { width } = this.size;
    for (let column = Math.floor(left); column <= right && column < width; column++) {
      const from = Math.max(left, column);
      const to = Math.min(right, column + 1);
      const part = right > left ? (height * (to - from)) / (right - left) : height;
      const middle = (from + to) / 2 - column;
      steps[row * width + Math.max(0, column)]! += part * (1 - middle);
      if (column + 1 < width) steps[row * width + Math.max(0, column + 1)]! += part * middle;
    }
  }
}
