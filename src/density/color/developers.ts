/** How each density mode turns its planes into light. */
import type { Image } from '../../image/image.js';
import { loadPalettes } from '../../image/palette-lookup.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { premultiplied } from '../../palette/color-spaces.js';
import type { DensityColor, DensityPicture } from '../picture.js';
import { reground } from './background.js';
import { channelKernel, flameKernel, linearTable, paletteKernel, type Toned } from './light.js';
import { meter } from './meter.js';
import { responseOf, type Response } from './tone.js';

/** Consecutive rows of a frame, in the arena. */
interface Run {
  readonly planes: readonly Float32Array[];
  /** Each channel's plane, with its tone. */
  readonly toned: readonly Toned[];
  readonly color: DensityColor;
}

interface Developer {
  /** Each channel's tone curve, from the block means of all the planes. */
  responses(blocks: readonly Float64Array[], color: DensityColor): Response[];
  /** Fills the image. */
  paint(processor: Processor, run: Run, image: Image): void;
}

const meterEach: Developer['responses'] = (blocks, color) =>
  blocks.map((plane) => responseOf(meter(plane), color));

/** The level of a flame's highlights, in their strongest channel. */
const FLAME_HIGHLIGHTS = 1.2;

/**
 * Mean colors are dim, so a flame's exposure is metered again on what is seen: color times toned
 * density.
 */
function flameResponse([density, ...sums]: readonly Float64Array[], color: DensityColor): Response {
  const { white, level } = responseOf(meter(density!), color);
  const seen = density!.map((mean, block) => {
    const strongest = Math.max(...sums.map((sum) => sum[block]!));
    return mean > 0 ? (strongest / mean) * level(mean / white) : 0;
  });
  const toned = density!.map((mean) => level(mean / white));
  const { high } = meter(seen);
  const gain = high > 0 ? (FLAME_HIGHLIGHTS * meter(toned).high) / high : 1;
  return { white, level: (share) => gain * level(share) };
}

export const DEVELOPERS: Record<DensityPicture['mode'], Developer> = {
  buddhabrot: {
    responses: meterEach,
    paint(processor, { toned, color }, image) {
      const palette = loadPalettes(processor, color.palette);
      const background = processor.arena.floatsOf(premultiplied(color.background ?? [0, 0, 0]));
      const shape = { planes: image.planes, backed: color.background !== null };
      processor.load(paletteKernel, shape)({ ...toned[0]!, ...image, palette, background });
    },
  },
  nebulabrot: {
    responses: meterEach,
    paint(processor, { toned, color }, image) {
      const linear = processor.arena.floatsOf(linearTable());
      toned.forEach((part, channel) => {
        const light = image.light.subarray(channel * image.pitch);
        processor.run(channelKernel, { ...part, linear, light });
      });
      if (color.background) reground(processor, image, color.background);
    },
  },
  flame: {
    responses: (blocks, color) => [flameResponse(blocks, color)],
    paint(processor, { toned, color, planes: [, red, green, blue] }, image) {
      const linear = processor.arena.floatsOf(linearTable());
      const sums = { red: red!, green: green!, blue: blue! };
      processor.run(flameKernel, { ...toned[0]!, ...image, ...sums, linear });
      if (color.background) reground(processor, image, color.background);
    },
  },
};
