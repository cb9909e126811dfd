/** Encodes linear light in the output pixel formats. */
import type { ArrayOf } from '../kernel/backends/arena.js';
import type { Processor } from '../kernel/backends/processor.js';
import {
  kernel,
  type Builder,
  type Group,
  type Inputs,
  type Kernel,
} from '../kernel/language/builder.js';
import { Vec, type Int } from '../kernel/language/values.js';
import { pow } from '../numeric/pow.js';
import { LINEAR_SEGMENT, onPowerSegment } from '../palette/color-spaces.js';
import { ditherAmplitude, noiseAt } from './dither.js';
import {
  CHANNELS,
  copyImage,
  IMAGE,
  inFloats,
  packedImage,
  planesOf,
  staleImage,
  straight,
  WITH_ALPHA,
  type Image,
} from './image.js';
import type { PixelFormat } from './pixel-formats.js';

/**
 * Converts light to its sRGB value, from 0 to 1. The power segment is nearly a parabola in the fourth root of
 * light, so a short polynomial through Chebyshev nodes fits it. The polynomial is in Newton's form.
 */
function srgbWith(terms: number): (light: Vec) => Vec {
  const least = pow(LINEAR_SEGMENT.end, 0.25);
  const nodes = Array.from({ length: terms }, (_, n) => {
    const share = (1 + Math.cos((Math.PI * (n + 0.5)) / terms)) / 2;
    return Math.fround(least + (1 - least) * share);
  });
  const differences = nodes.map((root) => onPowerSegment(pow(root, 4)));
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

/** Each depth's polynomial is within a tenth of a level of the exact sRGB curve. */
const DEPTHS = { u8: { top: 255, srgb: srgbWith(5) }, u16: { top: 65535, srgb: srgbWith(10) } };

type Depth = keyof typeof DEPTHS;

/** BT.709: the shares of red and blue in luma, and the limited range of 8-bit video. */
const LUMA = { red: 0.2126, blue: 0.0722, black: 16, range: 219 };
const CHROMA = { gray: 128, range: 224 };
/** The factors from blue − luma to levels of U, and from red − luma to levels of V. */
const CHROMA_SCALES = [LUMA.blue, LUMA.red].map((share) => CHROMA.range / 2 / (1 - share));

/** An image's rows, the first of which is row `top` of its frame. */
const ROWS = { ...IMAGE, columns: 'int', rows: 'int', top: 'real' } as const;

interface Layout {
  readonly depth: Depth;
  readonly channels: number;
}

/** Some pixels of one row. */
interface Pixels extends Group {
  /** The index of the first pixel in the image. */
  readonly here: Int;
  readonly y: Vec;
  readonly srgb: Vec[];
  readonly luma: Vec;
  readonly alpha: Vec | undefined;
  /** The dither's amplitude, in levels. */
  readonly dither: Vec;
}

/** Stores overrun into the next row, so the rows go in order. */
function eachGroup(
  k: Builder,
  inputs: Inputs<typeof ROWS>,
  { depth, channels }: Layout,
  body: (pixels: Pixels) => void,
): void {
  const { rows, columns } = inputs;
  k.across(rows, (number) => {
    const [first, y] = [number.mul(columns), inputs.top.add(number.spread())];
    const row = planesOf(inputs, channels).map((plane) => plane.from(first));
    k.groups(columns, (group) => {
      const light = row.map((plane) => plane.load(group.at));
      const srgb = straight(light).map(DEPTHS[depth].srgb);
      const [red, green, blue] = srgb as [Vec, Vec, Vec];
      const luma = green.add(red.sub(green).mul(LUMA.red)).add(blue.sub(green).mul(LUMA.blue));
      const dither = depth === 'u8' ? ditherAmplitude(row, columns, group, luma) : k.vec(0);
      body({ ...group, here: first.add(group.at), y, srgb, luma, alpha: light[CHANNELS], dither });
    });
  });
}

/** The shape is the number of channels. */
function packKernel<D extends Depth>(depth: D): Kernel<typeof ROWS & { pixels: D }, number> {
  const { top } = DEPTHS[depth];
  return {
    name: `rgb ${depth}`,
    signature: { ...ROWS, pixels: depth },
    precision: inFloats,
    build(k, inputs: Inputs<typeof ROWS & { pixels: Depth }>, channels) {
      eachGroup(k, inputs, { depth, channels }, ({ here, lane, index, y, srgb, alpha, dither }) => {
        const pixels = inputs.pixels.from(here.mul(channels));
        const noise = noiseAt(index, y).mul(dither);
        const color = srgb.map((value) => value.mul(top).add(noise).max(0));
        const opacity = alpha?.clamp(0, 1).mul(top);
        // Fully transparent pixels are written as black, which compresses best.
        const levels = opacity
          ? [...color.map((level) => opacity.above(0.5).keep(level)), opacity]
          : color;
        levels.forEach((level, channel) => pixels.scatter(lane.mul(channels), level, channel));
      });
    },
  };
}

/** Where an image lies in its frame. */
export interface Placement {
  readonly columns: number;
  readonly top: number;
}

type Encoder<Data> = (processor: Processor, image: Image, place: Placement) => Data;

/** On a device, rounds levels and packs them into whole words. The shape is the bits of a level. */
const wordsKernel = kernel({
  name: 'words',
  signature: { count: 'int', levels: 'f32', words: 'f32' },
  build(k, { count, levels, words }, bits: number) {
    const perWord = 32 / bits;
    k.groups(count, ({ at }) => {
      const parts = Array.from({ length: perWord }, (_, n) =>
        levels
          .at(at.mul(perWord), n)
          .clamp(0, pow(2, bits) - 1)
          .toBits(n * bits),
      );
      words.store(
        at,
        parts.reduce((word, part) => word.apply('bitOr', part)),
      );
    });
  },
});

/**
 * An array of levels that `write` fills. A device's threads could share a word only through atomics, so there
 * they write floats, which are then packed.
 */
function written<D extends Depth>(
  processor: Processor,
  depth: D,
  length: number,
  write: (pixels: ArrayOf<D>) => void,
): ArrayOf<D> {
  const pixels = processor.arena.allocate(depth, length);
  const levels = processor.isDevice ? processor.arena.floats(length) : undefined;
  write((levels ?? pixels) as ArrayOf<D>);
  if (levels) {
    const count = Math.ceil(pixels.byteLength / levels.BYTES_PER_ELEMENT);
    const words = new Float32Array(pixels.buffer, pixels.byteOffset, count);
    processor.load(wordsKernel, 8 * pixels.BYTES_PER_ELEMENT)({ count, levels, words });
  }
  return pixels;
}

function packer<D extends Depth>(
  kernel: Kernel<typeof ROWS & { pixels: D }, number>,
  channels: number,
): Encoder<ArrayOf<D>> {
  return (processor, image, place) => {
    const { arena } = processor;
    const whole =
      image.planes < channels ? copyImage(staleImage(arena, image.count, channels), image) : image;
    const run = processor.load(kernel as Kernel<typeof ROWS & { pixels: Depth }, number>, channels);
    return written<D>(processor, kernel.signature.pixels, channels * image.count, (pixels) =>
      run({ ...whole, ...place, rows: image.count / place.columns, pixels }),
    );
  };
}

const copier =
  (planes: number): Encoder<Float32Array> =>
  ({ arena }, image) =>
    copyImage(packedImage(arena.floats(planes * image.count), planes), image).light;

const [BYTES, WORDS] = [packKernel('u8'), packKernel('u16')];

/** Writes Y, and leaves each pixel's blue − luma and red − luma in `spare`. */
const lumaKernel = kernel({
  name: 'luma',
  signature: { ...ROWS, spare: 'f32', pixels: 'u8' },
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs) {
    const { pixels } = inputs;
    const differences = planesOf({ light: inputs.spare, pitch: inputs.pitch }, 2);
    eachGroup(
      k,
      inputs,
      { depth: 'u8', channels: CHANNELS },
      ({ here, index, y, srgb: [red, , blue], luma, dither }) => {
        pixels.store(here, luma.mul(LUMA.range).add(LUMA.black).add(noiseAt(index, y).mul(dither)));
        // The four pixels of a block share their chroma's noise, or it would average away.
        const noise = noiseAt(index.mul(0.5).floor(), y.mul(0.5).floor()).mul(dither);
        [blue!, red!].forEach((channel, n) =>
          differences[n]!.store(here, channel.sub(luma).add(noise.mul(1 / CHROMA_SCALES[n]!))),
        );
      },
    );
  },
});

/** Writes U and then V, for `columns` × `rows` blocks of 2 × 2 pixels. Stores overrun, so they go in order. */
const chromaKernel = kernel({
  name: 'chroma',
  signature: {
    planes: 'int',
    columns: 'int',
    rows: 'int',
    spare: 'f32',
    pitch: 'int',
    pixels: 'u8',
  },
  precision: inFloats,
  interleave: () => 2,
  build(k, { planes, columns, rows, spare, pitch, pixels }) {
    k.across(planes, (plane) => {
      const [ofU, ofV] = CHROMA_SCALES.map((scale) => k.vec(scale / 4));
      const scale = plane.spread().below(1, ofU!, ofV!);
      k.across(rows, (row) => {
        const first = plane.mul(pitch).add(row.mul(columns).mul(4));
        const [upper, lower] = [0, 2].map((n) => spare.from(first.add(columns.mul(n))));
        const line = pixels.from(plane.mul(rows).add(row).mul(columns));
        k.groups(columns, ({ at, index, exists }) => {
          const [above, below] = [upper!, lower!].map((from) =>
            from.gatherQuad(exists.keep(index.twice())),
          );
          const [left, right] = [0, 1].map((n) => above![n]!.add(below![n]!));
          line.store(at, left!.add(right!).mul(scale).add(CHROMA.gray));
        });
      });
    });
  },
});

/** Each encoder returns an array in the arena. */
export const ENCODERS = {
  rgb8: packer(BYTES, CHANNELS),
  rgb16: packer(WORDS, CHANNELS),
  rgba8: packer(BYTES, WITH_ALPHA),
  rgba16: packer(WORDS, WITH_ALPHA),
  /** The width and the height must be even. */
  yuv420(processor: Processor, image: Image, place: Placement): Uint8Array {
    const spare = processor.arena.floats(image.pitch + image.count);
    const rows = image.count / place.columns;
    return written(processor, 'u8', 1.5 * image.count, (pixels) => {
      processor.run(lumaKernel, { ...image, ...place, rows, spare, pixels });
      processor.run(chromaKernel, {
        planes: CHROMA_SCALES.length,
        columns: place.columns / 2,
        rows: rows / 2,
        spare,
        pitch: image.pitch,
        pixels: pixels.subarray(image.count),
      });
    });
  },
  light: copier(CHANNELS),
  lightAndAlpha: copier(WITH_ALPHA),
} satisfies Record<PixelFormat | 'light' | 'lightAndAlpha', unknown>;
