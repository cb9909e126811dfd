/** Draws all of an overlay: axes, marks, the legend and captions, each over those before it. */
import { bannerOf, boxOf } from '../lettering/banner.js';
import { setCaptions } from '../lettering/typesetting.js';
import type { Box } from '../numeric/box.js';
import type { Size } from '../numeric/size.js';
import type { Drawing, Overlay } from '../picture/picture.js';
import { drawAxes } from './axes.js';
import { Canvas, FINISHES } from './canvas.js';
import { drawLegend, legendBox } from './legend.js';
import { drawMarks, placeLabels, shapesOf } from './marks.js';
import { Screen } from './paths.js';

/** The greatest opacity of a caption's shadow. */
const SHADOW = { black: 0.9, white: 0.6 };

type Levels = readonly (readonly number[])[];

/** Labels keep clear of all that is `taken`. */
function drawOnPlane(
  canvas: Canvas,
  drawing: Drawing,
  size: Size,
  taken: Box[],
  levels: Levels = [],
): void {
  const { axes, legend } = drawing;
  const screen = new Screen(drawing, size);
  const plate = legend && legendBox(legend, size, taken);
  if (plate) taken.push(plate);
  const labelAxes = axes && drawAxes(canvas, screen, axes, taken);
  const shapes = shapesOf(screen);
  const labels = placeLabels(screen, shapes, taken);
  labelAxes?.([...taken, ...labels]);
  drawMarks(canvas, screen, shapes, labels);
  if (!plate) return;
  const bars = legend.bars.map((bar, n) => ({ values: levels[n], ...bar }));
  drawLegend(canvas, { ...legend, bars }, plate, size, {
    color: legend.color,
    opacity: legend.opacity,
    finish: FINISHES.bare,
  });
}

/** The ink in some rows of a frame. `levels` are the values of a density's color bars. */
export function drawn(
  { drawing, captions = [] }: Overlay,
  size: Size,
  rows: { readonly top: number; readonly rows: number },
  levels?: Levels,
): Canvas {
  const canvas = new Canvas({ left: 0, top: rows.top, width: size.width, height: rows.rows });
  const shown = setCaptions(captions, size).filter(({ caption }) => caption.opacity > 0);
  const whole = { top: 0, rows: size.height };
  if (drawing)
    drawOnPlane(
      canvas,
      drawing,
      size,
      shown.map((set) => boxOf(set, size, whole)),
      levels,
    );
  for (const set of shown) {
    canvas.stamp(bannerOf(set, size, rows));
    const { color, opacity, shadow = 1 } = set.caption;
    canvas.paint(color, opacity, { black: shadow * SHADOW.black, white: shadow * SHADOW.white });
  }
  return canvas;
}
