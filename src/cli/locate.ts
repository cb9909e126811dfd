import { complexText } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { findMiniature } from '../render/locate/miniature.js';
import { parseZoom } from '../scene/geometry-fields.js';
import { grouped, LIMITS } from '../scene/limits.js';
import { parseComplex } from '../scene/numbers.js';
import { UsageError } from '../scene/usage-error.js';

export interface LocateFlags {
  readonly zoom: string;
  readonly power: number;
  readonly maxPeriod: number;
}

const HIGHEST_POWER = 64;
const DEEPEST_DECADES = 100_000;

/** Prints the miniature set in a view, as a scene. */
export function locate(point: string, { zoom: written, power, maxPeriod }: LocateFlags): void {
  if (power < 2 || power > HIGHEST_POWER) {
    throw new UsageError(`--power is from 2 to ${HIGHEST_POWER}, not ${power}.`);
  }
  const zoom = parseZoom(written);
  if (log10Of(zoom) > DEEPEST_DECADES) {
    throw new UsageError(`--zoom is at most 1e${DEEPEST_DECADES}. Search a wider view.`);
  }
  const found = findMiniature({ center: parseComplex(point), zoom, power, maxPeriod });
  if (!found) {
    throw new Error(
      `found no miniature set with a period up to ${grouped(maxPeriod)} in this view. ` +
        "Center it on detail at the set's edge, lower --zoom, or raise --max-period.",
    );
  }
  if (found.isBulb) console.error('note: this is a bulb of a larger set, not a miniature set.');
  const lines = [
    `# period: ${found.period}`,
    ...(power === 2 ? [] : [`power: ${power}`]),
    `iterations: ${Math.min(found.iterations, LIMITS.iterations)}`,
    'view:',
    `  center: ${complexText(found.center)}`,
    `  zoom: ${found.zoom}`,
    `  rotate: ${found.rotate}`,
  ];
  console.log(lines.join('\n'));
}
