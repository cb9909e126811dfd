import { asPowerMap, MAPS } from '../formula/maps.js';
import { bindStep, type Step } from '../formula/step.js';
import { approximate, type Complex } from '../numeric/complex.js';
import type { DensityPicture, Dynamics } from '../timeline/frame.js';

function constantsOf({ power, params }: Dynamics): Map<string, Complex> {
  const constants = new Map<string, Complex>([['k', { re: power, im: 0 }]]);
  for (const [name, value] of Object.entries(params)) constants.set(name, approximate(value));
  return constants;
}

export function stepOf(dynamics: Dynamics): Step {
  return bindStep(dynamics.maps, constantsOf(dynamics));
}

export function domainOf({ domain, dynamics }: DensityPicture): Step | null {
  return domain && bindStep([{ weight: 1, value: domain }], constantsOf(dynamics));
}

/** Which shortcuts hold for orbits that start as `dynamics` says. */
export function shortcutsOf(
  dynamics: Dynamics,
  step: Step,
): { escapeIsFinal: boolean; cardioid: boolean } {
  const { map, exponent } = asPowerMap(step.shape.formula) ?? {};
  const { z0, julia, bailout } = dynamics;
  const c = julia && approximate(julia);
  // From 0, z1 is c, so an orbit that goes on has |c| within the radius.
  const knownC = c !== null || (z0.re === 0 && z0.im === 0);
  if (!map || exponent?.kind !== 'number' || exponent.im !== 0 || exponent.re < 2 || !knownC) {
    return { escapeIsFinal: false, cardioid: false };
  }
  const escapeIsFinal = bailout >= map.escapeRadius(exponent.re, c ? Math.hypot(c.re, c.im) : 0);
  return {
    escapeIsFinal,
    cardioid: escapeIsFinal && !c && map === MAPS.mandelbrot && exponent.re === 2,
  };
}
