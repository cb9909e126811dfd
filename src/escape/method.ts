/** The one rule that chooses among floats, doubles and perturbation. */
import { shorterSide, type Size } from '../numeric/size.js';
import { floatsFollow, NOMINAL_SIDE, resolves } from '../picture/precision.js';
import { canPerturb, type EscapePicture } from './picture.js';

export const METHODS = ['floats', 'doubles', 'perturbation'] as const;
export type Method = (typeof METHODS)[number];

export function needsPerturbation(picture: EscapePicture, size: Size): boolean {
  const scale = Math.max(1, NOMINAL_SIDE / shorterSide(size));
  const nominal = { width: scale * size.width, height: scale * size.height };
  return !resolves('doubles', picture, nominal) && canPerturb(picture);
}

/** How the CPU follows a picture's orbits. */
export function methodOf(picture: EscapePicture, size: Size): Method {
  if (needsPerturbation(picture, size)) return 'perturbation';
  return floatsFollow(picture) && resolves('floats', picture, size) ? 'floats' : 'doubles';
}
