/** Samples that come in patches, whose common steps a series stands for. See kernel/series.ts. */
import { isHolomorphic } from '../../formula/derivatives.js';
import { degreeOf } from '../../formula/polynomial.js';
import type { Arena } from '../../kernel/arena.js';
import { escapeKernel, probeKernel } from '../../kernel/escape.js';
import type { Kernel } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/precision.js';
import type { Arguments, Processor } from '../../kernel/processor.js';
import { SERIES_SPACE, spreadOf, type PATCH } from '../../kernel/series.js';
import { SIEVE_SCRATCH } from '../../kernel/sieve.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { shortcutsOf, stepOf } from '../dynamics.js';
import { tailPrecision } from './precision.js';
import {
  allocateField,
  planeOf,
  samplerOf,
  type Circle,
  type Sampler,
  type Samples,
} from './sampler.js';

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

/** Whether z is a polynomial in u + iv, and not in its conjugate, and never returns once it has escaped. */
function hasSeries({ dynamics, view }: EscapePicture): boolean {
  const step = stepOf(dynamics);
  const { formula } = step.shape;
  return (
    shortcutsOf(dynamics, step).escapeIsFinal &&
    !view.flip &&
    isHolomorphic(formula) &&
    degreeOf(formula) < Infinity
  );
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

const RIM_POINTS = 256;

/**
 * A function that tells whether a patch's whole rim stays. All within then does too, since a
 * polynomial's set has no holes.
 */
function rimTester(arena: Arena, { whole }: Methods): (circle: Circle) => boolean {
  const [u, v] = [arena.floats(RIM_POINTS), arena.floats(RIM_POINTS)];
  const field = allocateField(arena, RIM_POINTS);
  return (circle) => {
    const count = Math.min(RIM_POINTS, Math.ceil(2 * Math.PI * circle.radius));
    for (let n = 0; n < count; n++) {
      u[n] = circle.u + circle.radius * Math.cos((2 * Math.PI * n) / count);
      v[n] = circle.v + circle.radius * Math.sin((2 * Math.PI * n) / count);
    }
    whole({ ...field, count, u, v, shiftU: 0, shiftV: 0 });
    return field.value.subarray(0, count).every((value) => value === Infinity);
  };
}

function patchRunner(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  methods: Methods,
  probeInto: Probe,
): (samples: Samples, circle: Circle) => void {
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
  const [precisionFor, rimStays] = [tailPrecision(picture), rimTester(arena, methods)];
  const [inFloats, inDoubles] = (['single', 'double'] as const).map((precision) => {
    // A rounded c cannot tell on which side of the cardioid's edge a sample lies.
    const cardioid = shape.cardioid && precision === 'double' && !methods.deep;
    return processor.lazily(escapeKernel, { ...shape, cardioid, precision, series: true }, fixed);
  });

  return (samples, circle) => {
    const { u: patchU, v: patchV, radius: patchRadius } = circle;
    const steps = probe({ patchU, patchV, patchRadius });
    const point = {
      re: plane.originRe + plane.acrossRe * patchU + plane.upRe * patchV,
      im: plane.originIm + plane.acrossIm * patchU + plane.upIm * patchV,
    };
    const chosen = precisionFor(point, spreadOf(fixed.series));
    // Orbits that keep so close may well be inside the set, where each is costly.
    if (steps === limit || (!chosen && rimStays(circle)))
      return void samples.value.fill(Infinity, 0, samples.count);
    if (!chosen && methods.deep) return void methods.whole(samples);
    (chosen === 'single' ? inFloats : inDoubles)!({
      patchU,
      patchV,
      patchRadius,
      limit: limit - steps,
      ...samples,
    });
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
  if (!methods.probe || !hasSeries(picture)) return whole;
  const run = patchRunner(processor, picture, size, methods, methods.probe);
  return (points, shifts, use) => {
    const { patches } = points;
    const sample =
      patches &&
      samplerOf(
        arena,
        (samples, n) => {
          run(samples, patches.circleOf(n));
          return 0;
        },
        patches.length,
      );
    return (sample ?? whole)(points, shifts, use);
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
