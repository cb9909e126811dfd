/** Samples that come in patches, whose common steps a series stands for. See kernel/loops/escape/series.ts. */
import { escapeKernel, probeKernel } from '../../kernel/loops/escape/plane.js';
import type { Kernel } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/precision.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { SERIES_SPACE, spreadOf, type PATCH } from '../../kernel/loops/escape/series.js';
import { SIEVE_SCRATCH } from '../../kernel/loops/escape/sieve.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { wholePowerOf } from '../dynamics.js';
import { InteriorSkipper } from './interior.js';
import { tailPrecision } from './precision.js';
import { planeOf, samplerOf, type Circle, type Sampler, type Samples } from './sampler.js';

type Patch = Omit<Arguments<typeof PATCH>, 'series'>;

/** Makes a function that fits a patch's series into a work space, and gives the steps that it stands for. */
type Probe = (series: Float64Array) => (patch: Patch) => number;

/** How the samples of one picture are taken. */
export interface Methods {
  /** Follows whole orbits. */
  readonly whole: (samples: Samples) => number;
  /** Whether `whole` perturbs, and so reaches where doubles cannot. */
  readonly deep: boolean;
  readonly probe: Probe | undefined;
}

const ADD = { count: 'int', value: 'f64', steps: 'real' } as const;

/** In doubles, since a float would lose the fraction of a large count. */
const addStepsKernel: Kernel<typeof ADD> = {
  name: 'addSteps',
  signature: ADD,
  build(k, { count, value, steps }) {
    k.groups(count, ({ at }) => value.store(at, value.load(at).add(steps)));
    return undefined;
  },
};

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
  } = planeOf(arena, picture, size);
  const fixed = {
    ...plane,
    scratch: arena.doubles(SIEVE_SCRATCH),
    series: arena.copyOf(SERIES_SPACE),
  };
  const [probe, addSteps] = [probeInto(fixed.series), processor.lazily(addStepsKernel, undefined)];
  const [precisionFor, interior] = [tailPrecision(picture), new InteriorSkipper(arena)];
  const [inFloats, inDoubles] = (['single', 'double'] as const).map((precision) => {
    // A rounded c cannot tell on which side of the cardioid's edge a sample lies.
    const cardioid = shape.cardioid && precision === 'double' && !methods.deep;
    return processor.lazily(escapeKernel, { ...shape, cardioid, precision, series: true }, fixed);
  });

  return (samples, columns, { u: patchU, v: patchV, radius: patchRadius }) => {
    const steps = probe({ patchU, patchV, patchRadius });
    if (steps === limit) return void samples.value.fill(Infinity, 0, samples.count);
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
    addSteps({ count: samples.count, value: samples.value, steps });
  };
}

/** Uses a series where the points come in patches and the picture has one. */
export function samplerWith(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  methods: Methods,
): Sampler {
  const { arena } = processor;
  const whole = samplerOf(arena, methods.whole);
  // In a flipped view, z is a polynomial in the conjugate of u + iv.
  if (!methods.probe || !wholePowerOf(picture.dynamics) || picture.view.flip) return whole;
  const run = patchRunner(processor, picture, size, methods, methods.probe);
  return (points, shifts, use) => {
    const { patches } = points;
    if (!patches) return whole(points, shifts, use);
    const runPatch = (samples: Samples, n: number): number => {
      run(samples, patches.columns, patches.circleOf(n));
      return 0;
    };
    return samplerOf(arena, runPatch, patches.length)(points, shifts, use);
  };
}

/** Samples on this thread, without perturbation. */
export function cpuSampler(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  precision: Precision,
): Sampler {
  const { arena } = processor;
  const { shape, plane } = planeOf(arena, picture, size);
  const scratch = arena.doubles(SIEVE_SCRATCH);
  const noPatch = { patchU: 0, patchV: 0, patchRadius: 0, series: scratch };
  return samplerWith(processor, picture, size, {
    whole: processor.lazily(
      escapeKernel,
      { ...shape, precision, series: false },
      { ...plane, ...noPatch, scratch },
    ),
    deep: false,
    // A float is too coarse to tell how well a series holds.
    probe:
      precision === 'single'
        ? undefined
        : (series) => processor.lazily(probeKernel, shape, { ...plane, series }),
  });
}
