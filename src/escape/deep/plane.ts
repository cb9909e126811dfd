/** A picture as offsets from a reference, which is how every perturbation kernel takes it. */
import type { Arena } from '../../kernel/backends/arena.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import type { MEASURING, PLANE, PlaneShape } from '../../kernel/loops/plane.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate, type ExactComplex } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { axesOf, offsetBetween } from '../../picture/camera.js';
import { pixelSize } from '../../picture/depth.js';
import { stepOf } from '../../picture/dynamics.js';
import type { EscapePicture } from '../picture.js';
import { measureShapesOf, measuringOf } from '../sampling/measuring.js';
import { planeValues } from '../sampling/sampler.js';

/** The plane's origin and axes are in units of 2^unit. */
export function offsetPlaneOf(
  arena: Arena,
  picture: EscapePicture,
  size: Size,
  { center }: { center: ExactComplex },
  tolerance: number,
): { shape: PlaneShape; plane: Arguments<typeof PLANE & typeof MEASURING> & { unit: number } } {
  const { dynamics, view } = picture;
  const step = stepOf(dynamics);
  const { mantissa, exponent: unit } = pixelSize(view, size);
  const [origin, c] = [
    offsetBetween(center, view.center, unit),
    approximate(dynamics.julia ?? center),
  ];
  return {
    shape: { step: step.shape, julia: dynamics.julia !== null, measures: measureShapesOf(picture) },
    plane: {
      ...planeValues(picture, origin, axesOf(view, mantissa), c),
      inputs: arena.copyOf(flatten(step.values)),
      ...measuringOf(arena, picture, tolerance),
      unit,
    },
  };
}
