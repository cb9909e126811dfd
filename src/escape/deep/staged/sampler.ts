/** Samples z^d + c at any depth, from a staged reference. */
import type { Arguments, Processor } from '../../../kernel/backends/processor.js';
import { LIST_ITEMS } from '../../../kernel/language/bundles.js';
import { carriedLength } from '../../../kernel/measures/measurer.js';
import { LIMITS } from '../../../keys/limits.js';
import { shorterSide, type Size } from '../../../numeric/size.js';
import { WideComplex } from '../../../numeric/wide-complex.js';
import { finestOctave } from '../../../picture/depth.js';
import { wholePowerOf } from '../../../picture/dynamics.js';
import { NOMINAL_SIDE } from '../../../picture/precision.js';
import type { EscapePicture } from '../../picture.js';
import { TOLERANCE } from '../../sampling/measuring.js';
import { allocateField, type Samples } from '../../sampling/sampler.js';
import { offsetPlaneOf } from '../plane.js';
import type { StagedReference } from '../reference.js';
import { LEAP, lengthOf, STAGED_BLOCK } from './kernels/layout.js';
import {
  HANDED_PARTS,
  HANDED_PITCH,
  type STAGED_PLANE,
  type StagedShape,
} from './kernels/orbits.js';
import { perturbKernel } from './kernels/perturb.js';
import { MINIATURE_CHANNELS, miniatureKernel, startKernel } from './kernels/start.js';
import { stagedSummariesKernel } from './kernels/summaries.js';
import { tailKernel } from './kernels/tail.js';
import { miniatureIn, type MiniatureStart } from './miniature.js';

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
): (samples: Samples) => number {
  const scaled = (re: number, im: number): [number, number] => {
    const product = new WideComplex(re, im, plane.unit).mul(scale).toComplex();
    return [product.re, product.im];
  };
  const [re, im] = scaled(plane.originRe, plane.originIm);
  const [[acrossRe, acrossIm], [upRe, upIm]] = [
    scaled(plane.acrossRe, plane.acrossIm),
    scaled(plane.upRe, plane.upIm),
  ];
  const shortcuts = { escapeIsFinal: true, cardioid: shape.degree === 2, overflows: false };
  return processor.lazily(
    miniatureKernel,
    { ...shape, ...shortcuts, endings: ['escape'] },
    {
      ...plane,
      ...{ originRe: origin.re + re, originIm: origin.im + im, acrossRe, acrossIm, upRe, upIm },
      ...{ fixedRe: 0, fixedIm: 0, radiusSquared: radius ** 2, overtime: 0 },
      limit: Math.min(LIMITS.steps, Math.ceil(plane.iterations / period)),
    },
  );
}

function stagedPlaneOf(
  processor: Processor,
  { picture, size }: { picture: EscapePicture; size: Size },
  reference: StagedReference,
  tolerance: number,
): [StagedShape, Plane] {
  const { arena } = processor;
  const { shape: offsets, plane: common } = offsetPlaneOf(
    arena,
    picture,
    size,
    reference,
    tolerance,
  );
  const shape = { ...offsets, degree: wholePowerOf(picture.dynamics)! };
  const [blocks, leaps] = arena.keep([reference.blocks, reference.leaps]);
  const carried = carriedLength(shape.measures);
  // A small frame keeps as many digits as one of the nominal size.
  const smallness = Math.log2(Math.max(1, NOMINAL_SIDE / shorterSide(size)));
  const plane = {
    ...common,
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

/** A function that measures up to `LIST_ITEMS` samples within `reach` pixels of the view's center, and gives how many reached the limit. */
export function stagedRunner(
  processor: Processor,
  work: { picture: EscapePicture; size: Size; reach: number },
  reference: StagedReference,
  tolerance: number,
): (samples: Samples) => number {
  const { arena } = processor;
  const [shape, plane] = stagedPlaneOf(processor, work, reference, tolerance);
  const carried = carriedLength(shape.measures);
  const longest = Math.max(
    Math.hypot(plane.acrossRe, plane.acrossIm),
    Math.hypot(plane.upRe, plane.upIm),
  );
  const farthest =
    plane.unit +
    Math.log2(Math.hypot(plane.originRe, plane.originIm) + Math.SQRT2 * work.reach * longest);
  // Measures that carry state must see each period, so they use the leap itself and not the miniature.
  const miniature =
    carried > 0
      ? undefined
      : miniatureIn(reference, shape.degree, { pixel: plane.pixelOctave, farthest });
  const shallow = miniature && shallowRunner(processor, [shape, plane], miniature);

  const [some, others] = [0, 1].map(() => arena.doubles((HANDED_PARTS + carried) * HANDED_PITCH));
  const [undecided, field] = [
    arena.doubles(1),
    allocateField(arena, LIST_ITEMS, MINIATURE_CHANNELS),
  ];
  const [forth, back] = [
    { ...plane, undecided, from: some!, to: others! },
    { ...plane, undecided, from: others!, to: some! },
  ];
  const start = processor.lazily(startKernel, shape, {
    ...back,
    ...{ taken: 0, miniature: field.channels, miniaturePitch: field.channelPitch },
    ...{ period: miniature?.period ?? 0, sizeOfB: miniature?.sizeOfB ?? 0 },
    ...{
      backRe: miniature?.back.re ?? 0,
      backIm: miniature?.back.im ?? 0,
      backExponent: miniature?.back.exponent ?? 0,
    },
  });
  const [perturb, tail] = [
    processor.lazily(perturbKernel, shape, forth),
    processor.lazily(tailKernel, shape, back),
  ];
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
