// The defaults that depend on the map. Each is continuous in the picture's values, so a clip never jumps.
import { isExplosive } from '../formula/growth.js';
import { LARGEST_RADIUS, type MapDefinition } from '../formula/maps.js';
import { definitionOf } from '../keys/map.js';
import {
  approximate,
  byEdge,
  dot,
  type Complex,
  type ExactComplex,
  type Rectangle,
} from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import type { Home } from './kind.js';
import { isEver, type Moment } from './moment.js';

/** At this zoom the frame's shorter side spans 3.2, which holds the usual quadratic Julia sets. */
const JULIA_ZOOM = 1.25;

/** The weighted mean of a quantity over the blended maps. */
export function mean(moment: Moment, of: (map: MapDefinition, power: number) => number): number {
  const power = moment.value('power');
  return moment
    .value('map')
    .reduce((sum, { weight, value }) => sum + weight * of(definitionOf(value), power), 0);
}

function meanPoint(
  moment: Moment,
  of: (map: MapDefinition, power: number) => Complex,
): ExactComplex {
  const along = (axis: 're' | 'im'): string =>
    String(mean(moment, (map, power) => of(map, power)[axis]));
  return { re: along('re'), im: along('im') };
}

export function criticalPoint(moment: Moment): ExactComplex {
  return meanPoint(moment, (map, power) => map.criticalPoint(power));
}

export function homeCenter(moment: Moment, home: Home): ExactComplex {
  if (moment.value('julia'))
    return meanPoint(moment, (map, power) => map.juliaCenter ?? map.criticalPoint(power));
  return meanPoint(moment, (map, power) => home(map, power).center);
}

/**
 * The map's usual zoom, or a lower one if the frame would then cut the set. `edges` are the frame's edges: an
 * offset from the center is in view at zoom 1 if its dot product with each of them is at most 1.
 */
export function homeZoom(moment: Moment, home: Home, edges: readonly Complex[]): string {
  const [julia, power] = [moment.value('julia'), moment.value('power')];
  const usual = julia ? JULIA_ZOOM : mean(moment, (map) => home(map, power).zoom);
  const center = approximate(homeCenter(moment, home));
  const outlines = moment.value('map').flatMap(({ weight, value }) => {
    const map = definitionOf(value);
    const outline = julia
      ? map.juliaOutline?.(power, approximate(julia))
      : home(map, power).outline;
    return outline ? { weight, outline } : [];
  });
  const reachToward = (edge: Complex): number =>
    outlines.reduce(
      (sum, { weight, outline }) => sum + weight * (outline(edge) - dot(center, edge)),
      0,
    );
  return String(Math.min(usual, 1 / Math.max(0, ...edges.map(reachToward))));
}

export function juliaModulus(moment: Moment): number {
  const { re, im } = approximate(moment.value('julia') ?? { re: '0', im: '0' });
  return Math.hypot(re, im);
}

/** A window that holds the set: a window of c, or of z0 for a Julia set. */
export function setExtent(moment: Moment): Rectangle {
  const extent = (map: MapDefinition, power: number): Rectangle =>
    moment.value('julia') ? map.juliaExtent(power, juliaModulus(moment)) : map.extent(power);
  return byEdge((edge) => mean(moment, (map, power) => edge(extent(map, power))));
}

/**
 * The radius that an orbit must pass within `iterations` to count as escaped. With `iterations: auto` it is
 * just the bailout, because the limit rises until the few steps between the two radii do not show.
 */
export function safeRadius(moment: Moment, bailout: number): number {
  if (!isEver(moment.clip, 'iterations', (value) => value !== 'auto')) return bailout;
  return Math.min(bailout, moment.value('bailout', escapeRadius(moment, 0)));
}

/** The least radius, of at least `least`, from which no orbit returns. */
export function escapeRadius(moment: Moment, least: number): number {
  const power = moment.value('power');
  const maps = moment.value('map').map(({ value }) => definitionOf(value));
  const radius = Math.max(
    least,
    ...maps.map((map) => map.escapeRadius(power, juliaModulus(moment))),
  );
  // An exponential map brings back orbits of any size, so its orbits count as escaped only as they overflow.
  const explosive = mean(moment, ({ formula }) => Number(isExplosive(formula, power)));
  return pow(radius, 1 - explosive) * pow(LARGEST_RADIUS, explosive);
}
