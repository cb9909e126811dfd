/** Linear light to the forms that outputs take. */
import type { Inputs, Kernel } from '../kernel/language/builder.js';
import { Vec, type Int } from '../kernel/language/values.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { Rgb } from '../palette/palette.js';
import { LINEAR_SEGMENT, onPowerSegment } from '../palette/srgb.js';
import { CHANNELS, copyImage, IMAGE, inFloats, packedImage, planesOf } from './image.js';
import type { Image } from './image.js';

/**
 * Light to its sRGB value, from 0 to 1. The power segment is nearly a parabola in the fourth root of
 * light, so a short polynomial through Chebyshev's nodes follows it; this is Newton's form of that.
 */
function srgbWith(terms: number): (light: Vec) => Vec {
  const least = LINEAR_SEGMENT.end ** 0.25;
  const nodes = Array.from({ length: terms }, (_, n) => {
    const share = (1 + Math.cos((Math.PI * (n + 0.5)) / terms)) / 2;
    return Math.fround(least + (1 - least) * share);
  });
  const differences = nodes.map((root) => onPowerSegment(root ** 4));
  for (let order = 1; order < terms; order++)
    for (let n = terms - 1; n >= order; n--)
      differences[n] = (differences[n]! - differences[n - 1]!) / (nodes[n]! - nodes[n - order]!);
  return (unbounded) => {
    const light = unbounded.clamp(0, 1);
    const root = light.sqrt().sqrt();
    const curve = nodes.reduceRight(
      (sum, node, n) => sum.mul(root.sub(node)).add(differences[n]!),
      Vec.of(light.recorder, 0),
    );
    return light.below(LINEAR_SEGMENT.end, light.mul(LINEAR_SEGMENT.slope), curve);
  };
}

/** Each is within a tenth of a level of the exact curve. */
const DEPTHS = { u8: { top: 255, srgb: srgbWith(5) }, u16: { top: 65535, srgb: srgbWith(10) } };

type Depth = keyof typeof DEPTHS;

const encodedAt = (inputs: Inputs<typeof IMAGE>, depth: Depth, at: Int): Vec[] =>
  planesOf(inputs).map((plane) => DEPTHS[depth].srgb(plane.load(at)));

function rgbKernel<D extends Depth>(depth: D): Kernel<typeof IMAGE & { pixels: D }> {
  return {
    name: `rgb ${depth}`,
    signature: { ...IMAGE, pixels: depth },
    precision: inFloats,
    build(k, inputs: Inputs<typeof IMAGE & { pixels: Depth }>) {
      k.groups(inputs.count, ({ at, lane }) => {
        const pixels = inputs.pixels.from(at.mul(CHANNELS));
        encodedAt(inputs, depth, at).forEach((value, channel) => {
          pixels.scatter(lane.mul(CHANNELS), value.mul(DEPTHS[depth].top), channel);
        });
      });
      return undefined;
    },
  };
}

const RGB_KERNELS = { u8: rgbKernel('u8'), u16: rgbKernel('u16') };

/** BT.709: the shares of red and blue in luma, and the limited range of 8-bit video. */
const LUMA = { red: 0.2126, blue: 0.0722, black: 16, range: 219 };
const CHROMA = { gray: 128, range: 224 };

/** The level that `yuv420` gives a color's Y. */
export function lumaLevel([red, green, blue]: Rgb): number {
  return LUMA.black + LUMA.range * (green + LUMA.red * (red - green) + LUMA.blue * (blue - green));
}

const YUV = { ...IMAGE, columns: 'int', blocks: 'int', spare: 'f32', pixels: 'u8' } as const;

/** `blocks` is half of `columns`. Stores overrun, so the planes are written in their order. */
const yuvKernel: Kernel<typeof YUV> = {
  name: 'yuv',
  signature: YUV,
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs) {
    const { count, columns, blocks, pixels } = inputs;
    const differences = planesOf({ light: inputs.spare, pitch: inputs.pitch }, 2);
    k.groups(count, ({ at }) => {
      const [red, green, blue] = encodedAt(inputs, 'u8', at) as [Vec, Vec, Vec];
      const luma = green.add(red.sub(green).mul(LUMA.red)).add(blue.sub(green).mul(LUMA.blue));
      pixels.store(at, luma.mul(LUMA.range).add(LUMA.black));
      [blue, red].forEach((channel, n) => differences[n]!.store(at, channel.sub(luma)));
    });
    const written = k.variable(count);
    [LUMA.blue, LUMA.red].forEach((share, n) => {
      k.repeat(count, columns.mul(2), (first) => {
        const [row, next] = [first, first.add(columns)].map((start) => differences[n]!.from(start));
        k.groups(columns, ({ at, exists }) =>
          row!.store(at, row!.load(at).add(exists.keep(next!.load(at)))),
        );
        const line = pixels.from(written.get());
        k.groups(blocks, ({ at, index, exists }) => {
          const [left, right] = row!.gatherQuad(exists.keep(index.twice()));
          const sum = left.add(right);
          line.store(at, sum.mul(CHROMA.range / 8 / (1 - share)).add(CHROMA.gray));
        });
        written.set(written.get().add(blocks));
      });
    });
    return undefined;
  },
};

/** Each takes an image and its width, and gives an array in the arena. */
export const ENCODERS = {
  rgb8(processor: Processor, image: Image): Uint8Array {
    const pixels = processor.arena.allocate('u8', CHANNELS * image.count);
    processor.run(RGB_KERNELS.u8, { ...image, pixels });
    return pixels;
  },
  rgb16(processor: Processor, image: Image): Uint16Array {
    const pixels = processor.arena.allocate('u16', CHANNELS * image.count);
    processor.run(RGB_KERNELS.u16, { ...image, pixels });
    return pixels;
  },
  /** Both sides must be even. */
  yuv420(processor: Processor, image: Image, columns: number): Uint8Array {
    const { arena } = processor;
    const pixels = arena.allocate('u8', 1.5 * image.count);
    const spare = arena.floats(image.pitch + image.count);
    processor.run(yuvKernel, { ...image, columns, blocks: columns / 2, spare, pixels });
    return pixels;
  },
  light({ arena }: Processor, image: Image): Float32Array {
    return copyImage(packedImage(arena.floats(CHANNELS * image.count)), image).light;
  },
};
