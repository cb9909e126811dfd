/** A picture as the density kernels take it. */
import type { Arena } from '../../kernel/backends/arena.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { flatten } from '../../kernel/orbit.js';
import type { Size } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { pixelSize } from '../../picture/depth.js';
import { shortcutsOf, stepOf } from '../../picture/dynamics.js';
import type { DensityShape, PLOTTING } from '../kernels/hits.js';
import type { OrbitShape } from '../kernels/orbits.js';
import { domainOf, type DensityPicture } from '../picture.js';
import { classesOf, layoutOf } from './histogram.js';
import { densityPrecision, needsDither } from './precision.js';
import { screenRows } from './projection.js';

/**
 * An orbit counts as periodic once it returns to within this share of a pixel. An orbit that nears its cycle
 * by a share s in each period is then 2^-14 / s pixels off, which shows for one sample in thousands.
 */
const RETURN_PIXELS = 2 ** -14;

export interface DensityInputs {
  readonly orbits: OrbitShape;
  readonly shape: DensityShape;
  readonly values: Arguments<typeof PLOTTING>;
}

export function densityInputsOf(arena: Arena, picture: DensityPicture, size: Size): DensityInputs {
  const { dynamics, view, channels, sampling } = picture;
  const [step, domain] = [stepOf(dynamics), domainOf(picture)];
  const anyStart = sampling.c !== null && sampling.z0 !== null;
  const { columns, rows, ...histogram } = layoutOf(picture, size);
  const orbits = {
    precision: densityPrecision(picture, size),
    step: step.shape,
    ...(anyStart ? { escapeIsFinal: false, cardioid: false } : shortcutsOf(dynamics, step)),
    converges: dynamics.converge !== null,
    bounded: channels.map((channel) => channel.orbits === 'bounded'),
  };
  return {
    orbits,
    shape: {
      ...orbits,
      ...histogram,
      domain: domain?.shape ?? null,
      dithered: needsDither(picture, size),
    },
    values: {
      radiusSquared: dynamics.bailout * dynamics.bailout,
      convergeSquared: (dynamics.converge ?? 0) ** 2,
      returnSquared: (RETURN_PIXELS * toNumber(pixelSize(view, size))) ** 2,
      limit: dynamics.iterations,
      skip: sampling.skip,
      inputs: arena.copyOf(flatten(step.values)),
      domainInputs: arena.copyOf(flatten(domain?.values ?? [])),
      channels: arena.copyOf(
        channels.flatMap(({ iterations, minIterations }) => [iterations, minIterations]),
      ),
      ...size,
      columns,
      rows,
      classStarts: arena.copyOf(classesOf(picture)?.map(({ start }) => start) ?? []),
      projection: arena.copyOf(screenRows(picture, size)),
    },
  };
}
