/**
 * A picture as the density kernels take it, and whether it can be sampled and iterated in floats,
 * which have twice the lanes of doubles and need shorter series.
 */
import type { Arena } from '../../kernel/backends/arena.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { SINGLE_INDICES, type Precision } from '../../kernel/language/program.js';
import { flatten } from '../../kernel/orbit.js';
import type { Size } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { coordinateBits, pixelSize } from '../../picture/depth.js';
import { shortcutsOf, stepOf } from '../../picture/dynamics.js';
import { floatsFollow } from '../../picture/precision.js';
import { domainOf, type DensityPicture } from '../picture.js';
import { classesOf, histogramLength, layoutOf } from './histogram.js';
import type { DensityShape, PLOTTING } from './hits.js';
import type { OrbitShape } from './orbits.js';
import { screenRows, windowsOf } from './projection.js';

/**
 * A pixel that spans n floats holds one more or fewer than its neighbor, which shows as stripes of contrast
 * 1/n, or 4/n² with dither. These limits keep the contrast under 2^-9 in both cases.
 */
const USABLE_BITS = { plain: 14, dithered: 17.5 };
/** A sampling window this narrow, relative to its coordinates, spans 2^13 floats a side. */
const NARROWEST_WINDOW = 2 ** -10;

export const floatsResolve = ({ view }: DensityPicture, size: Size): boolean =>
  coordinateBits(view, size) <= USABLE_BITS.dithered;

/** Dithering depends on the view alone, so that a GPU and the CPU agree. */
const needsDither = (picture: DensityPicture, size: Size): boolean =>
  floatsResolve(picture, size) && coordinateBits(picture.view, size) > USABLE_BITS.plain;

export const floatsSample = (picture: DensityPicture): boolean =>
  windowsOf(picture)
    .flatMap(({ re, im }) => [re, im])
    .every(([low, high]) => high - low >= NARROWEST_WINDOW * Math.max(1, -low, high));

/** Bounded orbits need doubles: their hits are multiplied by a number of visits, which floats would round. */
function densityPrecision(picture: DensityPicture, size: Size): Precision {
  const fits =
    picture.channels.every(({ orbits }) => orbits === 'escaping') &&
    histogramLength(picture, size) < SINGLE_INDICES &&
    floatsResolve(picture, size) &&
    floatsSample(picture) &&
    floatsFollow(picture);
  return fits ? 'single' : 'double';
}

/**
 * An orbit counts as periodic once it returns to within this share of a pixel. An orbit that nears its cycle
 * by a share s in each period is then 2^-14 / s pixels off, which shows for one sample in thousands.
 */
const RETURN_PIXELS = 2 ** -14;

export interface DensityInputs {
  readonly orbits: OrbitShape;
  readonly shape: DensityShape;
  readonly values: Arguments<typeof PLOTTING>;
}

export function densityInputsOf(arena: Arena, picture: DensityPicture, size: Size): DensityInputs {
  const { dynamics, view, channels, sampling } = picture;
  const [step, domain] = [stepOf(dynamics), domainOf(picture)];
  const anyStart = sampling.c !== null && sampling.z0 !== null;
  const { columns, rows, ...histogram } = layoutOf(picture, size);
  const orbits = {
    precision: densityPrecision(picture, size),
    step: step.shape,
    ...(anyStart ? { escapeIsFinal: false, cardioid: false } : shortcutsOf(dynamics, step)),
    converges: dynamics.converge !== null,
    bounded: channels.map((channel) => channel.orbits === 'bounded'),
  };
  return {
    orbits,
    shape: {
      ...orbits,
      ...histogram,
      domain: domain?.shape ?? null,
      dithered: needsDither(picture, size),
    },
    values: {
      radiusSquared: dynamics.bailout * dynamics.bailout,
      convergeSquared: (dynamics.converge ?? 0) ** 2,
      returnSquared: (RETURN_PIXELS * toNumber(pixelSize(view, size))) ** 2,
      limit: dynamics.iterations,
      skip: sampling.skip,
      inputs: arena.copyOf(flatten(step.values)),
      domainInputs: arena.copyOf(flatten(domain?.values ?? [])),
      channels: arena.copyOf(
        channels.flatMap(({ iterations, minIterations }) => [iterations, minIterations]),
      ),
      ...size,
      columns,
      rows,
      classStarts: arena.copyOf(classesOf(picture)?.map(({ start }) => start) ?? []),
      projection: arena.copyOf(screenRows(picture, size)),
    },
  };
}
