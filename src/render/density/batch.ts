/** A picture's samples in an arena, a batch at a time. */
import type { Arena } from '../../kernel/backends/arena.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import type { DensityShape, ORBITS, SCREEN } from '../../kernel/loops/density/orbits.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate } from '../../numeric/complex.js';
import { toNumber } from '../../numeric/wide.js';
import { MODES } from '../../scene/modes/modes.js';
import { pixelSize } from '../../timeline/depth.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { projectionOf } from '../camera.js';
import { domainOf, shortcutsOf, stepOf } from '../dynamics.js';
import type { Drawn } from './sampling-map.js';
import { symmetryOf } from './symmetry.js';

/** Large enough that even the rare long orbits fill their vectors. */
export const BATCH_SAMPLES = 32_768;

export interface Batch extends Drawn {
  readonly cRe: Float64Array;
  readonly cIm: Float64Array;
  readonly zRe: Float64Array;
  readonly zIm: Float64Array;
}

/** Whichever of c and z0 the picture does not sample is filled in with its fixed value. */
export function allocateBatch(arena: Arena, { dynamics, sampling }: DensityPicture): Batch {
  const column = (value = 0): Float64Array => arena.doubles(BATCH_SAMPLES).fill(value);
  const c = dynamics.julia && approximate(dynamics.julia);
  const [cRe, cIm, zRe, zIm] = [
    column(c?.re),
    column(c?.im),
    column(dynamics.z0.re),
    column(dynamics.z0.im),
  ];
  const coordinates = [...(sampling.c ? [cRe, cIm] : []), ...(sampling.z0 ? [zRe, zIm] : [])];
  return { cRe, cIm, zRe, zIm, coordinates, weights: column(), cells: column() };
}

/** A picture as the density kernels take it. */
export function densityInputsOf(
  arena: Arena,
  picture: DensityPicture,
  size: Size,
): { shape: DensityShape; values: Arguments<typeof ORBITS & typeof SCREEN> } {
  const { dynamics, view, channels, sampling } = picture;
  const [step, domain] = [stepOf(dynamics), domainOf(picture)];
  const center = approximate(view.center);
  const { across, up } = projectionOf(view, 1 / toNumber(pixelSize(view, size)));
  const anyStart = sampling.c !== null && sampling.z0 !== null;
  return {
    shape: {
      step: step.shape,
      ...(anyStart ? { escapeIsFinal: false, cardioid: false } : shortcutsOf(dynamics, step)),
      converges: dynamics.converge !== null,
      bounded: channels.map(({ orbits }) => orbits === 'bounded'),
      planes: MODES[picture.mode].planes,
      domain: domain?.shape ?? null,
      mirrored: symmetryOf(picture) === 'orbits',
    },
    values: {
      radiusSquared: dynamics.bailout * dynamics.bailout,
      convergeSquared: (dynamics.converge ?? 0) ** 2,
      limit: dynamics.iterations,
      skip: sampling.skip,
      inputs: arena.copyOf(flatten(step.values)),
      domainInputs: arena.copyOf(flatten(domain?.values ?? [])),
      channels: arena.copyOf(
        channels.flatMap(({ iterations, minIterations }) => [iterations, minIterations]),
      ),
      ...size,
      centerRe: center.re,
      centerIm: center.im,
      rightRe: across.re,
      rightIm: across.im,
      downRe: -up.re,
      downIm: -up.im,
    },
  };
}
