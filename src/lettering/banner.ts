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

function draw({ em, lines }: SetCaption, frame: Size): Banner {
  const spread = BLURS * REACH.blur;
  const within = (most: number, ends: number[]): number[] =>
    [Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends))].map((end) =>
      Math.max(0, Math.min(most, end)),
    );
  const beside = em * (REACH.beside + spread);
  const [left = 0, right = 0] = within(
    frame.width,
    lines.flatMap(({ left: x, line }) => [x - beside, x + em * line.width + beside]),
  );
  const [top = 0, bottom = 0] = within(frame.height, [
    lines[0]!.baseline - em * (REACH.above + spread),
    lines.at(-1)!.baseline + em * (REACH.below + spread),
  ]);
  const box = { width: right - left, height: bottom - top };
  const coverage = new Coverage(box);
  for (const { line, left: x0, baseline } of lines) {
    const [lowest, highest] = line.extent();
    if (baseline - em * lowest < top - 1 || baseline - em * highest > bottom + 1) continue;
    coverage.fill(line.strokes(), (x, y) => [x0 + em * x - left, baseline - em * y - top]);
  }

  function widened(shares: Float32Array): Float32Array {
    const rows = new Float32Array(box.height * frame.width);
    for (let row = 0; row < box.height; row++)
      rows.set(shares.subarray(row * box.width, (row + 1) * box.width), row * frame.width + left);
    return rows;
  }
  const ink = coverage.shares();
  return {
    top,
    rows: box.height,
    ink: widened(ink),
    shadow: widened(shadowOf(ink, box, em * REACH.blur)),
  };
}

const KEPT_BYTES = 2 ** 28;

/** Cached, because most captions have the same text in frame after frame. */
const banners = recent<Banner>(MOST_KEPT, KEPT_BYTES);

export function bannerOf(set: SetCaption, frame: Size): Banner {
  const places = set.lines.map(({ left, baseline }) => [left, baseline]);
  const key = JSON.stringify([set.caption.say, set.em, places, frame]);
  const banner = banners.get(key) ?? draw(set, frame);
  banners.set(key, banner, banner.ink.byteLength + banner.shadow.byteLength);
  return banner;
}
