/** A picture's map as a step, and what is known about its orbits. */
import { onceEach } from '../cache/once-each.js';
import { isHolomorphic } from '../formula/derivatives.js';
import { isExplosive } from '../formula/growth.js';
import { phasesOf } from '../formula/hybrid.js';
import { asPowerMap, MAPS } from '../formula/maps.js';
import { degreeOf } from '../formula/polynomial.js';
import { bindStep, type Step } from '../formula/step.js';
import { approximate } from '../numeric/complex.js';
import { constantsOf } from './depth.js';
import { oncePerOrbits, type Dynamics } from './picture.js';

export const stepOf = oncePerOrbits((dynamics: Dynamics): Step =>
  bindStep(dynamics.maps, constantsOf(dynamics)),
);

/** Whether orbits escape exponentially, so that the last step may overflow. */
export const explodes = oncePerOrbits(({ maps, power }: Dynamics): boolean =>
  maps.some(({ value }) => isExplosive(value, power)),
);

/** Which shortcuts hold for orbits that start as `dynamics` says. */
export function shortcutsOf(
  dynamics: Dynamics,
  step: Step,
): { escapeIsFinal: boolean; cardioid: boolean } {
  const { map, exponent } = asPowerMap(step.shape.formula) ?? {};
  const { z0, julia, bailout, converge } = dynamics;
  const c = julia && approximate(julia);
  // An orbit from 0 has z1 = c, so if it survives that step, |c| is within the escape radius.
  const knownC = c !== null || (z0.re === 0 && z0.im === 0);
  if (
    !map ||
    exponent?.kind !== 'number' ||
    exponent.im !== 0 ||
    exponent.re < 2 ||
    !knownC ||
    converge !== null
  ) {
    return { escapeIsFinal: false, cardioid: false };
  }
  const escapeIsFinal = bailout >= map.escapeRadius(exponent.re, c ? Math.hypot(c.re, c.im) : 0);
  return {
    escapeIsFinal,
    cardioid: escapeIsFinal && !c && map === MAPS.mandelbrot && exponent.re === 2,
  };
}

/** The integer d of a map z^d + c. Undefined for other maps, or if an escaped orbit could return. */
export const wholePowerOf = oncePerOrbits((dynamics: Dynamics): number | undefined => {
  const step = stepOf(dynamics);
  const { formula } = step.shape;
  const degree = degreeOf(formula);
  const isWhole = degree < Infinity && isHolomorphic(formula);
  return isWhole && shortcutsOf(dynamics, step).escapeIsFinal ? degree : undefined;
});

/** How fast the map grows, as a power of |z|; infinity if no power bounds it. */
export const growthOf = onceEach(({ shape: { formula, inputs }, values }: Step): number => {
  const exponent = asPowerMap(formula)?.exponent;
  if (!exponent) return degreeOf(formula);
  const named = exponent.kind === 'name' && inputs.findIndex(({ name }) => name === exponent.name);
  const power = exponent.kind === 'number' ? exponent : named !== false && values[named];
  return power && power.im === 0 && power.re > 1 ? power.re : Infinity;
});

/** log k, if every step grows as |z|^k with k > 1; otherwise 0. */
export const logDegreeOf = onceEach(({ shape, values }: Step): number => {
  const [degree = 0, ...others] = phasesOf(shape.formula).maps.map((formula) =>
    growthOf({ shape: { ...shape, formula }, values }),
  );
  const holds = degree > 1 && degree < Infinity && others.every((other) => other === degree);
  return holds ? Math.log(degree) : 0;
});
