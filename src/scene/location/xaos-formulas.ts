// XaoS's built-in formulas and planes, in our formula language.
import type { ExactComplex } from '../../numeric/complex.js';

export interface XaosFormula {
  /** A formula of z, prev, c and k. */
  readonly step: string;
  /** The built-in map that the step spells out. */
  readonly map?: string;
  readonly power?: number;
  /** Whether orbits start at 0. Others start at c. */
  readonly startsAtZero?: boolean;
  /** Whether the step takes 0 to c, so that either start gives the same set. */
  readonly passesC?: boolean;
  /** Whether XaoS takes its start for c, and c for its start. */
  readonly isSwapped?: boolean;
  /** A formula with a seed shows that seed's Julia set, unless the file says otherwise. */
  readonly seed?: ExactComplex;
  /** The seed of a formula that shows a Julia set only if the file says so. */
  readonly idleSeed?: ExactComplex;
  /** For Newton's method: the step at which an orbit ends. It has no escape radius. */
  readonly converge?: number;
  /** Whether an orbit also ends as it comes near 1. */
  readonly endsAtOne?: boolean;
  /** The usual escape radius, where a larger one gives another set. */
  readonly radius?: number;
  /** Whether an orbit that starts beyond that radius often comes back within it. */
  readonly returns?: boolean;
}

/** 1 or −1. The nudge gives 0 the sign +, and its square still fits single precision. */
const sign = (x: string): string => `(${x} + 1e-18)/abs(${x} + 1e-18)`;

const mandel = (power: number): XaosFormula => ({
  step: 'z^k + c',
  map: 'mandelbrot',
  power,
  passesC: true,
});

function barnsley(step: string, re: string, im: string): XaosFormula {
  return { step, startsAtZero: true, seed: { re, im }, radius: 2, returns: true };
}

const newton = (power: number): XaosFormula => ({
  step: '((k - 1)*z + (1/z)^(k - 1))/k + c',
  map: 'nova',
  power,
  startsAtZero: true,
  isSwapped: true,
  idleSeed: { re: '1.0199502202048319698', im: '0' },
  converge: 1e-3,
});

const magnet = (step: string): XaosFormula => ({ step, startsAtZero: true, endsAtOne: true });

export const FORMULAS: ReadonlyMap<string, XaosFormula> = new Map([
  ['mandel', mandel(2)],
  ...[3, 4, 5, 6, 9].map((power) => [`mandel${power}`, mandel(power)] as const),
  ['mbar', { step: 'conj(z)^k + c', map: 'tricorn', passesC: true }],
  ['trice', { step: '(z^2 + z)/2 + c', passesC: true, radius: 2 }],
  [
    'mlambda',
    {
      step: 'c*z*(1 - z)',
      map: 'lambda',
      isSwapped: true,
      seed: { re: '0.5', im: '0' },
      radius: 2,
    },
  ],
  ['newton', newton(3)],
  ['newton4', newton(4)],
  ['magnet', magnet('((z^2 + c - 1)/(2*z + c - 2))^2')],
  ['magnet2', magnet('((z^3 + (c - 1)*(3*z + c - 2))/(3*z^2 + (c - 2)*(3*z + c - 1) + 1))^2')],
  ['phoenix', { step: 'z^2 + re(c) + im(c)*prev', seed: { re: '0.56667', im: '-0.5' }, radius: 2 }],
  ['barnsley', barnsley(`c*(z - ${sign('re(z)')})`, '-0.6', '1.1')],
  ['barnsley2', barnsley(`c*(z - ${sign('im(z*c)')})`, '-0.6', '1.1')],
  ['barnsley3', barnsley('z^2 - 1 + c*(re(z) - abs(re(z)))/2', '0', '0.4')],
  [
    'symbarn',
    {
      step: `c*(z - ${sign('re(z)')} - i*${sign('im(z)')})`,
      seed: { re: '1.3', im: '1.3' },
      radius: 4,
      returns: true,
    },
  ],
]);

const UNDRAWN: Readonly<Record<string, string>> = {
  'octo manowar spider beryl': 'carries a second value beside z',
  'sier goldsier carpet carpet4 koch hornflake circle7 clock': 'has an escape test of its own',
};

/** Why a formula that is not in `FORMULAS` cannot be drawn, if that is known. */
export function whyUndrawn(name: string): string | undefined {
  return Object.entries(UNDRAWN).find(([names]) => names.split(' ').includes(name))?.[1];
}

/** From the point under a pixel to the point that the formula is given, by the plane's number. */
export const PLANES: readonly string[] = [
  'c',
  '1/c',
  '1/c + 0.25',
  'c/2 - c^2/4',
  '0.5/c - 0.25/c^2',
  '0.25 - 0.25/c^2',
  '1/c - 1.40115',
];
