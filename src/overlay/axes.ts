/** Draws the real and imaginary axes. They cross at 0 if that is in view, and otherwise as near to it as they can. */
import type { Box } from '../numeric/box.js';
import type { Complex } from '../numeric/complex.js';
import { wideOf } from '../numeric/exact.js';
import { halfDiagonal, shorterSide } from '../numeric/size.js';
import { clampedShare } from '../numeric/weighted.js';
import { log2, toNumber } from '../numeric/wide.js';
import type { AxesLook } from '../picture/drawing.js';
import { FINISHES, type Canvas, type Spot } from './canvas.js';
import {
  boxBeside,
  drawLabel,
  drawPlate,
  gapBetween,
  gapWithin,
  labelOf,
  roomNear,
} from './labels.js';
import type { Screen } from './paths.js';
import { scaleOf, type Scale } from './ticks.js';

/** The labels' em, as a share of the frame's shorter side. */
const EM = 0.024;
/** In ems: radii, a tick's reach from its axis, the gap to its label, and the least distance between ticks. */
const SIZES = { axis: 0.042, grid: 0.034, halo: 0.05, tick: 0.28, gap: 0.12, spacing: 4.6 };
/** In ems: the room that the axes leave at the frame's edges. Labels stand below one axis, and left of the other. */
const MARGIN = { across: 4.4, down: 2.2 };
const GRID_OPACITY = 0.14;
/** A label fades over this many ems as it nears an obstacle, or the frame's edge. */
const FADE_EMS = 0.4;

const NAMES = { re: { symbol: 'Re', variable: 'x' }, im: { symbol: 'Im', variable: 'y' } };

interface Axis {
  readonly part: 're' | 'im';
  /** The pixels that one pixel's side along it makes on the screen. */
  readonly way: Spot;
  readonly scale: Scale;
}

const shifted = (spot: Spot, way: Spot, length: number): Spot => ({
  x: spot.x + length * way.x,
  y: spot.y + length * way.y,
});

function unit({ x, y }: Spot): Spot {
  const length = Math.hypot(x, y);
  return { x: x / length, y: y / length };
}

/** Where the axes cross, from the center in pixels' sides: at 0, but within an upright rectangle of the plane that fits the frame. */
function crossingOf(screen: Screen, [re, im]: readonly Spot[], em: number): Complex {
  const { size, pixel, drawing } = screen;
  const room = {
    x: Math.max(1, size.width / 2 - em * MARGIN.across),
    y: Math.max(1, size.height / 2 - em * MARGIN.down),
  };
  const reachOf = (way: Spot): number => 1 / Math.hypot(way.x / room.x, way.y / room.y);
  const reach = { re: reachOf(re!), im: reachOf(im!) };
  const extent = (side: 'x' | 'y'): number =>
    (reach.re * Math.abs(re![side]) + reach.im * Math.abs(im![side])) / room[side];
  const fit = 1 / Math.max(extent('x'), extent('y'));
  function along(part: 're' | 'im'): number {
    const { mantissa, exponent } = wideOf(drawing.view.center[part]);
    const offset =
      mantissa &&
      -toNumber({
        mantissa: mantissa / pixel.mantissa,
        exponent: Math.min(64, exponent - pixel.exponent),
      });
    return Math.max(-fit * reach[part], Math.min(fit * reach[part], offset));
  }
  return { re: along('re'), im: along('im') };
}

/** Draws the lines. The function that it returns draws the labels, except where those would meet an obstacle. */
export function drawAxes(
  canvas: Canvas,
  screen: Screen,
  look: AxesLook,
  taken: Box[],
): (obstacles: readonly Box[]) => void {
  const {
    size,
    axes: { across, up },
  } = screen;
  const { color, opacity } = look;
  const em = EM * shorterSide(size);
  const ways = (['re', 'im'] as const).map((part) => ({ x: across[part], y: -up[part] }));
  const area = Math.abs(ways[0]!.x * ways[1]!.y - ways[0]!.y * ways[1]!.x);
  const axes = (['re', 'im'] as const).map((part, n): Axis => {
    // Under a stretch, the lines of the grid lie closer together than the ticks on an axis do.
    const apart = area / Math.hypot(ways[1 - n]!.x, ways[1 - n]!.y);
    const range = {
      reach: halfDiagonal(size) / apart,
      spacing: (em * SIZES.spacing) / apart,
      fades: look.zooms,
    };
    return {
      part,
      way: ways[n]!,
      scale: scaleOf(screen.drawing.view.center[part], log2(screen.pixel) * Math.log10(2), range),
    };
  });
  const crossing = crossingOf(screen, ways, em);
  const origin = screen.beside(crossing);
  const spotOf = ({ part }: Axis, offset: number): Spot =>
    screen.beside({ ...crossing, [part]: offset });
  const through = (spot: Spot, way: Spot, radius: number, halo: number): void => {
    const length =
      Math.hypot(spot.x - size.width / 2, spot.y - size.height / 2) + halfDiagonal(size);
    canvas.line(shifted(spot, unit(way), -length), shifted(spot, unit(way), length), {
      radius: em * radius,
      halo: em * halo,
    });
  };

  const strengths = new Set(axes.flatMap(({ scale }) => scale.ticks.map((tick) => tick.opacity)));
  const eachTick = (strength: number, draw: (spot: Spot, other: Spot) => void): void =>
    axes.forEach((axis, n) => {
      for (const tick of axis.scale.ticks)
        if (tick.opacity === strength) draw(spotOf(axis, tick.offset), ways[1 - n]!);
    });
  for (const strength of look.grid > 0 ? strengths : []) {
    eachTick(strength, (spot, other) => through(spot, other, SIZES.grid, SIZES.halo));
    canvas.paint(color, opacity * look.grid * GRID_OPACITY * strength);
  }
  const pen = { radius: em * SIZES.axis, halo: em * SIZES.halo };
  for (const strength of [...strengths.add(1)].sort((a, b) => a - b)) {
    eachTick(strength, (spot, other) =>
      canvas.line(
        shifted(spot, unit(other), -em * SIZES.tick),
        shifted(spot, unit(other), em * SIZES.tick),
        pen,
      ),
    );
    if (strength === 1) for (const way of ways) through(origin, way, SIZES.axis, SIZES.halo);
    canvas.paint(color, opacity * strength);
  }

  const notes = axes.flatMap(({ part, scale: { shared } }) =>
    shared
      ? `${NAMES[part].symbol} = ${shared.base && `${shared.base} + `}${NAMES[part].variable} × ${shared.unit}`
      : [],
  );
  const note = notes.length > 0 ? labelOf(notes.join('\n'), em, size.width - 3 * em) : undefined;
  const plate =
    note &&
    roomNear(
      { left: em, top: em, width: note.width + em, height: note.height + em },
      taken,
      size,
      em / 2,
    );
  if (plate) taken.push(plate);

  return (obstacles) => {
    if (note && plate) {
      drawPlate(canvas, plate, em, look);
      const place = { left: plate.left + em / 2, top: plate.top + em / 2 };
      drawLabel(canvas, note, place, { color, opacity, finish: FINISHES.bare });
    }
    const drawn = [...obstacles];
    axes.forEach((axis, n) => {
      // Labels stand on the side toward which the other coordinate falls.
      const along = unit(axis.way);
      const side = Math.sign(along.x * ways[1 - n]!.y - along.y * ways[1 - n]!.x);
      const away = { x: side * along.y, y: -side * along.x };
      const own: Box[] = [];
      for (const tick of axis.scale.ticks) {
        const spot = spotOf(axis, tick.offset);
        if (screen.outside(spot) > 0) continue;
        const isImaginary = axis.part === 'im' && !axis.scale.shared && tick.label !== '0';
        const label = labelOf(
          isImaginary ? `${tick.label.replace(/^(−?)1$/, '$1')}i` : tick.label,
          em,
        );
        const { width, height } = label;
        const box = boxBeside(label, spot, away, em * (SIZES.tick + SIZES.gap));
        const middle = { x: box.left + width / 2, y: box.top + height / 2 };
        // A label also gives way to the other axis.
        const otherWay = unit(ways[1 - n]!);
        const fromOther =
          Math.abs((middle.x - origin.x) * otherWay.y - (middle.y - origin.y) * otherWay.x) -
          (width * Math.abs(otherWay.y) + height * Math.abs(otherWay.x)) / 2;
        const room = Math.min(
          gapWithin(box, size),
          fromOther,
          ...drawn.map((other) => gapBetween(box, other)),
        );
        const clear = look.zooms
          ? clampedShare(room / (em * FADE_EMS))
          : Number(room > (em * FADE_EMS) / 2);
        drawLabel(canvas, label, box, { color, opacity: opacity * tick.opacity * clear });
        if (clear > 0) own.push(box);
      }
      drawn.push(...own);
    });
  };
}
