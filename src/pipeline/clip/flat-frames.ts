/** Finds a frame of one color, which is seldom meant, and names the likely cause. */
import { lumaLevel } from '../../color/encode.js';
import { WITH_ALPHA } from '../../color/image.js';
import { bytesOf } from '../../output/frame-data.js';
import type { Rendered } from '../../output/sink.js';
import { alphaOf, rgbOf, type Color, type Rgb } from '../../palette/palette.js';
import { premultiplied, toSrgb } from '../../palette/srgb.js';
import { strongestOf } from '../../timeline/motions.js';
import type { Frame } from '../../timeline/frame.js';
import type { Shows } from '../jobs/renderer.js';
import { FORMS } from '../jobs/rows.js';
import { rendererOf } from './renderers.js';

/** Fewer pixels than this are a probe of a point, and no picture. */
const LEAST_PIXELS = 16;
/** In levels of 255. */
const ROUNDING = 1;

/** Data that equals itself a pixel further on is all one pixel. The comparison ends at the first difference. */
function repeats(data: ArrayBufferView, pixels: number): boolean {
  const bytes = bytesOf(data);
  const stride = bytes.length / pixels;
  return Buffer.compare(bytes.subarray(stride), bytes.subarray(0, -stride)) === 0;
}

function planesRepeat(yuv420: Uint8Array, pixels: number): boolean {
  let start = 0;
  return FORMS.yuv420.planes.every((share) =>
    repeats(yuv420.subarray(start, (start += share * pixels)), share * pixels),
  );
}

function onBlack(color: Color): Rgb {
  const [red, green, blue] = premultiplied(color).map(toSrgb);
  return [red!, green!, blue!];
}

function flatValue(frame: Rendered, pixels: number): Shows | undefined {
  const { yuv420, numbers } = frame;
  const near = (level: number, expected: number): boolean => Math.abs(level - expected) <= ROUNDING;
  const rgb = frame.rgba8 ?? frame.rgba16 ?? frame.rgb8 ?? frame.rgb16;
  if (rgb) {
    if (!repeats(rgb, pixels)) return undefined;
    const unit = rgb instanceof Uint8Array ? 1 : 257;
    const levels = [...rgb.subarray(0, rgb.length / pixels)].map((level) => level / unit);
    return (color) =>
      (levels.length === WITH_ALPHA && alphaOf(color) > 0
        ? [...rgbOf(color), alphaOf(color)]
        : onBlack(color)
      ).every((part, n) => near(levels[n]!, 255 * part));
  }
  if (yuv420)
    return planesRepeat(yuv420, pixels)
      ? (color) => near(yuv420[0]!, lumaLevel(onBlack(color)))
      : undefined;
  if (numbers && repeats(numbers.data, pixels)) return (_, value) => numbers.data[0] === value;
  return undefined;
}

/** What to say of a frame if it is all one color. `frame` is asked for only then. */
function flatness(rendered: Rendered, pixels: number, frame: () => Frame): string | undefined {
  const shows = pixels < LEAST_PIXELS ? undefined : flatValue(rendered, pixels);
  if (!shows) return undefined;
  const picture = strongestOf(frame().pictures);
  return rendererOf(picture).whyFlat(picture, shows);
}

/** A function to show a render's frames to, by index. It warns of the first that is one color. */
export function flatFrameWatch(
  frames: { frame(index: number): Frame; time(index: number): number },
  isStill: boolean,
  note: (message: string) => void,
): (rendered: Rendered, index: number) => void {
  const { width, height } = frames.frame(0).size;
  let hasWarned = false;
  return (rendered, index) => {
    const cause = !hasWarned && flatness(rendered, width * height, () => frames.frame(index));
    if (!cause) return;
    hasWarned = true;
    const what = isStill ? 'the picture' : `the frame at ${Number(frames.time(index).toFixed(3))}s`;
    note(`warning: ${what} is all one color, likely because ${cause}`);
  };
}
