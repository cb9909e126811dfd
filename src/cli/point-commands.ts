/** `render orbit` and `render locate`, which answer questions about one point. */
import { locateWith, orbitIn } from '../api/points.js';
import { quickestMachine } from '../kernel/backends/native/gmp.js';
import { formatSeconds, grouped } from '../messages/wording.js';
import { loadScene, parseScene } from '../node/load.js';
import { compactText } from '../numeric/complex.js';
import type { Overrides } from '../scene/overrides.js';
import type { MomentFlags } from './options.js';
import { occasionalLines, printNote } from './terminal.js';

export interface OrbitFlags extends Overrides, MomentFlags {
  readonly steps: number;
}

export function printOrbit(point: string, path: string | undefined, flags: OrbitFlags): void {
  const { steps, at, frame } = flags;
  const scene =
    path === undefined ? parseScene('mode: escape', { overrides: flags }) : loadScene(path, flags);
  const points = orbitIn(scene, at ?? `${frame ?? 0}f`, point, steps);
  if (points.length > 0) console.log(points.map(compactText).join('\n'));
  if (points.length < steps) printNote(`the orbit overflows at z${points.length + 1}`);
}

export interface LocateFlags {
  readonly zoom: string;
  readonly power: number;
  readonly maxPeriod: number;
}

/** Prints the miniature set in a view, as a scene. */
export function locate(point: string, { zoom, power, maxPeriod }: LocateFlags): void {
  const tell = occasionalLines('locate');
  const found = locateWith(
    point,
    { zoom, power, maxPeriod },
    quickestMachine,
    (period, secondsLeft) =>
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
