/** Escape-time pictures on a GPU: which it can take, and how it samples them. */
import type { Job } from '../engine/job.js';
import type { GpuRenderer } from '../engine/renderer.js';
import { contains } from '../formula/tree.js';
import { evenRows, tilesOf } from '../image/tile.js';
import type { DeviceProcessor } from '../kernel/backends/gpu/device-processor.js';
import { isOfInside } from '../kernel/measures/table.js';
import { flatten } from '../kernel/orbit.js';
import { approximate } from '../numeric/complex.js';
import type { Size } from '../numeric/size.js';
import { pixelSize } from '../picture/depth.js';
import { stepOf } from '../picture/dynamics.js';
import { beyondFloats, TOO_DEEP } from '../picture/gpu-limits.js';
import { knowsPivots } from '../picture/pivots.js';
import { escapesWithinFloats, resolves } from '../picture/precision.js';
import { requestOf } from './deep/request.js';
import { forGpu, type GpuRule } from './deep/sharing.js';
import type { EscapeWork } from './jobs.js';
import { methodOf } from './method.js';
import { canPerturb, stackOf, type EscapePicture } from './picture.js';
import { gpuSampler } from './sampling/gpu-sampler.js';
import { measuresIn } from './sampling/measuring.js';
import { rowsToSample } from './sampling/mirror.js';
import { withCycles } from './sampling/with-cycles.js';
import { escapeHandlers } from './work.js';

/**
 * The GPU's iteration limits. `deep`: a reference's indices must be exact in floats too. `fine`: a fit or a
 * formula may spread the whole palette over a few counts. `cycles`: the search for cycles runs in one
 * dispatch.
 */
const MOST_ITERATIONS = { deep: 2 ** 22, fine: 2 ** 20, cycles: 2 ** 16 };
/** An offset holds both of the screen's axes, so each octave of stretch costs it two bits of precision. */
const MOST_STRETCH = 2;
/** The reference's points are plain floats, so a point within 2^this of a fold seems to be on the fold. */
const NEAREST_FOLD_OCTAVE = -100;

const fitsFloats = (picture: EscapePicture, size: Size): boolean =>
  resolves('gpuFloats', picture, size);

function mostIterations(picture: EscapePicture, size: Size): number | undefined {
  if (measuresIn(picture).some(isOfInside)) return MOST_ITERATIONS.cycles;
  if (stackOf(picture.color).some(({ by, cycle }) => typeof by !== 'string' || !cycle))
    return MOST_ITERATIONS.fine;
  return fitsFloats(picture, size) ? undefined : MOST_ITERATIONS.deep;
}

function beyondPerturbation(picture: EscapePicture, size: Size): string | undefined {
  const { dynamics, view } = picture;
  const step = stepOf(dynamics);
  if (!canPerturb(picture) || !knowsPivots(dynamics) || !escapesWithinFloats(dynamics, step))
    return TOO_DEEP;
  if (Math.abs(view.stretchAmount) > MOST_STRETCH)
    return "are stretched too far for the GPU's single precision";
  const folds = contains(step.shape.formula, (node) => node.kind === 'call' && node.name === 'abs');
  const nearsAxis = flatten([approximate(view.center)]).some(
    (part) => part !== 0 && Math.log2(Math.abs(part)) < NEAREST_FOLD_OCTAVE,
  );
  const isFiner = pixelSize(view, size).exponent < NEAREST_FOLD_OCTAVE;
  return folds && nearsAxis && isFiner ? TOO_DEEP : undefined;
}

const beyond = (picture: EscapePicture, size: Size): string | undefined =>
  beyondFloats(picture, mostIterations(picture, size)) ??
  (fitsFloats(picture, size) ? undefined : beyondPerturbation(picture, size));

/** Whether a GPU would take this picture, given a reference. */
export const gpuPerturbs: GpuRule = (picture, size) =>
  !fitsFloats(picture, size) && beyond(picture, size) === undefined;

/** The job's reference, if the GPU needs it and can use it. */
const usedReference = ({ picture, size, reference }: EscapeWork): ReturnType<typeof forGpu> =>
  fitsFloats(picture, size) ? undefined : forGpu(reference);

export const escapeOnGpu: GpuRenderer<EscapePicture> = {
  beyond,
  refusal(job) {
    const work = job as EscapeWork;
    return (usedReference(work) ?? fitsFloats(work.picture, work.size)) ? undefined : TOO_DEEP;
  },
  speedClass: fitsFloats,
  async trial(picture, { size, antialias }, runner) {
    const reference = fitsFloats(picture, size)
      ? undefined
      : await runner.run<'reference'>({ kind: 'reference', ...requestOf(picture, size, true) });
    const work = { picture, size, method: methodOf(picture, size), reference };
    const height = rowsToSample(picture, size);
    const usual = tilesOf({ ...size, height }, runner.threads)[0]!.rows;
    return (share) => {
      const rows = Math.min(height, evenRows(share * usual));
      return Array.from({ length: runner.threads }, (_, n): Job => {
        const top = 2 * Math.floor(((n + 0.5) * (height - rows)) / runner.threads / 2);
        return { kind: 'tile', ...work, antialias, tile: { top, rows }, formats: ['rgb8'] };
      });
    };
  },
};

export const ESCAPE_ON_GPU = escapeHandlers<DeviceProcessor>((processor, job) => {
  const { picture, size } = job;
  const reference = usedReference(job);
  const sample = gpuSampler(processor, picture, size, reference);
  return withCycles(processor, { picture, size, reference }, sample);
});
