/**
 * Samples an escape picture on a CPU. Points may come in patches, whose shared early steps are
 * replaced by a series approximation. See kernel/loops/series.ts.
 */
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/program.js';
import type { Vec } from '../../kernel/language/values.js';
import {
  MEASURING,
  PLANE,
  planeOrbits,
  SAMPLES,
  samplesAt,
  type EscapeShape,
} from '../../kernel/loops/plane.js';
import { recall } from '../../kernel/loops/recall.js';
import {
  fitSeries,
  PATCH,
  SERIES_SPACE,
  seriesOf,
  spreadOf,
  STEPS_BETWEEN_CHECKS,
} from '../../kernel/loops/series.js';
import { interleaveFor, sieve } from '../../kernel/loops/sieve.js';
import { lastStepOf } from '../../kernel/loops/trace.js';
import {
  channelIn,
  channelOf,
  channelsOf,
  measureNames,
  Measurer,
} from '../../kernel/measures/measurer.js';
import { measureOf } from '../../kernel/measures/table.js';
import { withDerivativesOf, type Point, type State } from '../../kernel/orbit.js';
import type { Size } from '../../numeric/size.js';
import { wholePowerOf } from '../../picture/dynamics.js';
import { tailPrecision } from '../method.js';
import type { EscapePicture } from '../picture.js';
import { InteriorSkipper } from './interior.js';
import { measuresIn, TOLERANCE, windowOf } from './measuring.js';
import {
  channelCount,
  planeOf,
  samplerOf,
  type Circle,
  type Follow,
  type Sampler,
  type Samples,
  type SamplerContext,
} from './sampler.js';

/**
 * Fits the series of a patch, and returns the number of steps that it skips. The shape must have no measures.
 */
const probeKernel = kernel({
  name: 'probe',
  signature: { ...PLANE, ...PATCH },
  build(k, inputs, shape: EscapeShape) {
    const orbits = planeOrbits(k, inputs, shape);
    const zero = { re: k.vec(0), im: k.vec(0) };
    const startOf = (u: Vec, v: Vec): { z: State; c: Point } =>
      orbits.start(inputs.patchU.add(u), inputs.patchV.add(v));
    function advance(value: Point, u: Vec, v: Vec): Point {
      const { c } = startOf(u, v);
      let z: State = { value, derivatives: [] };
      for (let n = 0; n < STEPS_BETWEEN_CHECKS; n++) z = orbits.step(z, c);
      return z.value;
    }
    const steps = fitSeries(k, inputs, {
      ...inputs,
      findsCycles: true,
      start: (u, v) => startOf(u, v).z.value,
      nextRound: () => ({ before: zero, after: zero, advance }),
    });
    return steps;
  },
});

interface CpuShape extends EscapeShape {
  readonly precision: Precision;
  /** Orbits begin from a patch's series, and are counted from there. */
  readonly series: boolean;
}

/** Measures up to `LIST_ITEMS` screen points. Returns how many reached the limit. */
const escapeKernel = kernel({
  name: 'escape',
  signature: { ...PLANE, ...MEASURING, ...SAMPLES, ...PATCH },
  precision: ({ precision }: CpuShape) => precision,
  interleave: (shape, target) => interleaveFor(shape, target),
  build(k, inputs, shape) {
    const { window } = inputs;
    const orbits = planeOrbits(k, inputs, shape);
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    const series = shape.series && seriesOf(k, inputs);
    const undecided = sieve(k, {
      ...inputs,
      ...orbits,
      escapeIsFinal: shape.escapeIsFinal,
      window: measurer.carries ? window : undefined,
      start({ at }) {
        const [u, v] = samplesAt(inputs, at);
        const start = orbits.start(u, v);
        return series ? { ...start, z: series(u, v, start.z.derivatives.length) } : start;
      },
      measure(last, c, live, checkpoint) {
        const end = orbits.end(last, c);
        if (!checkpoint) return measurer.finish(end, measurer.start());
        // Derivatives can change a step's rounding, so replay the same step with them, and then drop them.
        const step = (z: State): State =>
          withDerivativesOf(orbits.step(withDerivativesOf(z, last.state), c));
        const steps = live.keep(last.count.sub(checkpoint.count));
        const again = { from: checkpoint.z, c, steps, limit: lastStepOf(inputs), window, step };
        return measurer.finish(end, recall(k, measurer, again));
      },
      outputs: channelsOf(measureNames(shape.measures)).map((_, n) => channelIn(inputs, n)),
    });
    return undecided;
  },
});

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
  readonly whole: Follow;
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
  context: SamplerContext,
  methods: Methods,
  probeInto: Probe,
): (samples: Samples, columns: number, circle: Circle) => void {
  const { processor, picture } = context;
  const { arena } = processor;
  const { shape, plane: limited } = planeOf(context, methods.tolerance);
  const { limit, ...plane } = limited;
  const fixed = { ...plane, series: arena.copyOf(SERIES_SPACE) };
  const owners = channelsOf(measuresIn(picture));
  const counts = [...owners.keys()].filter((n) => measureOf(owners[n]!).unit === 'steps');
  const [probe, addSteps] = [probeInto(fixed.series), processor.lazily(addStepsKernel, undefined)];
  const precisionFor = tailPrecision(picture);
  const interior = new InteriorSkipper(arena, owners.length);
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
    const tails = chosen === 'single' ? inFloats! : inDoubles!;
    const left = limit - steps;
    const followTails: Follow = ({ count, u, v, shiftU, shiftV, channels, channelPitch }) =>
      tails({
        patchU,
        patchV,
        patchRadius,
        limit: left,
        count,
        u,
        v,
        shiftU,
        shiftV,
        channels,
        channelPitch,
      });
    // Only orbits that keep too close together for floats are likely to be inside the set.
    if (chosen === 'single') followTails(samples);
    else interior.run(samples, columns, followTails);
    for (const n of counts) addSteps({ count: samples.count, value: channelOf(samples, n), steps });
  };
}

/** A sampler that uses series approximation if the points come in patches and the picture allows it. */
export function samplerWith(context: SamplerContext, methods: Methods): Sampler {
  const { picture } = context;
  const { arena } = context.processor;
  const { probe, tolerance } = methods;
  const channels = channelCount(picture);
  const whole = samplerOf(arena, channels, methods.whole);
  const forgets = windowOf(picture, tolerance) < picture.dynamics.iterations;
  // In a flipped or stretched view, z is no polynomial in u + iv.
  const isConformal = !picture.view.flip && picture.view.stretchAmount === 0;
  if (!probe || !forgets || !wholePowerOf(picture.dynamics) || !isConformal) return whole;
  const run = patchRunner(context, methods, probe);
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
  const context = { processor, picture, size };
  const { shape, plane } = planeOf(context, tolerance);
  const unpatched = { ...plane, patchU: 0, patchV: 0, patchRadius: 0, series: plane.inputs };
  const probe: Probe = (series) =>
    processor.lazily(probeKernel, { ...shape, measures: [] }, { ...unlimited(plane), series });
  const wholeWithin = (window: number): Follow =>
    processor.lazily(
      escapeKernel,
      { ...shape, precision, series: false },
      { ...unpatched, window },
    );
  const shorter = Math.min(plane.window, windowOf(picture, TOLERANCE.noisy));
  const noisy = samplerOf(processor.arena, channelCount(picture), wholeWithin(shorter));
  const usual = samplerWith(context, {
    whole: wholeWithin(plane.window),
    deep: false,
    tolerance,
    // Floats are too coarse to measure a series' error.
    probe: precision === 'single' ? undefined : probe,
  });
  return (points, shifts, use) => (points.isNoisy ? noisy : usual)(points, shifts, use);
}
