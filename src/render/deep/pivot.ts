import { isHolomorphic } from '../../formula/derivatives.js';
import { periodOf } from '../../formula/hybrid.js';
import { asPowerMap } from '../../formula/maps.js';
import { recentered } from '../../formula/recenter.js';
import type { Step } from '../../formula/step.js';
import { ZERO, type Complex } from '../../numeric/complex.js';
import type { Dynamics } from '../../timeline/frame.js';
import { stepOf } from '../dynamics.js';

/** The pivot is the map's critical point, as far as that is known: 0 for f(z)^k + c and for a hybrid, or else z0. */
export function pivotOf(dynamics: Dynamics): Complex {
  const { formula } = stepOf(dynamics).shape;
  return isHolomorphic(formula) && !asPowerMap(formula) && periodOf(formula) === 1
    ? dynamics.z0
    : ZERO;
}

export const isOrigin = ({ re, im }: Complex): boolean => re === 0 && im === 0;

/** The step, in terms of z − pivot. */
export function pivotedStepOf(dynamics: Dynamics): Step {
  const pivot = pivotOf(dynamics);
  return isOrigin(pivot) ? stepOf(dynamics) : recentered(stepOf(dynamics), pivot);
}
