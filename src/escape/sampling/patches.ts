/**
 * Samples points in patches, whose shared early steps are replaced by a series approximation. See
 * kernel/loops/series.ts.
 */
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/precision.js';
import { escapeKernel, probeKernel } from '../../kernel/loops/cpu.js';
import { SERIES_SPACE, spreadOf, type PATCH } from '../../kernel/loops/series.js';
import { channelOf, channelsOf } from '../../kernel/measures/field.js';
import { measureOf } from '../../kernel/measures/table.js';
import type { Size } from '../../numeric/size.js';
import { wholePowerOf } from '../../picture/dynamics.js';
import type { EscapePicture } from '../picture.js';
import { InteriorSkipper } from './interior.js';
import { measuresIn, TOLERANCE, windowOf } from './measuring.js';
import {
  channelCount,
  planeOf,
  samplerOf,
  type Circle,
  type Sampler,
  type Samples,
} from './sampler.js';
import { tailPrecision } from './tail-precision.js';

type Patch = Omit<Arguments<typeof PATCH>, 'series'>;

/** Makes a function that fits a patch's series into `series`, and returns how many steps the series skips. */
type Probe = (series: Float64Array) => (patch: Patch & { limit: number }) => number;

/** A plane's values without the iteration limit, which each call then supplies. */
export const unlimited = <T extends { limit: number }>(plane: T): Omit<T, 'limit'> => ({
  ...plane,
  limit: undefined,
});

/** How the samples of one picture are taken. */
export interface Methods {
  /** Follows whole orbits. */
  readonly whole: (samples: Samples) => number;
  /** Whether `whole` uses perturbation, and so works at depths where doubles do not. */
  readonly deep: boolean;
  readonly probe: Probe | undefined;
  /** One of `TOLERANCE`. */
  readonly tolerance: number;
}

/**
 * Adds the skipped steps to the counts. It uses doubles, since a float would lose a large count's fraction.
 */
const addStepsKernel = kernel({
  name: 'addSteps',
  signature: { count: 'int', value: 'f64', steps: 'real' },
  build(k, { count, value, steps }) {
    k.groups(count, ({ at }) => value.store(at, value.load(at).add(steps)));
  },
});

function patchRunner(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  methods: Methods,
  probeInto: Probe,
): (samples: Samples, columns: number, circle: Circle) => void {
  const { arena } = processor;
  const {
    shape,
    plane: { limit, ...plane },
  } = planeOf(arena, picture, size, methods.tolerance);
  const fixed = { ...plane, series: arena.copyOf(SERIES_SPACE) };
  const owners = channelsOf(measuresIn(picture));
  const counts = [...owners.keys()].filter((n) => measureOf(owners[n]!).unit === 'steps');
  const [probe, addSteps] = [probeInto(fixed.series), processor.lazily(addStepsKernel, undefined)];
  const [precisionFor, interior] = [
    tailPrecision(picture),
    new InteriorSkipper(arena, owners.length),
  ];
  const [inFloats, inDoubles] = (['single', 'double'] as const).map((precision) => {
    // A rounded c cannot tell on which side of the cardioid's edge a sample lies.
    const cardioid = shape.cardioid && precision === 'double' && !methods.deep;
    return processor.lazily(escapeKernel, { ...shape, cardioid, precision, series: true }, fixed);
  });

  return (samples, columns, { u: patchU, v: patchV, radius: patchRadius }) => {
    const most = probe({ patchU, patchV, patchRadius, limit });
    if (most === limit) return void samples.channels.fill(Infinity, 0, samples.count);
    // Measures must see an orbit's last steps, so the series then stops that much sooner.
    const steps =
      plane.window > 0 ? probe({ patchU, patchV, patchRadius, limit: most - plane.window }) : most;
    const point = {
      re: plane.originRe + plane.acrossRe * patchU + plane.upRe * patchV,
      im: plane.originIm + plane.acrossIm * patchU + plane.upIm * patchV,
    };
    const chosen = precisionFor(point, spreadOf(fixed.series));
    if (!chosen && methods.deep) {
      interior.run(samples, columns, methods.whole);
      return;
    }
    const followTails = (some: Samples): number =>
      (chosen === 'single' ? inFloats : inDoubles)!({
        patchU,
        patchV,
        patchRadius,
        limit: limit - steps,
        ...some,
      });
    // Only orbits that keep too close together for floats are likely to be inside the set.
    if (chosen === 'single') followTails(samples);
    else interior.run(samples, columns, followTails);
    for (const n of counts) addSteps({ count: samples.count, value: channelOf(samples, n), steps });
  };
}

/** A sampler that uses series approximation if the points come in patches and the picture allows it. */
export function samplerWith(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  methods: Methods,
): Sampler {
  const { arena } = processor;
  const { probe, tolerance } = methods;
  const channels = channelCount(picture);
  const whole = samplerOf(arena, channels, methods.whole);
  const forgets = windowOf(picture, tolerance) < picture.dynamics.iterations;
  // In a flipped or stretched view, z is no polynomial in u + iv.
  const isConformal = !picture.view.flip && picture.view.stretchAmount === 0;
  if (!probe || !forgets || !wholePowerOf(picture.dynamics) || !isConformal) return whole;
  const run = patchRunner(processor, picture, size, methods, probe);
  return (points, shifts, use) => {
    const { patches } = points;
    if (!patches) return whole(points, shifts, use);
    const runPatch = (samples: Samples, n: number): number => {
      run(samples, patches.columns, patches.circleOf(n));
      return 0;
    };
    return samplerOf(arena, channels, runPatch, patches.length)(points, shifts, use);
  };
}

/** Samples on this thread, without perturbation. */
export function cpuSampler(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  precision: Precision,
  tolerance = TOLERANCE.color,
): Sampler {
  const { arena } = processor;
  const { shape, plane } = planeOf(arena, picture, size, tolerance);
  const noPatch = { patchU: 0, patchV: 0, patchRadius: 0, series: plane.inputs };
  return samplerWith(processor, picture, size, {
    whole: processor.lazily(
      escapeKernel,
      { ...shape, precision, series: false },
      { ...plane, ...noPatch },
    ),
    deep: false,
    tolerance,
    // Floats are too coarse to measure a series' error.
    probe:
      precision === 'single'
        ? undefined
        : (series) =>
            processor.lazily(
              probeKernel,
              { ...shape, measures: [] },
              { ...unlimited(plane), series },
            ),
  });
}
