/** Which pictures a GPU can take. Reasons are worded as the end of "frames that …". */
import { MODES } from '../../density/modes.js';
import type { DensityPicture } from '../../density/picture.js';
import { histogramLength } from '../../density/plot/histogram.js';
import { floatsResolve, floatsSample } from '../../density/plot/inputs.js';
import { canPerturb, isEscape, stackOf, type EscapePicture } from '../../escape/picture.js';
import { measuresIn } from '../../escape/sampling/measuring.js';
import { contains } from '../../formula/tree.js';
import { LARGEST_WHOLE, type Adapter } from '../../kernel/backends/gpu/device.js';
import { isOfInside } from '../../kernel/measures/table.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate } from '../../numeric/complex.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../numeric/size.js';
import { pixelSize } from '../../picture/depth.js';
import { stepOf } from '../../picture/dynamics.js';
import { knowsPivots } from '../../picture/pivots.js';
import { escapesWithinFloats, resolves } from '../../picture/precision.js';
import type { Picture } from '../../timeline/frame.js';

const TOO_DEEP = "are too deep for the GPU's single precision";

/** Up to this size, a number's square and a sum of hundreds of such squares are still finite in floats. */
const LARGEST_NUMBER = 2 ** 60;
/**
 * The GPU's iteration limits. `deep`: a reference's indices must be exact in floats too. `fine`: a fit or a
 * formula may spread the whole palette over a few counts. `cycles`: the search for cycles runs in one
 * dispatch.
 */
const MOST_ITERATIONS = { usual: LARGEST_WHOLE - 1, deep: 2 ** 22, fine: 2 ** 20, cycles: 2 ** 16 };
/** An offset holds both of the screen's axes, so each octave of stretch costs it two bits of precision. */
const MOST_STRETCH = 2;
/** The reference's points are plain floats, so a point within 2^this of a fold seems to be on the fold. */
const NEAREST_FOLD_OCTAVE = -100;
/** Sums, planes and filters take about this many bytes for each number of a histogram. */
const DENSITY_BYTES = 48;

export const fitsFloats = (picture: EscapePicture, size: Size): boolean =>
  resolves('gpuFloats', picture, size);

function mostIterations(picture: Picture, size: Size): number {
  if (!isEscape(picture)) return MOST_ITERATIONS.usual;
  if (measuresIn(picture).some(isOfInside)) return MOST_ITERATIONS.cycles;
  const isFine = stackOf(picture.color).some(({ by, cycle }) => typeof by !== 'string' || !cycle);
  return MOST_ITERATIONS[isFine ? 'fine' : fitsFloats(picture, size) ? 'usual' : 'deep'];
}

function beyondFloats(picture: Picture, size: Size): string | undefined {
  const { dynamics, view } = picture;
  if (dynamics.converge !== null)
    return "end by convergence, in steps too short for the GPU's single precision";
  const points = [
    ...stepOf(dynamics).values,
    dynamics.z0,
    approximate(dynamics.julia ?? view.center),
  ];
  const numbers = [...flatten(points), dynamics.bailout ** 2, pow(2, -view.zoom.exponent)];
  if (!numbers.every((n) => Math.abs(n) <= LARGEST_NUMBER))
    return "have a bailout or another number too large for the GPU's single precision";
  if (dynamics.iterations > mostIterations(picture, size))
    return 'have more iterations than the GPU can count';
  return undefined;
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

function beyondDensity(picture: DensityPicture, size: Size, adapter?: Adapter): string | undefined {
  if (!floatsResolve(picture, size)) return TOO_DEEP;
  if (!floatsSample(picture)) return "sample too narrow a window for the GPU's single precision";
  const film = size.width * size.height * MODES[picture.mode].planes;
  const length = Math.max(film, histogramLength(picture, size));
  if (length > LARGEST_WHOLE || length * DENSITY_BYTES > (adapter?.bufferBytes ?? Infinity))
    return 'have too large a histogram for the GPU';
  return undefined;
}

/** Why a GPU cannot take this picture; undefined if it can. */
export function beyondGpu(picture: Picture, size: Size, adapter?: Adapter): string | undefined {
  if (!isEscape(picture))
    return beyondFloats(picture, size) ?? beyondDensity(picture, size, adapter);
  return (
    beyondFloats(picture, size) ??
    (fitsFloats(picture, size) ? undefined : beyondPerturbation(picture, size))
  );
}

/** Whether a GPU would take this picture, given a reference. */
export const gpuPerturbs = (picture: EscapePicture, size: Size): boolean =>
  !fitsFloats(picture, size) && beyondGpu(picture, size) === undefined;

export const lacksReference = (picture: Picture, size: Size): string | undefined =>
  isEscape(picture) && !fitsFloats(picture, size) ? TOO_DEEP : undefined;
