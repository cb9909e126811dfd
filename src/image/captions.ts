/** Lays captions over a frame's light. */
import type { Processor } from '../kernel/backends/processor.js';
import { kernel } from '../kernel/language/builder.js';
import { bannerOf } from '../lettering/banner.js';
import { setCaptions, type Caption } from '../lettering/typesetting.js';
import type { Size } from '../numeric/size.js';
import { darknessOf, toLinear } from '../palette/color-spaces.js';
import { alphaOf, rgbOf } from '../palette/palette.js';
import { IMAGE, inFloats, partOf, planesOf, type Image } from './image.js';
import type { Tile } from './tile.js';

/** A shadow's greatest opacity. Light letters get a black shadow, and dark letters a white one. */
const SHADOW = { black: 0.9, white: 0.6 };

const stampKernel = kernel({
  name: 'stampCaption',
  signature: {
    ...IMAGE,
    ink: 'f32',
    shadow: 'f32',
    red: 'real',
    green: 'real',
    blue: 'real',
    opacity: 'real',
    shadowLight: 'real',
    shadowOpacity: 'real',
  },
  precision: inFloats,
  build(k, inputs, count: number) {
    const planes = planesOf(inputs, count);
    const colors = [inputs.red, inputs.green, inputs.blue];
    k.groups(inputs.count, ({ at, exists }) => {
      const ink = exists.keep(inputs.ink.load(at).mul(inputs.opacity));
      const shadow = exists.keep(inputs.shadow.load(at).mul(inputs.shadowOpacity));
      planes.forEach((plane, channel) => {
        const color = colors[channel];
        const [letter, behind] = color ? [color, inputs.shadowLight] : [k.vec(1), k.vec(1)];
        const light = plane.load(at);
        const shaded = light.add(behind.sub(light).mul(shadow));
        plane.store(at, shaded.add(letter.sub(shaded).mul(ink)));
      });
    });
  },
});

/** A function that draws the captions on a `part` of the frame, which begins at the row `top` and lies within `tile`. */
export function captioner(
  processor: Processor,
  captions: readonly Caption[],
  size: Size,
  tile: Tile,
): (part: Image, top: number) => Image {
  const stamps = setCaptions(captions, size)
    .filter(({ caption }) => caption.opacity > 0)
    .map((set) => {
      const { color } = set.caption;
      const [red = 0, green = 0, blue = 0] = rgbOf(color).map(toLinear);
      const opacity = set.caption.opacity * alphaOf(color);
      const isDark = darknessOf(color) > 0.5;
      const shadowOpacity = opacity * (isDark ? SHADOW.white : SHADOW.black);
      const paint = { red, green, blue, opacity, shadowLight: Number(isDark), shadowOpacity };
      return { banner: bannerOf(set, size, tile), paint };
    });
  const { width } = size;
  return (part, top) => {
    for (const { banner, paint } of stamps) {
      const from = Math.max(top, banner.top);
      const count = width * (Math.min(top + part.count / width, banner.top + banner.rows) - from);
      if (count <= 0) continue;
      const first = (from - banner.top) * width;
      const [ink, shadow] = [banner.ink, banner.shadow].map((shares) =>
        processor.arena.floatsOf(shares.subarray(first, first + count)),
      );
      const covered = partOf(part, (from - top) * width, count);
      const stamp = processor.load(stampKernel, part.planes);
      stamp({ ...covered, ...paint, ink: ink!, shadow: shadow! });
    }
    return part;
  };
}
