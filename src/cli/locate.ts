import * as points from '../library/points.js';
import { formatSeconds, grouped } from '../messages/wording.js';
import { printNote } from './notes.js';
import { occasionalLines } from './progress.js';

export interface LocateFlags {
  readonly zoom: string;
  readonly power: number;
  readonly maxPeriod: number;
}

/** Prints the miniature set in a view, as a scene. */
export function locate(point: string, { zoom, power, maxPeriod }: LocateFlags): void {
  const tell = occasionalLines('locate');
  const found = points.locateWith(point, { zoom, power, maxPeriod }, (period, secondsLeft) =>
    tell(
      secondsLeft === undefined
        ? `looking for a period, at ${grouped(period)} of ${grouped(maxPeriod)}`
        : `solving for period ${grouped(period)}, about ${formatSeconds(secondsLeft)} left`,
    ),
  );
  if (!found) {
    throw new Error(
      `found no miniature set with a period up to ${grouped(maxPeriod)} in this view. ` +
        "Center it on detail at the set's edge, lower --zoom, or raise --max-period.",
    );
  }
  if (found.isBulb) printNote('this is a bulb of a larger set, not a miniature set.');
  const lines = [
    `# period: ${found.period}`,
    ...(power === 2 ? [] : [`power: ${power}`]),
    `iterations: ${found.iterations}`,
    'view:',
    ...Object.entries(found.view).map(([key, value]) => `  ${key}: ${value}`),
  ];
  console.log(lines.join('\n'));
}
