/** How deep an escape-time picture can go, and how much work it can take. */
import type { Excess } from '../engine/renderer.js';
import { weightOf } from '../formula/weight.js';
import type { Size } from '../numeric/size.js';
import { log2 } from '../numeric/wide.js';
import { DEEPER_MAPS, deepestInDoubles, limitText } from '../picture/depth-limit.js';
import type { Frame } from '../picture/picture.js';
import { knowsPivots } from '../picture/pivots.js';
import { resolves } from '../picture/precision.js';
import { BeyondPerturbation, bitsFor } from './deep/neighbor.js';
import { bitsFactor, requestOf } from './deep/request.js';
import { needsPerturbation } from './method.js';
import { canPerturb, ESCAPE_LIMITS, type EscapePicture } from './picture.js';

const fitsDoubles = (picture: EscapePicture, size: Size): boolean =>
  resolves('lastResort', picture, size);

/** How deep a map that cannot be perturbed can zoom, in words. */
export const depthLimit = (picture: EscapePicture, size: Size): string | undefined =>
  canPerturb(picture)
    ? undefined
    : limitText('this map', deepestInDoubles(picture, size, fitsDoubles));

/** For a map whose critical points cannot be found. The test takes an orbit in big numbers. */
function excessOfOrbit(picture: EscapePicture, size: Size): Excess | undefined {
  if (knowsPivots(picture.dynamics) || !needsPerturbation(picture, size)) return undefined;
  try {
    bitsFor(requestOf(picture, size));
    return undefined;
  } catch (error) {
    if (!(error instanceof BeyondPerturbation)) throw error;
    const cure =
      'Lower the zoom, or write the map without conj, re, im and abs, so that its critical points can be found.';
    return [limitText('this map', log2(picture.view.zoom) - error.octaves), cure];
  }
}

export function excess(
  picture: EscapePicture,
  size: Size,
  isThorough: boolean,
): Excess | undefined {
  if (!canPerturb(picture)) {
    if (fitsDoubles(picture, size)) return undefined;
    return [depthLimit(picture, size)!, `Lower the zoom, or use ${DEEPER_MAPS}.`];
  }
  const octaves = ESCAPE_LIMITS.orbitBits / bitsFactor(picture.dynamics);
  if (log2(picture.view.zoom) > octaves)
    return [`this picture can zoom to 1e${Math.floor(octaves * Math.log10(2))}`, 'Lower the zoom.'];
  return isThorough ? excessOfOrbit(picture, size) : undefined;
}

const MOST_SAMPLES_OF_AUTO = 16;
/** The overhead of a sample, apart from its orbit, and of a step, apart from its formula. */
const [SAMPLE_WORK, STEP_WORK] = [200, 2];

export function mostWork(picture: EscapePicture, { size, antialias }: Frame): number {
  // A reference orbit takes a time that the frame's size does not bound.
  if (needsPerturbation(picture, size)) return Infinity;
  const { maps, iterations } = picture.dynamics;
  const step = maps.reduce((sum, { value }) => sum + weightOf(value), STEP_WORK);
  const samples = antialias === 'auto' ? MOST_SAMPLES_OF_AUTO : antialias ** 2;
  // Antialiasing looks one pixel past each edge.
  return (size.width + 2) * (size.height + 2) * samples * (SAMPLE_WORK + iterations * step);
}
