/** The CPU's kernels for orbits that floats or doubles can follow. */
import { contains } from '../../formula/tree.js';
import { kernel, MAX_LANES, vectorBits } from '../language/builder.js';
import type { Precision } from '../language/precision.js';
import type { Target } from '../language/program.js';
import type { Vec } from '../language/values.js';
import { channelIn, channelsOf } from '../measures/field.js';
import { measureNames, Measurer, needsDerivatives } from '../measures/measurer.js';
import { withDerivativesOf, type Point, type State } from '../orbit.js';
import { lastStepOf } from './overtime.js';
import { MEASURING, PLANE, planeOrbits, SAMPLES, type EscapeShape } from './plane.js';
import { recall } from './recall.js';
import { fitSeries, PATCH, seriesOf, STEPS_BETWEEN_CHECKS } from './series.js';
import { sieve } from './sieve.js';

/**
 * How many vectors to interleave. More vectors hide a short step's latency, but with a long step they run out
 * of registers.
 */
export function interleaveFor(
  { step, measures = [], series }: Pick<CpuShape, 'step'> & Partial<CpuShape>,
  target: Target,
): number {
  const slope = needsDerivatives(measures);
  const long = contains(step.formula, (node) => node.kind === '^' && node.right.kind !== 'number');
  const [inFloats, bits] = [target.precision === 'single', vectorBits(target)];
  // Short orbits spend much of their time in tracing, which needs more registers than a pass does.
  const lean = bits === 256 && inFloats ? 4 : series ? 5 : 7;
  const best = bits === 512 ? (slope ? (inFloats ? 3 : 4) : 6) : long || slope ? 3 : lean;
  return Math.min(best, MAX_LANES / target.width);
}

/**
 * Fits the series of a patch, and returns the number of steps that it skips. The shape must have no measures.
 */
export const probeKernel = kernel({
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
      nextRound: () => ({ origins: [zero, zero], advance }),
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
export const escapeKernel = kernel({
  name: 'escape',
  signature: { ...PLANE, ...MEASURING, ...SAMPLES, ...PATCH },
  precision: ({ precision }: CpuShape) => precision,
  interleave: interleaveFor,
  build(k, inputs, shape) {
    const { shiftU, shiftV, window } = inputs;
    const orbits = planeOrbits(k, inputs, shape);
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    const series = shape.series && seriesOf(k, inputs);
    const undecided = sieve(k, {
      ...inputs,
      ...orbits,
      escapeIsFinal: shape.escapeIsFinal,
      window: measurer.carries ? window : undefined,
      start({ at }) {
        const [u, v] = [inputs.u.load(at).add(shiftU), inputs.v.load(at).add(shiftV)];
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
