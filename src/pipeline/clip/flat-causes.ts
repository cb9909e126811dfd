/**
 * Explains why a frame is all one color. A small render of its raw numbers distinguishes an empty view from
 * a coloring that hides the detail.
 */
import type { DensityPicture } from '../../density/picture.js';
import { isEscape, type EscapePicture, type Layer } from '../../escape/picture.js';
import { paintsInside } from '../../kernel/measures/table.js';
import { scaled } from '../../numeric/size.js';
import { strongestOf } from '../../numeric/weighted.js';
import { toSrgb } from '../../palette/color-spaces.js';
import { paletteTable } from '../../palette/curve.js';
import { reads } from '../../scene/keys/by-path.js';
import type { Frame, Picture } from '../../timeline/frame.js';
import { resampled } from '../../timeline/kinds.js';
import type { Runner } from '../jobs/runner.js';
import { renderFrames } from './frames.js';

const PROBE_PIXELS = 1024;
/** The color difference that counts as rounding, in levels of 255. */
const ROUNDING = 1.5;
/** Counts that differ by one step and this share of themselves get nearly the same color. */
const ALIKE = 1e-3;

/** The escape counts or the densities of a small copy of one of the frame's pictures. */
async function probe(frame: Frame, picture: Picture, runner: Runner): Promise<Float64Array> {
  const { size, pictures, probeFrames } = frame;
  const counting = { by: 'iterations', cycle: 1, shade: 0, layers: [] } as const;
  const value = isEscape(picture)
    ? { ...picture, color: { ...picture.color, ...counting } }
    : picture;
  const small: Frame = {
    size: scaled(size, Math.min(1, Math.sqrt(PROBE_PIXELS / (size.width * size.height)))),
    antialias: 1,
    pictures: [{ weight: 1, value }],
    probeFrames: probeFrames?.filter((_, n) => pictures[n]!.value === picture),
  };
  const draft = resampled(small, () => ({ draft: true }));
  let numbers: Float64Array = new Float64Array();
  for await (const rendered of renderFrames(
    { count: 1, frame: () => draft, needs: ['numbers'] },
    runner,
  ))
    numbers = rendered.numbers!.data;
  return numbers;
}

/** Whether all of a palette lies within rounding of its first color. */
function isPlain(palette: Layer['palette']): boolean {
  const levels = paletteTable(palette).map((light) => 255 * toSrgb(light));
  return levels.every((level, n) => Math.abs(level - levels[n % 3]!) <= ROUNDING);
}

const PLAIN_PALETTE = 'color.palette has only one color here. Give it more.';

function colorCause({ color }: EscapePicture): string | undefined {
  if (isPlain(color.palette)) return PLAIN_PALETTE;
  if (color.cycle === 0 && color.by !== 'binary') return 'color.cycle is 0. Raise or remove it.';
  const covers = color.layers.some(
    ({ palette, cycle, opacity, blend }) =>
      opacity === 1 && (isPlain(palette) || (cycle === 0 && blend === 'normal')),
  );
  return covers
    ? 'a layer of one color covers the picture. Lower its opacity in color.layers, or give it more colors.'
    : undefined;
}

function escapeCause(picture: EscapePicture, counts: Float64Array, isColored: boolean): string {
  const escaped = counts.filter(Number.isFinite);
  if (escaped.length === 0)
    return 'no point escapes in time. Raise iterations, or if the view lies inside the set, move view.center to its edge or zoom out.';
  const ofColor = isColored && colorCause(picture);
  if (ofColor) return ofColor;
  const { by } = picture.color;
  const isOutside = escaped.length === counts.length;
  if (isOutside && paintsInside(by))
    return 'color.by paints only the inside of the set, and none is in view. Move view.center there, or choose another measure.';
  const [least, most] = [Math.min(...escaped), Math.max(...escaped)];
  if (isOutside && (by === 'binary' || by === 'root' || most - least <= 1 + ALIKE * most))
    return "every point escapes alike, so the view misses the set's edge. Zoom out, or move view.center there: a deep zoom needs all its digits.";
  return 'the coloring hides the detail that is in view. Check color.by, color.cycle, color.palette and color.layers.';
}

function densityCause({ mode, color }: DensityPicture, densities: Float64Array): string {
  if (densities.every((density) => density === 0))
    return 'no orbit shows in the view. Zoom out or move view.center, raise sampling.samples, or check that the sampling window, iterations and sampling.min-iterations leave some orbits.';
  if (reads(mode, 'color.palette') && isPlain(color.palette)) return PLAIN_PALETTE;
  if (color.gains.every((gain) => gain === 0)) return "every channel's gain is 0. Raise them.";
  if (color.exposure > 0) return 'it is overexposed. Lower color.exposure, or widen color.clip.';
  if (color.exposure < 0) return 'it is underexposed. Raise color.exposure, or widen color.clip.';
  return 'the toning hides the orbits that are in view. Check color.tone, color.gamma and color.clip.';
}

/** Says why a frame is flat, and how to fix it. `isColored` is false if only its numbers were rendered. */
export async function whyFlat(frame: Frame, isColored: boolean, runner: Runner): Promise<string> {
  const picture = strongestOf(frame.pictures);
  const numbers = await probe(frame, picture, runner);
  return isEscape(picture)
    ? escapeCause(picture, numbers, isColored)
    : densityCause(picture, numbers);
}
