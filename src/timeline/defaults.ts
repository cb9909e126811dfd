// The defaults that depend on the map. Each is continuous in the picture's values, so a clip never jumps.
import { isExplosive } from '../formula/growth.js';
import { LARGEST_RADIUS, type MapDefinition } from '../formula/maps.js';
import { isCount, measuresUsedBy } from '../kernel/measures/coloring.js';
import { PASS_EXPONENT } from '../kernel/measures/counts.js';
import { measureOf, type MeasureName } from '../kernel/measures/table.js';
import { approximate, type Complex, type ExactComplex } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { byEdge, type Rectangle } from '../numeric/rectangle.js';
import { log2, type Wide } from '../numeric/wide.js';
import { isEver } from '../scene/held.js';
import type { Scene } from '../scene/scene.js';
import { coloringsIn } from '../scene/tracks.js';
import { definitionOf } from '../scene/values/map.js';
import { modeAt, valueOf, type Moment } from './moment.js';

/** Smooth counts, distances and slopes are exact only in the limit of a large radius. */
const SMOOTH_RADIUS = 256;
/** At this zoom the frame's shorter side spans 3.2, which holds the usual quadratic Julia sets. */
const JULIA_ZOOM = 1.25;

export function autoIterations(zoom: Wide): number {
  const decades = Math.max(0, log2(zoom) * Math.log10(2));
  return 1000 + 700 * pow(decades, 1.25);
}

/** The weighted mean of a quantity over the blended maps. */
function mean(moment: Moment, of: (map: MapDefinition, power: number) => number): number {
  const power = valueOf(moment, 'power');
  return valueOf(moment, 'map').reduce(
    (sum, { weight, value }) => sum + weight * of(definitionOf(value), power),
    0,
  );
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

export function homeCenter(moment: Moment): ExactComplex {
  if (valueOf(moment, 'julia'))
    return meanPoint(moment, (map, power) => map.juliaCenter ?? map.criticalPoint(power));
  return meanPoint(moment, (map, power) => modeAt(moment).home(map, power).center);
}

export function homeZoom(moment: Moment): string {
  if (valueOf(moment, 'julia')) return String(JULIA_ZOOM);
  return String(mean(moment, (map, power) => modeAt(moment).home(map, power).zoom));
}

function juliaModulus(moment: Moment): number {
  const { re, im } = approximate(valueOf(moment, 'julia') ?? { re: '0', im: '0' });
  return Math.hypot(re, im);
}

/** A window that holds the set: a window of c, or of z0 for a Julia set. */
export function setExtent(moment: Moment): Rectangle {
  const extent = (map: MapDefinition, power: number): Rectangle =>
    valueOf(moment, 'julia') ? map.juliaExtent(power, juliaModulus(moment)) : map.extent(power);
  return byEdge((edge) => mean(moment, (map, power) => edge(extent(map, power))));
}

export function autoBailout(moment: Moment): number {
  const power = valueOf(moment, 'power');
  // The radius is not enlarged for a map whose orbits return, since almost none of them would reach it.
  const enlarged =
    modeAt(moment).kind === 'escape' &&
    needsSmoothness(moment.scene) &&
    !valueOf(moment, 'map').every(({ value }) => definitionOf(value).orbitsReturn(power));
  return escapeRadius(moment, enlarged ? SMOOTH_RADIUS : 0);
}

/**
 * The radius that an orbit must pass within `iterations` to count as escaped. With `iterations: auto` it is
 * just the bailout, because the limit rises until the few steps between the two radii do not show.
 */
export function safeRadius(moment: Moment, bailout: number): number {
  if (!isEver(moment.scene, 'iterations', (value) => value !== 'auto')) return bailout;
  return Math.min(bailout, valueOf(moment, 'bailout', escapeRadius(moment, 0)));
}

/** The least radius, of at least `least`, from which no orbit returns. */
function escapeRadius(moment: Moment, least: number): number {
  const power = valueOf(moment, 'power');
  const maps = valueOf(moment, 'map').map(({ value }) => definitionOf(value));
  const radius = Math.max(
    least,
    ...maps.map((map) => map.escapeRadius(power, juliaModulus(moment))),
  );
  // An exponential map brings back orbits of any size, so its orbits count as escaped only as they overflow.
  const explosive = mean(moment, ({ formula }) => Number(isExplosive(formula, power)));
  return pow(radius, 1 - explosive) * pow(LARGEST_RADIUS, explosive);
}

/** The factor on `color.cycle` that makes up for how the default bailout stretches counts at low powers. */
export function cycleFactor(moment: Moment): number {
  const by = valueOf(moment, 'color.by');
  if (!isCount(by) || isEver(moment.scene, 'bailout', (value) => value !== 'auto')) return 1;
  const { isSmooth } = measureOf(by as MeasureName);
  const logScale = mean(moment, (map, power) =>
    Math.log(map.countScale(power, juliaModulus(moment), !isSmooth)),
  );
  return Math.exp(PASS_EXPONENT * logScale);
}

/**
 * Whether any part of the clip needs smooth values. A radius that changed midway would move the color bands.
 */
function needsSmoothness(scene: Scene): boolean {
  return (
    coloringsIn(scene.tracks, scene.layers).some(({ value }) =>
      measuresUsedBy(value).some((name) => measureOf(name).isSmooth),
    ) || isEver(scene, 'color.shade', (value) => value > 0)
  );
}
