/** A caption as pixels: its letters, and a soft shadow that sets them off from any picture. */
import { recent } from '../cache/recent.js';
import type { Size } from '../numeric/size.js';
import { Coverage } from './coverage.js';
import { MOST_KEPT, type SetCaption } from './typesetting.js';

/** Whole rows of the frame, with the share of each pixel that the letters and the shadow cover. */
interface Banner {
  readonly top: number;
  readonly rows: number;
  readonly ink: Float32Array;
  readonly shadow: Float32Array;
}

/** In ems: how far letters reach from their line, accents included, and the radius of each of the shadow's blurs. */
const REACH = { above: 1.2, below: 0.45, beside: 0.3, blur: 0.07 };
const BLURS = 3;
/** The blurred coverage is multiplied by this, so that thin strokes have a shadow too. */
const SHADOW_GAIN = 5;

/** A box blur down the columns. The result is transposed, so two calls blur in both directions. */
function blurredAndTurned(image: Float32Array, width: number, radius: number): Float32Array {
  const height = image.length / width;
  const turned = new Float32Array(image.length);
  const [whole, fringe] = [Math.floor(radius), radius % 1];
  for (let x = 0; x < width; x++) {
    const at = (y: number): number => (y < 0 || y >= height ? 0 : image[y * width + x]!);
    let sum = 0;
    for (let y = -whole; y < height; y++) {
      sum += at(y + whole) - at(y - whole - 1);
      if (y < 0) continue;
      turned[x * height + y] =
        (sum + fringe * (at(y - whole - 1) + at(y + whole + 1))) / (2 * radius + 1);
    }
  }
  return turned;
}

function shadowOf(ink: Float32Array, { width, height }: Size, radius: number): Float32Array {
  let blurred = ink;
  for (let pass = 0; pass < BLURS; pass++)
    blurred = blurredAndTurned(blurredAndTurned(blurred, width, radius), height, radius);
  return blurred.map((share) => 1 - 1 / (1 + SHADOW_GAIN * Math.max(0, share)) ** 2);
}

/** A rectangle of a frame, in pixels. */
interface Box extends Size {
  readonly left: number;
  readonly top: number;
}

type Rows = Pick<Banner, 'top' | 'rows'>;

/** The box that a caption and its shadow reach, within some rows of a frame. */
function boxOf({ em, lines }: SetCaption, frame: Size, rows: Rows): Box {
  const spread = BLURS * REACH.blur;
  const within = (least: number, most: number, ends: number[]): number[] =>
    [Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends))].map((end) =>
      Math.max(least, Math.min(most, end)),
    );
  const beside = em * (REACH.beside + spread);
  const [left = 0, right = 0] = within(
    0,
    frame.width,
    lines.flatMap(({ left: x, line }) => [x - beside, x + em * line.width + beside]),
  );
  const [top = 0, bottom = 0] = within(rows.top, rows.top + rows.rows, [
    lines[0]!.baseline - em * (REACH.above + spread),
    lines.at(-1)!.baseline + em * (REACH.below + spread),
  ]);
  return { left, top, width: right - left, height: bottom - top };
}

/** The letters' share of each cell in a box. Its place and size are in cells, which are `step` pixels wide. */
function inkIn({ em, lines }: SetCaption, box: Box, step = 1): Float32Array {
  const { left, top, height } = box;
  const coverage = new Coverage(box);
  for (const { line, left: x0, baseline } of lines) {
    const [lowest, highest] = line.extent();
    const [foot, head] = [(baseline - em * lowest) / step, (baseline - em * highest) / step];
    if (foot < top - 1 || head > top + height + 1) continue;
    coverage.fill(line.strokes(), (x, y) => [
      (x0 + em * x) / step - left,
      (baseline - em * y) / step - top,
    ]);
  }
  return coverage.shares();
}

/** A shadow is smooth, so this many cells to an em resolve it. */
const SHADOW_CELLS = 128;

/** The shadow in a box that may hold only some of a caption. It is blurred on a grid, and then interpolated. */
function griddedShadow(set: SetCaption, box: Box): Float32Array {
  const step = Math.ceil(set.em / SHADOW_CELLS);
  // A box blur is 2 · radius + 1 wide, in cells as in pixels.
  const radius = (set.em * REACH.blur + 0.5) / step - 0.5;
  const margin = BLURS * (Math.ceil(radius) + 1) + 2;
  const grid = {
    left: Math.floor(box.left / step) - margin,
    top: Math.floor(box.top / step) - margin,
    width: Math.ceil(box.width / step) + 2 * margin + 1,
    height: Math.ceil(box.height / step) + 2 * margin + 1,
  };
  const cells = shadowOf(inkIn(set, grid, step), grid, radius);
  const shadow = new Float32Array(box.width * box.height);
  const line = new Float32Array(grid.width);
  for (let y = 0; y < box.height; y++) {
    const down = (box.top + y + 0.5) / step - 0.5 - grid.top;
    const upper = cells.subarray(Math.floor(down) * grid.width);
    for (let x = 0; x < grid.width; x++)
      line[x] = upper[x]! + (upper[x + grid.width]! - upper[x]!) * (down % 1);
    for (let x = 0; x < box.width; x++) {
      const across = (box.left + x + 0.5) / step - 0.5 - grid.left;
      const cell = Math.floor(across);
      shadow[y * box.width + x] = line[cell]! + (line[cell + 1]! - line[cell]!) * (across - cell);
    }
  }
  return shadow;
}

/** All of a caption, or else its part in some `rows`. */
function draw(set: SetCaption, frame: Size, rows?: Rows): Banner {
  const box = boxOf(set, frame, rows ?? { top: 0, rows: frame.height });
  function widened(shares: Float32Array): Float32Array {
    const all = new Float32Array(box.height * frame.width);
    for (let row = 0; row < box.height; row++)
      all.set(
        shares.subarray(row * box.width, (row + 1) * box.width),
        row * frame.width + box.left,
      );
    return all;
  }
  if (box.height === 0)
    return { top: box.top, rows: 0, ink: new Float32Array(), shadow: new Float32Array() };
  const ink = inkIn(set, box);
  const shadow = rows ? griddedShadow(set, box) : shadowOf(ink, box, set.em * REACH.blur);
  return { top: box.top, rows: box.height, ink: widened(ink), shadow: widened(shadow) };
}

/** In a frame of more pixels than this, a whole caption may not fit in memory. */
const MOST_WHOLE_PIXELS = 2 ** 26;
const KEPT_BYTES = 2 ** 28;

/** Cached, because most captions have the same text in frame after frame. */
const banners = recent<Banner>(MOST_KEPT, KEPT_BYTES);

/** At least the part of a caption that lies in some `rows`. */
export function bannerOf(set: SetCaption, frame: Size, rows?: Rows): Banner {
  if (frame.width * frame.height > MOST_WHOLE_PIXELS) return draw(set, frame, rows);
  const places = set.lines.map(({ left, baseline }) => [left, baseline]);
  const key = JSON.stringify([set.caption.say, set.em, places, frame]);
  const banner = banners.get(key) ?? draw(set, frame);
  banners.set(key, banner, banner.ink.byteLength + banner.shadow.byteLength);
  return banner;
}
