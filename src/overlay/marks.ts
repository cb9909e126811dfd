/** Draws marks: their lines first, then their dots, and last their labels. */
import type { Box } from '../numeric/box.js';
import { shorterSide } from '../numeric/size.js';
import { clampedShare } from '../numeric/weighted.js';
import type { Mark } from '../picture/drawing.js';
import type { Canvas, Pen, Spot } from './canvas.js';
import { boxBeside, drawLabel, labelOf, roomNear, type Label } from './labels.js';
import { curvePaths, orbitPath, rayOpacity, rayPath, type Screen } from './paths.js';

/** In ems of the mark's label: radii, the width of the halo, and the gaps around a label. */
const SIZES = {
  dot: 0.2,
  step: 0.095,
  line: 0.048,
  orbit: 0.032,
  halo: 0.05,
  gap: 0.12,
  offset: 0.16,
};
/** A label that has moved this many ems from its mark gets a line to it, which fades in over one more. */
const LEADER_EMS = 0.9;
/** A label fades as its mark leaves the frame by this many ems. */
const LEAVING_EMS = 0.5;
/** A ray's or a curve's label stands where it passes this many ems inside the frame's edge. */
const INSET_EMS = 1.6;

interface Shape {
  readonly mark: Mark;
  readonly em: number;
  readonly dot: Spot | undefined;
  readonly orbit: readonly Spot[];
  readonly curves: readonly (readonly Spot[])[];
  readonly ray: readonly Spot[];
}

export interface PlacedLabel extends Box {
  readonly label: Label;
  readonly mark: Mark;
  readonly anchor: Spot;
  readonly opacity: number;
}

const between = (a: Spot, b: Spot, share: number): Spot => ({
  x: a.x + share * (b.x - a.x),
  y: a.y + share * (b.y - a.y),
});

export const shapesOf = (screen: Screen): Shape[] =>
  screen.drawing.marks.map((mark) => {
    const { point, orbit, curve, ray } = mark;
    return {
      mark,
      em: mark.size * shorterSide(screen.size),
      dot: point ? screen.at(point) : undefined,
      orbit: point && orbit > 0 ? orbitPath(screen, point, Math.ceil(orbit)) : [],
      curves: curve ? curvePaths(screen, curve) : [],
      ray: ray !== null && rayOpacity(screen) > 0 ? rayPath(screen, ray) : [],
    };
  });

/** A spot that a label names, and the direction in which the label stands from it. */
interface Anchor extends Spot {
  readonly way: Spot;
}

const UP_AND_RIGHT = { x: Math.SQRT1_2, y: -Math.SQRT1_2 };

/** The first spot of a path that is `inset` pixels within the frame. Its label stands to the path's left. */
function entryOf(screen: Screen, path: readonly Spot[], inset: number): Anchor | undefined {
  const index = path.findIndex((spot) => screen.outside(spot) < -inset);
  if (index <= 0) return undefined;
  let [outer, inner] = [path[index - 1]!, path[index]!];
  const length = Math.hypot(inner.x - outer.x, inner.y - outer.y);
  const way = { x: (inner.y - outer.y) / length, y: (outer.x - inner.x) / length };
  for (let round = 0; round < 40; round++) {
    const middle = between(outer, inner, 0.5);
    if (screen.outside(middle) < -inset) inner = middle;
    else outer = middle;
  }
  return { ...inner, way };
}

/** Where a curve is highest on the screen, among its spots that are `inset` pixels within the frame. */
const summitOf = (screen: Screen, spots: readonly Spot[], inset: number): Spot | undefined =>
  spots.reduce<Spot | undefined>(
    (best, spot) =>
      screen.outside(spot) < -inset && (!best || spot.y - spot.x / 2 < best.y - best.x / 2)
        ? spot
        : best,
    undefined,
  );

/** Finds room for each label, apart from the `obstacles`, the dots and the other labels. One that finds none is left out. */
export function placeLabels(
  screen: Screen,
  shapes: readonly Shape[],
  obstacles: readonly Box[],
): PlacedLabel[] {
  const { size } = screen;
  const taken = [...obstacles];
  const placed: PlacedLabel[] = [];
  // Marks that hold still are placed first, so that a moving one never pushes their labels about.
  for (const group of [false, true].map((moves) =>
    shapes.filter(({ mark }) => mark.moves === moves),
  )) {
    for (const { dot, em } of group) {
      // A label's own padding keeps it clear of a dot.
      const radius = em * (SIZES.dot - SIZES.gap);
      if (dot && screen.outside(dot) < radius)
        taken.push({
          left: dot.x - radius,
          top: dot.y - radius,
          width: 2 * radius,
          height: 2 * radius,
        });
    }
    for (const { mark, em, dot, ray, curves } of group.filter(({ mark }) => mark.label !== '')) {
      const entry = dot ? undefined : entryOf(screen, ray, em * INSET_EMS);
      const anchor = dot ?? entry ?? summitOf(screen, curves.flat(), em * INSET_EMS);
      const opacity = anchor
        ? mark.opacity * clampedShare(1 - screen.outside(anchor) / (em * LEAVING_EMS))
        : 0;
      if (!anchor || opacity === 0) continue;
      const label = labelOf(mark.label, em, size.width - 4 * em * SIZES.gap);
      const wanted = boxBeside(label, anchor, entry?.way ?? UP_AND_RIGHT, em * SIZES.offset);
      const box = roomNear(wanted, taken, size, em * SIZES.gap);
      if (!box) continue;
      taken.push(box);
      placed.push({ ...box, label, mark, anchor, opacity });
    }
  }
  return placed;
}

const penOf = (em: number, radius: number): Pen => ({ radius: em * radius, halo: em * SIZES.halo });

function trace(canvas: Canvas, path: readonly Spot[], pen: Pen): void {
  // Steps too short to see are joined, since a ray takes thousands near its end.
  let [from] = path;
  for (const [n, to] of path.entries()) {
    if (n < path.length - 1 && Math.abs(to.x - from!.x) + Math.abs(to.y - from!.y) < 0.5) continue;
    canvas.line(from!, to, pen);
    from = to;
  }
}

export function drawMarks(
  canvas: Canvas,
  screen: Screen,
  shapes: readonly Shape[],
  labels: readonly PlacedLabel[],
): void {
  for (const { mark, em, orbit, curves, ray } of shapes) {
    const { color, opacity } = mark;
    trace(canvas, ray, penOf(em, SIZES.line));
    canvas.paint(color, opacity * rayOpacity(screen));
    for (const path of curves) trace(canvas, path, penOf(em, SIZES.line));
    // A fraction of a step draws that much of its line.
    const steps = orbit.slice(0, Math.floor(mark.orbit) + 1);
    const tip =
      orbit.length > steps.length ? [between(steps.at(-1)!, orbit.at(-1)!, mark.orbit % 1)] : [];
    trace(canvas, [...steps, ...tip], penOf(em, SIZES.orbit));
    for (const spot of steps) canvas.line(spot, spot, penOf(em, SIZES.step));
    canvas.paint(color, opacity);
  }
  for (const { anchor, mark, label, opacity, ...box } of labels) {
    const { em } = label;
    const nearest = {
      x: Math.max(box.left, Math.min(box.left + box.width, anchor.x)),
      y: Math.max(box.top, Math.min(box.top + box.height, anchor.y)),
    };
    const share = clampedShare(
      Math.hypot(nearest.x - anchor.x, nearest.y - anchor.y) / em - LEADER_EMS,
    );
    if (share > 0) canvas.line(anchor, nearest, penOf(em, SIZES.orbit / 1.5));
    canvas.paint(mark.color, opacity * share);
  }
  for (const { mark, em, dot } of shapes) {
    if (dot) canvas.line(dot, dot, penOf(em, SIZES.dot));
    canvas.paint(mark.color, mark.opacity);
  }
  for (const placed of labels)
    drawLabel(canvas, placed.label, placed, { color: placed.mark.color, opacity: placed.opacity });
}
