/** What `auto` stands for in an escape picture, and the colors that suit a map. */
import { leastGrowth } from '../formula/growth.js';
import { parseFormula } from '../formula/parse.js';
import { FIRST_PASS_ITERATIONS, PASS_EXPONENT } from '../kernel/measures/orbit-end.js';
import {
  isCount,
  measureOf,
  measuresUsedBy,
  paletteFor,
  type Coloring,
  type MeasureName,
} from '../kernel/measures/table.js';
import { pathIn } from '../keys/key.js';
import { definitionOf } from '../keys/map.js';
import { pow } from '../numeric/pow.js';
import { log2, type Wide } from '../numeric/wide.js';
import { cyclicShare, DEFAULT_PALETTE } from '../palette/named.js';
import { criticalPoint, escapeRadius, juliaModulus, mean } from '../picture/defaults.js';
import type { SharedKeys } from '../picture/keys.js';
import type { Autos } from '../picture/kind.js';
import { isEver, isLeftOut } from '../picture/moment.js';
import {
  coloringsIn,
  LAYERS,
  type ESCAPE_COLOR_KEYS,
  type EscapeClip,
  type EscapeMoment,
} from './keys.js';

/** Smooth counts, distances and slopes are exact only in the limit of a large radius. */
const SMOOTH_RADIUS = 256;

export function autoIterations(zoom: Wide): number {
  const decades = Math.max(0, log2(zoom) * Math.log10(2));
  return 1000 + 700 * pow(decades, 1.25);
}

function autoBailout(moment: EscapeMoment): number {
  const power = moment.value('power');
  // The radius is not enlarged for a map whose orbits return, since almost none of them would reach it.
  const enlarged =
    needsSmoothness(moment.clip) &&
    !moment.value('map').every(({ value }) => definitionOf(value).orbitsReturn(power));
  return escapeRadius(moment, enlarged ? SMOOTH_RADIUS : 0);
}

/** The factor on `color.cycle` that makes up for how the default bailout stretches counts at low powers. */
export function cycleFactor(moment: EscapeMoment): number {
  const by = moment.value('color.by');
  if (!isCount(by) || isEver(moment.clip, 'bailout', (value) => value !== 'auto')) return 1;
  const { isSmooth } = measureOf(by as MeasureName);
  const logScale = mean(moment, (map, power) =>
    Math.log(map.countScale(power, juliaModulus(moment), !isSmooth)),
  );
  return Math.exp(PASS_EXPONENT * logScale);
}

/** log |c| at the edge of a default view. Where c is this large, an orbit grows by the map's degree at once. */
const FAR_POTENTIAL = 0.6;

/**
 * The `color.cycle` and `color.offset` of a scene that leaves them out, at degrees above 2. Counts shrink as
 * 1 / log(degree), and would crowd the palette against the set. So the palette runs that much faster, and is
 * shifted to keep the background's color.
 */
export function highPowerColors(moment: EscapeMoment): { cycle?: number; offset?: number } {
  const { clip } = moment;
  if (moment.value('color.by') !== 'smooth' || !isLeftOut(clip, 'color.cycle')) return {};
  const cycle = mean(moment, ({ formula }, power) =>
    Math.log2(Math.max(2, leastGrowth(formula, power))),
  );
  if (cycle <= 1) return {};
  if (!isLeftOut(clip, 'color.offset')) return { cycle };
  const doublings = Math.log2(Math.max(1, Math.log(moment.settled('bailout')) / FAR_POTENTIAL));
  // An orbit from 0 takes one step to reach c, where a Julia set's orbit starts.
  const first = moment.value('julia') ? 0 : 1;
  const farPosition = (bits: number): number =>
    pow((first + doublings / bits) / FIRST_PASS_ITERATIONS, PASS_EXPONENT);
  return { cycle, offset: farPosition(1) - cycle * farPosition(cycle) };
}

/**
 * Whether any part of the clip needs smooth values. A radius that changed midway would move the color bands.
 */
function needsSmoothness(clip: EscapeClip): boolean {
  return (
    coloringsIn(clip).some(({ value }) =>
      measuresUsedBy(value).some((name) => measureOf(name).isSmooth),
    ) || isEver(clip, 'color.shade', (value) => value > 0)
  );
}

/**
 * The exponent with which `auto` enters a moment's iterations: 1 for `auto`, 0 for a number, and a fraction
 * during a move between the two.
 */
export function autoShare(moment: EscapeMoment): number {
  const [some, twice] = [1e3, 2e3].map((auto) => moment.value('iterations', auto));
  return Math.round(1e6 * Math.log2(twice! / some!)) / 1e6;
}

/** A cyclic palette goes from dark to light in half a pass. More would fold the finest detail into mud. */
const CYCLIC_PASSES = 0.55;

export const ESCAPE_AUTOS: Autos<SharedKeys & typeof ESCAPE_COLOR_KEYS, EscapeMoment> = {
  z0: criticalPoint,
  iterations: ({ camera }) => autoIterations(camera.zoom),
  bailout: autoBailout,
  'color.palette': (moment) => paletteFor(moment.value('color.by')) ?? DEFAULT_PALETTE,
  'color.passes': (moment) =>
    1 - (1 - CYCLIC_PASSES) * cyclicShare(moment.settled('color.palette')),
};

/**
 * The layer that shades Newton's basins by the smooth count. The shading is periodic, since the count grows
 * without bound in a zoom, and its period is longer at higher powers.
 */
const STEPS = { layer: 'steps', by: '0.6 + 0.4*cos(smooth/(2 + abs(k)))' };
export const STEPS_OPACITY = pathIn(LAYERS, STEPS.layer, 'opacity');

export const ROOT_COLORS = {
  'color.by': 'root',
  [pathIn(LAYERS, STEPS.layer, 'by')]: {
    name: STEPS.by,
    formula: parseFormula(STEPS.by, ['smooth']),
    measures: ['smooth'],
  } satisfies Coloring,
  [pathIn(LAYERS, STEPS.layer, 'blend')]: 'multiply',
  [STEPS_OPACITY]: 1,
};
