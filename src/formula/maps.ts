/** The built-in maps with their defaults, and the maps that a formula or a hybrid makes. */
import { onceEach } from '../cache/once-each.js';
import { ZERO, type Complex, type Rectangle } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { valueOf } from './doubles.js';
import { hybridOf } from './hybrid.js';
import { countScale, powerRadius } from './low-powers.js';
import { newtonStep, ROOTS_OF_UNITY } from './newton.js';
import { parseFormula } from './parse.js';
import { contains, isSameFormula, joined, named, PREV, renamed, type Formula } from './tree.js';

export interface MapDefinition {
  readonly aliases: readonly string[];
  readonly formula: Formula;
  /** For a map that is built on the scene's `function`: makes the map's formula from that function. */
  readonly ofFunction?: (f: Formula) => Formula;
  criticalPoint(power: number): Complex;
  /** The least radius from which no orbit returns. `juliaModulus` is |c|, or 0 without `julia`. */
  escapeRadius(power: number, juliaModulus: number): number;
  /** Whether no radius is safe, so that the bailout shapes the picture. */
  orbitsReturn(power: number): boolean;
  /** The factor that scales counts at the default radius, whole or smooth, before they are colored. */
  countScale(power: number, juliaModulus: number, isWhole: boolean): number;
  /** A view of the whole set. */
  home(power: number): { center: Complex; zoom: number };
  /** The center of the map's Julia sets, if it is not the critical point. */
  readonly juliaCenter?: Complex;
  /** A view of where the orbits go, which is in the plane of z. */
  orbitHome(power: number): { center: Complex; zoom: number };
  /** A window that holds the set. */
  extent(power: number): Rectangle;
  /** A window that holds the Julia set of a c with this modulus. */
  juliaExtent(power: number, juliaModulus: number): Rectangle;
}

/** Kernels compare squared moduli, so a radius's square must fit a double. */
export const LARGEST_RADIUS = 1e150;
/** The default radii for maps that have no safe radius, and for those whose safe radius is unknown. */
const RETURNING_RADIUS = 2;
const FORMULA_RADIUS = 64;
/**
 * The lambda map's sets grow without bound as k nears 1 or c nears 0, so its windows are clamped by these
 * limits.
 */
const LAMBDA_LEAST_POWER = 1.2;
const LAMBDA_JULIA_REACH = 16;
/**
 * At power 0 and below, the lambda map's orbits pass the radius within a few steps, so its counts are scaled
 * up.
 */
const LAMBDA_COUNT_SCALE = 16;

const square = (reach: number): Rectangle => ({ re: [-reach, reach], im: [-reach, reach] });

const USUAL_EXTENTS: Pick<MapDefinition, 'extent' | 'juliaExtent'> = {
  extent: () => square(2),
  juliaExtent: (_, juliaModulus) => square(Math.max(2, juliaModulus)),
};

function lambdaExtent(power: number): Rectangle {
  const k = Math.max(power, LAMBDA_LEAST_POWER);
  // The real axis leaves the set where the critical value passes 1, or later for odd k: 3 at k = 3.
  const right = Math.max(pow(k, k / (k - 1)) / (k - 1), 2 + 2 / (k - 1));
  // The second fixed point attracts in a disk of radius 1/(k − 1), which has bulbs on it.
  const top = Math.max(2, 1.5 / (k - 1));
  return { re: [-Math.min(right, Math.max(2, k)), right], im: [-top, top] };
}

// An orbit grows once |c|·(|z|^(k−1) − 1) > 1; without `julia`, those with |c| < 1 die away.
const lambdaRadius: MapDefinition['escapeRadius'] = (power, juliaModulus) =>
  Math.max(2, growthRadius(1 + 1 / (juliaModulus || 1), power));

/** Past base^(1/(k−1)), |z|^k exceeds base·|z|. */
function growthRadius(base: number, power: number): number {
  return power > 1 ? Math.min(pow(base, 1 / (power - 1)), LARGEST_RADIUS) : RETURNING_RADIUS;
}

/**
 * The sets of higher powers approach the unit disk, so the view drifts from that of k = 2 to that disk. From
 * power 1 down to 0, the view widens to hold the disk of radius 2.
 */
function drifting(center: Complex, zoom: number): MapDefinition['home'] {
  return (power) => {
    const share = Math.max(0, Math.min(1, 3 - power, power));
    const spread = zoom * share + (power > 1 ? 1.4 : 0.8) * (1 - share);
    return { center: { re: center.re * share, im: center.im * share }, zoom: spread };
  };
}

/** base^k + c, where `base` is a formula of z with the same modulus as z. */
function powerMap(
  base: string,
  home: MapDefinition['home'],
  orbitHome: MapDefinition['home'],
): MapDefinition {
  return {
    ...USUAL_EXTENTS,
    aliases: [],
    formula: parseFormula(`${base}^k + c`, []),
    criticalPoint: () => ZERO,
    escapeRadius: (power, juliaModulus) => Math.max(powerRadius(power), juliaModulus),
    countScale,
    orbitsReturn: (power) => power <= 1,
    home,
    orbitHome,
  };
}

const POWER_MAPS = {
  mandelbrot: powerMap('z', drifting({ re: -0.6, im: 0 }, 1.5), drifting({ re: -0.4, im: 0 }, 1.3)),
  'burning-ship': powerMap(
    '(abs(re(z)) + i*abs(im(z)))',
    drifting({ re: -0.45, im: -0.5 }, 1.3),
    drifting({ re: -0.1, im: 0.1 }, 1.05),
  ),
  tricorn: powerMap(
    'conj(z)',
    drifting({ re: -0.3, im: 0 }, 1.05),
    drifting({ re: -0.2, im: 0 }, 1.05),
  ),
};

/** A map of which nothing is known but its formula. */
function plainMap(formula: Formula, center = ZERO, zoom = 1): MapDefinition {
  return {
    aliases: [],
    formula,
    criticalPoint: () => ZERO,
    escapeRadius: (_, juliaModulus) => Math.max(FORMULA_RADIUS, juliaModulus),
    orbitsReturn: () => false,
    countScale: () => 1,
    home: () => ({ center, zoom }),
    orbitHome: () => ({ center: ZERO, zoom: 1 }),
    ...USUAL_EXTENTS,
  };
}

/** A fold after the power keeps the modulus, so orbits grow as those of z^k + c do. */
const foldedMap = (folded: string, home: MapDefinition['home']): MapDefinition => ({
  ...powerMap('z', home, drifting({ re: -0.3, im: 0 }, 1.1)),
  formula: parseFormula(`${folded} + c`, []),
});

/** These factors bring each map's usual counts to those of the Mandelbrot set. */
const COUNT_SCALES = { newton: 8, nova: 0.35, magnet: 2 };

/** A root-finding map brings large orbits back, so only an orbit that has hit a pole counts as escaped. */
function rootFinder(
  ofFunction: (f: Formula) => Formula,
  center: Complex,
  zoom: number,
): MapDefinition {
  return {
    ...plainMap(ofFunction(ROOTS_OF_UNITY.formula), center, zoom),
    ofFunction,
    escapeRadius: () => LARGEST_RADIUS,
    juliaCenter: ZERO,
  };
}

const novaStep = (f: Formula): Formula => joined(newtonStep(f), '+', named('c'));

export const MAPS: Readonly<Record<string, MapDefinition>> = {
  ...POWER_MAPS,
  celtic: foldedMap('abs(re(z^k)) + i*im(z^k)', drifting({ re: -0.75, im: 0 }, 1.05)),
  buffalo: foldedMap('abs(re(z^k)) + i*abs(im(z^k))', drifting({ re: -0.75, im: -0.65 }, 1.45)),
  newton: { ...rootFinder(newtonStep, ZERO, 1), countScale: () => COUNT_SCALES.newton },
  // A root of f is a critical point of Newton's map, and 1 is a root of z^k − 1.
  nova: {
    ...rootFinder(novaStep, { re: -0.45, im: 0 }, 2.4),
    criticalPoint: () => ({ re: 1, im: 0 }),
    countScale: () => COUNT_SCALES.nova,
  },
  magnet: {
    ...plainMap(parseFormula('((z^2 + c - 1)/(2*z + c - 2))^2', []), { re: 1.3, im: 0 }, 0.8),
    countScale: () => COUNT_SCALES.magnet,
    extent: () => ({ re: [-1, 4], im: [-2.5, 2.5] }),
  },
  phoenix: plainMap(
    renamed(parseFormula('z^k + c + p*prev', ['p', 'prev']), 'prev', PREV),
    { re: -0.5, im: 0 },
    1.5,
  ),
  lambda: {
    aliases: ['logistic'],
    formula: parseFormula('c*z*(1 - z^(k-1))', []),
    // The derivative vanishes where z^(k−1) = 1/k.
    criticalPoint(power) {
      if (power === 0) return { re: 0.5, im: 0 };
      const modulus = power === 1 ? 1 / Math.E : pow(Math.abs(power), 1 / (1 - power));
      const angle = power < 0 ? Math.PI / (power - 1) : 0;
      return { re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) + 0 };
    },
    escapeRadius: lambdaRadius,
    countScale: (power) => pow(LAMBDA_COUNT_SCALE, Math.max(0, Math.min(1, 1 - power))),
    orbitsReturn: (power) => power <= 1,
    home: (power) => ({ ...drifting({ re: 1, im: 0 }, 1)(power), zoom: 0.9 }),
    orbitHome: drifting({ re: 0.5, im: 0 }, 1.8),
    extent: lambdaExtent,
    juliaExtent: (power, juliaModulus) =>
      square(Math.min(LAMBDA_JULIA_REACH, lambdaRadius(power, juliaModulus))),
  },
};

export function findMap(name: string): MapDefinition | undefined {
  return Object.entries(MAPS).find(([key, map]) => key === name || map.aliases.includes(name))?.[1];
}

interface PowerMap {
  readonly map: MapDefinition;
  readonly exponent: Formula;
}

/** If `formula` is a built-in f(z)^n + c, however it is spelled: which one, and n. */
export const asPowerMap = onceEach((formula: Formula): PowerMap | undefined => {
  if (formula.kind !== '+') return undefined;
  const isC = (node: Formula): boolean => node.kind === 'name' && node.name === 'c';
  if (!isC(formula.left) && !isC(formula.right)) return undefined;
  const term = asPower(isC(formula.right) ? formula.left : formula.right);
  const map = Object.values(POWER_MAPS).find(
    ({ formula: known }) => 'left' in known && isSameFormula(asPower(known.left).base, term.base),
  );
  return map && { map, exponent: term.exponent };
});

/** Reads z*z*z as z^3. */
function asPower(node: Formula): { base: Formula; exponent: Formula } {
  if (node.kind === '^') return { base: node.left, exponent: node.right };
  if (node.kind === '*') {
    const { base, exponent } = asPower(node.left);
    if (exponent.kind === 'number' && isSameFormula(base, node.right)) {
      return { base, exponent: { ...exponent, re: exponent.re + 1 } };
    }
  }
  return { base: node, exponent: { kind: 'number', re: 1, im: 0 } };
}

/** A user's formula as a map. One that spells out a built-in map gets that map's defaults. */
export function formulaMap(formula: Formula): MapDefinition {
  const { map, exponent } = asPowerMap(formula) ?? {};
  if (map && exponent?.kind === 'name' && exponent.name === 'k') return { ...map, formula };
  const fixed =
    exponent && !contains(exponent, ({ kind }) => kind === 'name') && valueOf(exponent, []);
  if (map && fixed && fixed.im === 0 && Number.isFinite(fixed.re)) {
    return {
      ...map,
      formula,
      escapeRadius: (_, juliaModulus) => map.escapeRadius(fixed.re, juliaModulus),
      orbitsReturn: () => map.orbitsReturn(fixed.re),
      countScale: (_, ...rest) => map.countScale(fixed.re, ...rest),
      home: () => map.home(fixed.re),
      orbitHome: () => map.orbitHome(fixed.re),
    };
  }
  return plainMap(formula);
}

/**
 * The map that takes `steps` in turn. Its orbits start as the first step's do, and its default view is
 * centered on the mean of the steps' views.
 */
export function hybridMap(steps: readonly MapDefinition[]): MapDefinition {
  const mean = (of: (map: MapDefinition) => number): number =>
    steps.reduce((sum, map) => sum + of(map), 0) / steps.length;
  const meanView =
    (key: 'home' | 'orbitHome'): MapDefinition['home'] =>
    (power) => ({
      center: {
        re: mean((map) => map[key](power).center.re),
        im: mean((map) => map[key](power).center.im),
      },
      zoom: Math.min(...steps.map((map) => map[key](power).zoom)),
    });
  const ofFunction: MapDefinition['ofFunction'] = (f) =>
    hybridOf(steps.map((map) => map.ofFunction?.(f) ?? map.formula));
  return {
    ...steps[0]!,
    aliases: [],
    formula: hybridOf(steps.map(({ formula }) => formula)),
    ofFunction: steps.some((map) => map.ofFunction) ? ofFunction : undefined,
    escapeRadius: (...values) => Math.max(...steps.map((map) => map.escapeRadius(...values))),
    orbitsReturn: (power) => steps.every((map) => map.orbitsReturn(power)),
    home: meanView('home'),
    orbitHome: meanView('orbitHome'),
  };
}
