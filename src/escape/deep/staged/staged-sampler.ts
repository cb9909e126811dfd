/** Samples z^d + c at any depth, from a staged reference. */
import type { Arguments, Processor } from '../../../kernel/backends/processor.js';
import { LIST_ITEMS } from '../../../kernel/language/structures.js';
import { carriedLength } from '../../../kernel/measures/measurer.js';
import { LIMITS } from '../../../keys/limits.js';
import type { Complex } from '../../../numeric/complex.js';
import { shorterSide } from '../../../numeric/size.js';
import { WideComplex } from '../../../numeric/wide.js';
import { axisValues } from '../../../picture/camera.js';
import { finestOctave } from '../../../picture/depth.js';
import { wholePowerOf } from '../../../picture/dynamics.js';
import { NOMINAL_SIDE } from '../../../picture/precision.js';
import { TOLERANCE } from '../../sampling/measuring.js';
import { allocateField, type Follow, type SamplerContext } from '../../sampling/sampler.js';
import { offsetPlaneOf } from '../offsets.js';
import { LEAP, lengthOf, STAGED_BLOCK, type StagedReference } from './blocks.js';
import { HANDED_PARTS, HANDED_PITCH, type STAGED_PLANE, type StagedShape } from './handover.js';
import { perturbKernel } from './perturb.js';
import {
  MINIATURE_CHANNELS,
  miniatureIn,
  miniatureKernel,
  startKernel,
  type MiniatureStart,
} from './start.js';
import { stagedSummariesKernel } from './summaries.js';
import { tailKernel } from './tail.js';

/**
 * log₂ of the least spread of neighboring orbits at which plain doubles suffice. A rounding then moves a
 * sample by 2^−13 pixels for colors, or by 2^−20 for `.npy` numbers.
 */
const LEAST_SPREAD = { color: -40, exact: -33 };

type Plane = Arguments<typeof STAGED_PLANE>;

/**
 * A function that follows the samples' orbits in the miniature's variable w, and returns how many reached the
 * limit.
 */
function shallowRunner(
  processor: Processor,
  [shape, plane]: readonly [StagedShape, Plane],
  { period, origin, scale, radius }: MiniatureStart,
): Follow {
  const inW = (re: number, im: number): Complex =>
    new WideComplex(re, im, plane.unit).mul(scale).toComplex();
  const { re, im } = inW(plane.originRe, plane.originIm);
  const axes = { across: inW(plane.acrossRe, plane.acrossIm), up: inW(plane.upRe, plane.upIm) };
  const shortcuts = { escapeIsFinal: true, cardioid: shape.degree === 2, overflows: false };
  return processor.lazily(
    miniatureKernel,
    { ...shape, ...shortcuts, endings: ['escape'] },
    {
      ...plane,
      ...{ originRe: origin.re + re, originIm: origin.im + im, ...axisValues(axes) },
      ...{ fixedRe: 0, fixedIm: 0, radiusSquared: radius ** 2, overtime: 0 },
      limit: Math.min(LIMITS.steps, Math.ceil(plane.iterations / period)),
    },
  );
}

function stagedPlaneOf(
  context: SamplerContext,
  reference: StagedReference,
  tolerance: number,
): [StagedShape, Plane] {
  const { processor, picture, size } = context;
  const { arena } = processor;
  const offsets = offsetPlaneOf(context, reference, tolerance);
  const shape = { ...offsets.shape, degree: wholePowerOf(picture.dynamics)! };
  const [blocks, leaps] = arena.keep([reference.blocks, reference.leaps]);
  const carried = carriedLength(shape.measures);
  // A small frame keeps as many digits as one of the nominal size.
  const smallness = Math.log2(Math.max(1, NOMINAL_SIDE / shorterSide(size)));
  const plane = {
    ...offsets.plane,
    ...{ blocks: blocks!, leaps: leaps! },
    iterations: picture.dynamics.iterations,
    summaries: arena.doubles((carried * leaps!.length) / lengthOf(LEAP)),
    pixelOctave: finestOctave(picture.view, size),
    leastSpread: LEAST_SPREAD[tolerance === TOLERANCE.exact ? 'exact' : 'color'] + smallness,
  };
  const count = blocks!.length / lengthOf(STAGED_BLOCK) - 1;
  if (carried > 0) processor.load(stagedSummariesKernel, shape, plane)({ count });
  return [shape, plane];
}

/** The samples must lie within `reach` pixels of the view's center. */
export function stagedRunner(
  context: SamplerContext,
  reference: StagedReference,
  { reach, tolerance }: { reach: number; tolerance: number },
): Follow {
  const { processor } = context;
  const { arena } = processor;
  const [shape, plane] = stagedPlaneOf(context, reference, tolerance);
  const carried = carriedLength(shape.measures);
  const longest = Math.max(
    Math.hypot(plane.acrossRe, plane.acrossIm),
    Math.hypot(plane.upRe, plane.upIm),
  );
  const farthest =
    plane.unit +
    Math.log2(Math.hypot(plane.originRe, plane.originIm) + Math.SQRT2 * reach * longest);
  // Measures that carry state must see each period, so they use the leap itself and not the miniature.
  const miniature =
    carried > 0
      ? undefined
      : miniatureIn(reference, shape.degree, { pixel: plane.pixelOctave, farthest });
  const shallow = miniature && shallowRunner(processor, [shape, plane], miniature);

  const [some, others] = [0, 1].map(() => arena.doubles((HANDED_PARTS + carried) * HANDED_PITCH));
  const undecided = arena.doubles(1);
  const field = allocateField(arena, LIST_ITEMS, MINIATURE_CHANNELS);
  const forth = { ...plane, undecided, from: some!, to: others! };
  const back = { ...plane, undecided, from: others!, to: some! };
  const { period = 0, sizeOfB = 0, back: ratio = { re: 0, im: 0, exponent: 0 } } = miniature ?? {};
  const start = processor.lazily(startKernel, shape, {
    ...back,
    ...{ taken: 0, miniature: field.channels, miniaturePitch: field.channelPitch, period, sizeOfB },
    ...{ backRe: ratio.re, backIm: ratio.im, backExponent: ratio.exponent },
  });
  const perturb = processor.lazily(perturbKernel, shape, forth);
  const tail = processor.lazily(tailKernel, shape, back);
  return (samples) => {
    undecided[0] =
      shallow?.({ ...samples, channels: field.channels, channelPitch: field.channelPitch }) ?? 0;
    for (let taken = start(samples); taken > 0;) {
      taken = perturb({ ...samples, taken });
      if (taken > 0) taken = tail({ ...samples, taken });
    }
    return undecided[0];
  };
}
