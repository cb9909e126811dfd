// The kernels that turn planes of density into linear light.
import { IMAGE, inFloats, planesOf, WITH_ALPHA } from '../../image/image.js';
import { lookUp } from '../../image/palette-lookup.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import type { KernelArray } from '../../kernel/language/arrays.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import { toLinear } from '../../palette/color-spaces.js';
import { overBackground } from './background.js';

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
export const linearTable = (): Float32Array => (linear ??= tabulate(toLinear));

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
  return interpolate(
    tones,
    share
      .max(0)
      .sqrt()
      .sqrt()
      .mul(1 / LAST_ROOT),
  );
}

/** Highlight roll-off: the identity up to the shoulder, then a smooth bend toward 1. */
function eased(level: Vec, shoulder: Vec): Vec {
  const [over, room] = [level.sub(shoulder).max(0), shoulder.neg().add(1)];
  const length = over.mul(over).add(room.mul(room)).add(1e-30).sqrt();
  return level.min(shoulder).add(over.mul(room).div(length));
}

/** A Buddhabrot: the level is a place in the palette. */
export const paletteKernel = kernel({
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
export const channelKernel = kernel({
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
export const flameKernel = kernel({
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
