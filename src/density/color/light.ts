/** How each density mode turns its planes into linear light, over the background color. */
import { CHANNELS, IMAGE, inFloats, planesOf, WITH_ALPHA, type Image } from '../../image/image.js';
import { loadPalettes, lookUp } from '../../image/palette-lookup.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import type { KernelArray } from '../../kernel/language/arrays.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import { darknessOf, premultiplied, toLinear } from '../../palette/color-spaces.js';
import { alphaOf, rgbOf, type Color } from '../../palette/palette.js';
import type { DensityColor, DensityPicture } from '../picture.js';
import { meter, tintOf, type Metering } from './meter.js';
import { responseOf, type Response } from './tone.js';

const cube = (x: Vec): Vec => x.mul(x).mul(x);

/**
 * Replaces the palette's first color, `empty`, with the background, more and more as the level falls. All
 * three colors are premultiplied, with alpha.
 */
function overBackground(color: Vec[], empty: Vec[], background: Vec[], level: Vec): Vec[] {
  // Levels are perceptually even, so light is roughly the cube of a level.
  const rest = level.neg().add(1);
  const gentle = cube(rest);
  // A light background would wash out a dark palette, so the palette covers it at a lower level.
  const glare = background[1]!.sub(empty[1]!).max(0);
  const soon = cube(gentle).mul(level.mul(6).add(1));
  const bare = gentle.add(soon.sub(gentle).mul(glare));
  const figure = color.map((part, n) => part.sub(empty[n]!.mul(bare)).max(0));
  const alpha = figure.reduce((a, b) => a.max(b));
  return [...figure.slice(0, CHANNELS), alpha].map((part, n) =>
    part.add(background[n]!.mul(alpha.neg().add(1))),
  );
}

/** Pure yellow, green and cyan are too pale for paper. Each channel darkens an ink by this much. */
const INK_DARKENING = [0.1, 0.45, 0.05];

/**
 * A color is a mix of black, white and a pure hue. Its black becomes the background, and its white the
 * `peak`. The mixing is done on square roots of light, which are roughly perceptually even.
 */
const groundKernel = kernel({
  name: 'ground',
  signature: { ...IMAGE, roots: 'f32', peak: 'real', alpha: 'real' },
  precision: inFloats,
  build(k, inputs, planeCount: number) {
    const { peak, alpha } = inputs;
    const planes = planesOf(inputs, planeCount);
    k.groups(inputs.count, ({ at }) => {
      const light = planes.slice(0, CHANNELS).map((plane) => plane.load(at));
      const roots = light.map((part) => part.sqrt());
      const white = roots.reduce((a, b) => a.min(b));
      const most = roots.reduce((a, b) => a.max(b));
      const hue = roots.map((root) => root.sub(white));
      const glare = hue.reduce((sum, part, n) => sum.add(part.mul(INK_DARKENING[n]!)), k.vec(0));
      const depth = k.vec(1).sub(glare.div(most.max(1e-6)).mul(k.vec(1).sub(peak)));
      const grounded = hue.map((part, n) =>
        part
          .mul(depth)
          .add(white.mul(peak))
          .add(k.vec(1).sub(most).mul(inputs.roots.at(n))),
      );
      const clear = [...light, most];
      const solid = [...grounded.map((root) => root.mul(root)), k.vec(1)];
      planes.forEach((plane, n) =>
        plane.store(at, clear[n]!.add(solid[n]!.sub(clear[n]!).mul(alpha))),
      );
    });
  },
});

/** Replaces an image's black with `background`. On a light background, white turns dark and hues are kept. */
function reground(processor: Processor, image: Image, background: Color): void {
  const roots = processor.arena.floatsOf(
    rgbOf(background).map((value) => Math.sqrt(toLinear(value))),
  );
  const [peak, alpha] = [darknessOf(background), alphaOf(background)];
  processor.load(groundKernel, image.planes)({ ...image, roots, peak, alpha });
}

const STEPS = 2048;
/** Tone curves are tables indexed by the fourth root of density. The last root stands for 256 times white. */
const LAST_ROOT = 4;

/** Samples a function from 0 to 1. The last value is repeated, since `interpolate` reads one ahead. */
function tabulate(of: (share: number) => number): Float32Array {
  return new Float32Array(STEPS + 2).map((_, step) => of(Math.min(1, step / STEPS)));
}

function interpolate(table: KernelArray, share: Vec): Vec {
  const steps = share.clamp(0, 1).mul(STEPS);
  const entry = steps.floor();
  const from = table.gather(entry);
  return from.add(table.gather(entry, 1).sub(from).mul(steps.sub(entry)));
}

export function toneTable(level: (share: number) => number): Float32Array {
  return tabulate((root) => level(((root * LAST_ROOT) ** 2) ** 2));
}

let linear: Float32Array | undefined;

/** Made on first use, since it would add milliseconds to the start of every render. */
const linearTable = (): Float32Array => (linear ??= tabulate(toLinear));

const TONED = {
  count: 'int',
  density: 'f32',
  /** Density times this is a share of white. */
  scale: 'real',
  tones: 'f32',
  shoulder: 'real',
} as const;

export type Toned = Arguments<typeof TONED>;

function levelOf(tones: KernelArray, share: Vec): Vec {
  const root = share.max(0).sqrt().sqrt();
  return interpolate(tones, root.mul(1 / LAST_ROOT));
}

/** Highlight roll-off: the identity up to the shoulder, then a smooth bend toward 1. */
function eased(level: Vec, shoulder: Vec): Vec {
  const [over, room] = [level.sub(shoulder).max(0), shoulder.neg().add(1)];
  const length = over.mul(over).add(room.mul(room)).add(1e-30).sqrt();
  return level.min(shoulder).add(over.mul(room).div(length));
}

/** A Buddhabrot: the level is a place in the palette. */
const paletteKernel = kernel({
  name: 'palette',
  signature: { ...TONED, ...IMAGE, palette: 'f32', background: 'f32' },
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, { planes, backed }: { planes: number; backed: boolean }) {
    const { density, scale, tones, shoulder, palette, background } = inputs;
    const first = (table: KernelArray): Vec[] => [0, 1, 2, 3].map((n) => table.at(n));
    k.groups(inputs.count, ({ at }) => {
      const level = eased(levelOf(tones, density.load(at).mul(scale)), shoulder);
      const own = lookUp(palette, level, backed ? WITH_ALPHA : planes);
      const color = backed ? overBackground(own, first(palette), first(background), level) : own;
      planesOf(inputs, planes).forEach((plane, channel) => plane.store(at, color[channel]!));
    });
  },
});

/** One channel of a Nebulabrot: the level is its sRGB value. */
const channelKernel = kernel({
  name: 'channel',
  signature: { ...TONED, linear: 'f32', light: 'f32' },
  precision: inFloats,
  interleave: () => 2,
  build(k, { count, density, scale, tones, shoulder, linear, light }) {
    k.groups(count, ({ at }) => {
      const level = eased(levelOf(tones, density.load(at).mul(scale)), shoulder);
      light.store(at, interpolate(linear, level));
    });
  },
});

/** A flame, whose channels arrive as color times density. Highlights keep their hue. */
const flameKernel = kernel({
  name: 'flame',
  signature: { ...TONED, ...IMAGE, red: 'f32', green: 'f32', blue: 'f32', linear: 'f32' },
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs) {
    const { scale, tones, shoulder, linear } = inputs;
    k.groups(inputs.count, ({ at }) => {
      const density = inputs.density.load(at);
      const sums = [inputs.red, inputs.green, inputs.blue].map((plane) => plane.load(at));
      const strongest = sums.reduce((a, b) => a.max(b));
      const level = levelOf(tones, density.mul(scale)).mul(strongest.div(density));
      const factor = strongest.above(0).keep(eased(level, shoulder).div(strongest));
      planesOf(inputs).forEach((plane, channel) => {
        plane.store(at, interpolate(linear, sums[channel]!.mul(factor)));
      });
    });
  },
});

/** Consecutive rows of a frame, in the arena. */
interface Run {
  readonly planes: readonly Float32Array[];
  /** Each channel's plane, with its tone. */
  readonly toned: readonly Toned[];
  readonly color: DensityColor;
}

/** Each channel's metering over the nearby frames of a clip, if it has any. */
export type Glide = readonly (Metering | undefined)[];

interface Developer {
  /** Each channel's tone curve, from the block means of all the planes. */
  responses(blocks: readonly Float64Array[], color: DensityColor, glide: Glide): Response[];
  /** Fills the image. */
  paint(processor: Processor, run: Run, image: Image): void;
}

const meterEach: Developer['responses'] = (blocks, color, glide) =>
  blocks.map((plane, n) => responseOf(meter(plane), color, glide[n]));

/** The level of a flame's highlights, in their strongest channel. */
const FLAME_HIGHLIGHTS = 1.2;

function flameResponse(
  blocks: readonly Float64Array[],
  color: DensityColor,
  glide?: Metering,
): Response {
  const { white, level } = responseOf(meter(blocks[0]!), color, glide);
  const tint = glide?.tint ?? tintOf(blocks, (mean) => level(mean / white));
  const gain = tint > 0 ? FLAME_HIGHLIGHTS / tint : 1;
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
    responses: (blocks, color, [glide]) => [flameResponse(blocks, color, glide)],
    paint(processor, { toned, color, planes: [, red, green, blue] }, image) {
      const linear = processor.arena.floatsOf(linearTable());
      const sums = { red: red!, green: green!, blue: blue! };
      processor.run(flameKernel, { ...toned[0]!, ...image, ...sums, linear });
      if (color.background) reground(processor, image, color.background);
    },
  },
};
