/** The built-in maps with their defaults, and the maps that a formula or a hybrid makes. */
import { onceEach } from '../cache/once-each.js';
import { modulus, ZERO, type Complex, type Rectangle } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { clampedShare } from '../numeric/weighted.js';
import { valueOf } from './doubles.js';
import { hybridOf } from './hybrid.js';
import { countScale, powerRadius } from './low-powers.js';
import { newtonStep, ROOTS_OF_UNITY } from './newton.js';
import {
  disk,
  ellipseIn,
  hullOf,
  lambdaJulia,
  LARGEST_JULIA,
  magnetJulia,
  mirrored,
  overPowers,
  polygon,
  powerJulia,
  type Outline,
} from './outlines.js';
import { parseFormula } from './parse.js';
import { contains, isSameFormula, joined, named, PREV, renamed, type Formula } from './tree.js';

export interface HomeView {
  readonly center: Complex;
  readonly zoom: number;
  /** A frame that would cut this shape gets a lower zoom. Without it, the zoom suits any frame. */
  readonly outline?: Outline;
}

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
  /** The usual view of the whole set. */
  home(power: number): HomeView;
  /** A shape that holds the Julia set of c, if one is known. */
  juliaOutline?: (power: number, c: Complex) => Outline;
  /** The center of the map's Julia sets, if it is not the critical point. */
  readonly juliaCenter?: Complex;
  /** A view of where the orbits go, which is in the plane of z. */
  orbitHome(power: number): HomeView;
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
/** The lambda map's set grows without bound as k nears 1, so its window stops growing at this power. */
const LAMBDA_LEAST_POWER = 1.2;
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
const lambdaGrowthRadius = (power: number, juliaModulus: number): number =>
  growthRadius(1 + 1 / (juliaModulus || 1), power);

const lambdaRadius: MapDefinition['escapeRadius'] = (power, juliaModulus) =>
  Math.max(2, lambdaGrowthRadius(power, juliaModulus));

function lambdaHome(power: number): HomeView {
  const ellipse = ellipseIn(lambdaExtent(Math.max(power, 1.5)), 1.08);
  // The set has no bound at power 1, so the outline fades out on the way there.
  const share = clampedShare(2 * (power - 1));
  const { center } = drifting({ re: 1, im: 0 }, 1)(power);
  return { center, zoom: 0.9, outline: (direction) => share * ellipse(direction) };
}

/** Past base^(1/(k−1)), |z|^k exceeds base·|z|. */
function growthRadius(base: number, power: number): number {
  return power > 1 ? Math.min(pow(base, 1 / (power - 1)), LARGEST_RADIUS) : RETURNING_RADIUS;
}

/**
 * The sets of higher powers approach the unit disk, so the view drifts from that of k = 2 to that disk. From
 * power 1 down to 0, the view widens to hold the disk of radius 2.
 */
function drifting(
  center: Complex,
  zoom: number,
  outline?: (power: number) => Outline,
): MapDefinition['home'] {
  return (power) => {
    const share = Math.max(0, Math.min(1, 3 - power, power));
    const spread = zoom * share + (power > 1 ? 1.4 : 0.8) * (1 - share);
    return {
      center: { re: center.re * share, im: center.im * share },
      zoom: spread,
      outline: outline?.(power),
    };
  };
}

/** term + c, where `term` is z^k with any folds before or after the power, so that its modulus is |z|^k. */
function powerMap(
  term: string,
  home: MapDefinition['home'],
  orbitHome: MapDefinition['home'],
): MapDefinition {
  const formula = parseFormula(`${term} + c`, []);
  return {
    ...USUAL_EXTENTS,
    aliases: [],
    formula,
    juliaOutline: (power, c) => powerJulia(formula, power, c),
    criticalPoint: () => ZERO,
    escapeRadius: (power, juliaModulus) => Math.max(powerRadius(power), juliaModulus),
    countScale,
    orbitsReturn: (power) => power <= 1,
    home,
    orbitHome,
  };
}

/** The corners were read off each set at power 2. */
const OUTLINES = {
  mandelbrot: overPowers(mirrored([-2.1, 0], [-1.3, 0.5], [-0.2, 1.28], [0.4, 0.75], [0.55, 0.35])),
  burningShip: overPowers(
    polygon([-2.1, 0], [-0.8, -1.2], [1.1, -1.75], [1.1, -1.1], [0.3, 0.55]),
    2.3,
  ),
  tricorn: overPowers(mirrored([-2.1, 0], [1.05, 1.8]), 1.05),
  celtic: overPowers(mirrored([-2.1, 0], [-1.1, 1.8], [0.4, 0.5]), 1.05),
  buffalo: overPowers(polygon([-2.1, 0], [-1.3, -1.6], [1.05, -1.85], [0.4, 0.5], [-0.6, 0.55]), 2),
  phoenix: overPowers(mirrored([-2.1, 0], [-0.2, 1.28], [0.65, 0.4])),
  nova: mirrored([-1.5, 0], [-1.35, 0.5], [0.4, 0.6]),
};

const POWER_MAPS = {
  mandelbrot: powerMap(
    'z^k',
    drifting({ re: -0.6, im: 0 }, 1.5, OUTLINES.mandelbrot),
    drifting({ re: -0.4, im: 0 }, 1.3),
  ),
  'burning-ship': powerMap(
    '(abs(re(z)) + i*abs(im(z)))^k',
    drifting({ re: -0.45, im: -0.5 }, 1.3, OUTLINES.burningShip),
    drifting({ re: -0.1, im: 0.1 }, 1.05),
  ),
  tricorn: powerMap(
    'conj(z)^k',
    drifting({ re: -0.3, im: 0 }, 1.05, OUTLINES.tricorn),
    drifting({ re: -0.2, im: 0 }, 1.05),
  ),
};

/** A map of which nothing is known but its formula. */
function plainMap(formula: Formula): MapDefinition {
  return {
    aliases: [],
    formula,
    criticalPoint: () => ZERO,
    escapeRadius: (_, juliaModulus) => Math.max(FORMULA_RADIUS, juliaModulus),
    orbitsReturn: () => false,
    countScale: () => 1,
    home: () => ({ center: ZERO, zoom: 1 }),
    orbitHome: () => ({ center: ZERO, zoom: 1 }),
    ...USUAL_EXTENTS,
  };
}

/** A map that folds after the power. */
const foldedMap = (term: string, home: MapDefinition['home']): MapDefinition =>
  powerMap(term, home, drifting({ re: -0.3, im: 0 }, 1.1));

/** These factors bring each map's usual counts to those of the Mandelbrot set. */
const COUNT_SCALES = { newton: 8, nova: 0.35, magnet: 2 };

/** A root-finding map brings large orbits back, so only an orbit that has hit a pole counts as escaped. */
function rootFinder(ofFunction: (f: Formula) => Formula): MapDefinition {
  return {
    ...plainMap(ofFunction(ROOTS_OF_UNITY.formula)),
    ofFunction,
    escapeRadius: () => LARGEST_RADIUS,
    juliaCenter: ZERO,
  };
}

const novaStep = (f: Formula): Formula => joined(newtonStep(f), '+', named('c'));

export const MAPS: Readonly<Record<string, MapDefinition>> = {
  ...POWER_MAPS,
  celtic: foldedMap(
    'abs(re(z^k)) + i*im(z^k)',
    drifting({ re: -0.75, im: 0 }, 1.05, OUTLINES.celtic),
  ),
  buffalo: foldedMap(
    'abs(re(z^k)) + i*abs(im(z^k))',
    drifting({ re: -0.75, im: -0.65 }, 1.45, OUTLINES.buffalo),
  ),
  newton: { ...rootFinder(newtonStep), countScale: () => COUNT_SCALES.newton },
  // A root of f is a critical point of Newton's map, and 1 is a root of z^k − 1.
  nova: {
    ...rootFinder(novaStep),
    home: () => ({ center: { re: -0.45, im: 0 }, zoom: 2.4, outline: OUTLINES.nova }),
    criticalPoint: () => ({ re: 1, im: 0 }),
    countScale: () => COUNT_SCALES.nova,
  },
  magnet: {
    ...plainMap(parseFormula('((z^2 + c - 1)/(2*z + c - 2))^2', [])),
    home: () => ({ center: { re: 1.3, im: 0 }, zoom: 0.8 }),
    juliaOutline: (_, c) => magnetJulia(c),
    countScale: () => COUNT_SCALES.magnet,
    extent: () => ({ re: [-1, 4], im: [-2.5, 2.5] }),
  },
  phoenix: {
    ...plainMap(renamed(parseFormula('z^k + c + p*prev', ['p', 'prev']), 'prev', PREV)),
    home: (power) => ({
      center: { re: -0.5, im: 0 },
      zoom: 1.5,
      // The term p·prev keeps the sets of high powers wider than the unit disk.
      outline: hullOf([OUTLINES.phoenix(power), disk(1.3 * clampedShare(power - 2))]),
    }),
    // The first step has no earlier point, so it is the Mandelbrot map's.
    juliaOutline: POWER_MAPS.mandelbrot.juliaOutline,
  },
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
    home: lambdaHome,
    juliaOutline: (power, c) => lambdaJulia(power, c, lambdaGrowthRadius(power, modulus(c))),
    orbitHome: drifting({ re: 0.5, im: 0 }, 1.8),
    extent: lambdaExtent,
    juliaExtent: (power, juliaModulus) =>
      square(Math.min(LARGEST_JULIA, lambdaRadius(power, juliaModulus))),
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
      juliaOutline: (_, c) => powerJulia(map.formula, fixed.re, c),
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
      outline: hullOf(steps.map((map) => map[key](power).outline)),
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
    juliaOutline: (...values) => hullOf(steps.map((map) => map.juliaOutline?.(...values))),
  };
}
