/** A caption as pixels: its letters, and a soft shadow that sets them off from any picture. */
import { recent } from '../cache/recent.js';
import type { Box } from '../numeric/box.js';
import type { Size } from '../numeric/size.js';
import { Coverage, edgesOf } from './coverage.js';
import type { PlacedGlyph } from './font.js';
import { MOST_KEPT, type SetCaption } from './typesetting.js';

/** A box of the frame, with the share of each pixel that the letters and their shadow cover. */
export interface Banner extends Box {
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
  // One column, with zeros as far past its ends as the blur reaches.
  const before = 2 * whole + 1;
  const column = new Float32Array(before + height + whole + 1);
  for (let x = 0; x < width; x++) {
    for (let y = 0; y < height; y++) column[before + y] = image[y * width + x]!;
    for (let y = -whole, sum = 0; y < height; y++) {
      const leaving = column[y + whole]!;
      sum += column[before + y + whole]! - leaving;
      if (y >= 0)
        turned[x * height + y] =
          (sum + fringe * (leaving + column[before + y + whole + 1]!)) / (2 * radius + 1);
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

interface Rows {
  readonly top: number;
  readonly rows: number;
}

/** The box that a caption and its shadow reach, within some rows of a frame. */
export function boxOf({ em, lines }: SetCaption, frame: Size, rows: Rows): Box {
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

/** A glyph's edges in pixels from its origin, with y pointing down. */
const outlineOf = (glyph: PlacedGlyph, em: number): number[] =>
  edgesOf(glyph.strokes(), (x, y) => [em * x, -em * y]);

/** The letters' share of each cell in a box. Its place and size are in cells, which are `step` pixels wide. */
function inkIn({ em, lines }: SetCaption, box: Box, step = 1): Float32Array {
  const { left, top, height } = box;
  const coverage = new Coverage(box);
  for (const { line, left: start, baseline } of lines)
    for (const glyph of line.glyphs) {
      const { minY, maxY } = glyph.bounds();
      const [x0, y0] = [start + em * glyph.x, baseline - em * glyph.y];
      if ((y0 - em * minY) / step < top - 1 || (y0 - em * maxY) / step > top + height + 1) continue;
      coverage.fill(outlineOf(glyph, em / step), x0 / step - left, y0 / step - top);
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
  if (box.width * box.height === 0)
    return { ...box, ink: new Float32Array(), shadow: new Float32Array() };
  const ink = inkIn(set, box);
  return {
    ...box,
    ink,
    shadow: rows ? griddedShadow(set, box) : shadowOf(ink, box, set.em * REACH.blur),
  };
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
  const key = JSON.stringify([set.caption.say, set.caption.font?.digest, set.em, places, frame]);
  const banner = banners.get(key) ?? draw(set, frame);
  banners.set(key, banner, banner.ink.byteLength + banner.shadow.byteLength);
  return banner;
}

/** A glyph is drawn at this many places within a pixel, along each axis, so that a label glides. */
const PHASES = 4;
/** A label's outline is narrower than a caption's shadow, since labels stand close to what they name. */
const OUTLINE_BLUR = 0.06;
/** About what a glyph takes, for each pixel of its em square. */
const GLYPH_BYTES = 12;

/** Gives one glyph of a label, with its origin at a point of the frame. */
type GlyphBanners = (x: number, y: number) => Banner;

function bannersOf(glyph: PlacedGlyph, em: number): GlyphBanners {
  const edges = outlineOf(glyph, em);
  const { minX, maxX, minY, maxY } =
    glyph.strokes().length > 0 ? glyph.bounds() : { minX: 0, maxX: 0, minY: 0, maxY: 0 };
  const radius = Math.max(0.4, em * OUTLINE_BLUR);
  const reach = Math.ceil(BLURS * radius) + 1;
  function drawAt(x0: number, y0: number): Banner {
    const left = Math.floor(x0 + em * minX) - reach;
    const top = Math.floor(y0 - em * maxY) - reach;
    const width = Math.ceil(x0 + em * maxX) + reach - left;
    const height = Math.ceil(y0 - em * minY) + reach - top;
    const coverage = new Coverage({ width, height });
    coverage.fill(edges, x0 - left, y0 - top);
    const ink = coverage.shares();
    return { left, top, width, height, ink, shadow: shadowOf(ink, { width, height }, radius) };
  }
  const phases: Banner[] = [];
  return (x, y) => {
    const across = Math.round(x * PHASES);
    const down = Math.round(y * PHASES);
    const x0 = (across & (PHASES - 1)) / PHASES;
    const y0 = (down & (PHASES - 1)) / PHASES;
    const { left, top, width, height, ink, shadow } = (phases[PHASES * (x0 + PHASES * y0)] ??=
      drawAt(x0, y0));
    return {
      left: left + Math.floor(across / PHASES),
      top: top + Math.floor(down / PHASES),
      width,
      height,
      ink,
      shadow,
    };
  };
}

const glyphs = recent<GlyphBanners>(1024, KEPT_BYTES / 4);

/** Labels move in every frame, so they are cached by glyph. */
export function glyphBanners(glyph: PlacedGlyph, em: number): GlyphBanners {
  const key = `${glyph.name} ${em}`;
  const banners = glyphs.get(key) ?? bannersOf(glyph, em);
  glyphs.set(key, banners, Math.ceil(GLYPH_BYTES * (PHASES * em) ** 2));
  return banners;
}
