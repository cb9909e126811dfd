/** The timing of a new scene's zoom, which slows at each sight on its way. Speeds are in doublings a second. */
import { UsageError } from '../../messages/mistakes.js';

/** A deeper zoom is quicker, up to the most that the eye follows without blur. */
const CRUISE = { least: 2, most: 3, octavesForMost: 600 };
const SLOWEST = 1;
/** The speed at a sight, as a share of the speed between sights. */
const LINGERING = 0.15;
/** About how long the zoom is at under half its speed, on each side of a sight. */
const SLOW_SECONDS = 1.2;
const SHORTEST_LEG_SECONDS = 3;
/** The zoom ends with a rest of this share of the clip, or of this many seconds if that is less. */
const REST = { share: 0.1, seconds: 2 };
/** Past this speed, a frame shows nothing of the one before it. */
const FASTEST = 60;

/** The way to one keyframe. `at` and `ease` are YAML values. */
export interface Leg {
  readonly at: string;
  readonly ease: string;
}

export interface Pace {
  /** The scene's lines for `duration`, and for `motion-blur` if the speed needs it. */
  readonly lines: string;
  readonly legs: readonly Leg[];
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/**
 * A leg is the Bézier ease [r, r·s, 1 − r, 1 − r·s′], where s and s′ are the speeds at its ends over its mean
 * speed. It is at half speed or less for about the first 2.25·r² of its time.
 */
const rampOf = (seconds: number): number =>
  Math.min(0.45, Math.sqrt(SLOW_SECONDS / 2.25 / seconds));

/** The time of a leg whose top speed is `cruise`. `ends` is the mean of the speeds at its ends. */
function secondsFor(octaves: number, cruise: number, ends: number): number {
  let seconds = octaves / cruise;
  for (let round = 0; round < 8; round++)
    seconds = Math.max(
      SHORTEST_LEG_SECONDS,
      octaves / (cruise - rampOf(seconds) * (cruise - ends)),
    );
  return seconds;
}

/** A sight, or the zoom's end. `depth` is log10 of the zoom there, and `fastest` caps the speed on the way to it. */
interface Stop {
  readonly depth: number;
  readonly fastest?: number;
}

/** `duration` asks for a length in seconds. */
export function paceOf(stops: readonly Stop[], duration?: number): Pace {
  const octaves = stops.map(
    ({ depth }, n) => Math.abs(depth - (stops[n - 1]?.depth ?? 0)) * Math.log2(10),
  );
  const whole = octaves.reduce((sum, part) => sum + part);
  const cruise =
    CRUISE.least + (CRUISE.most - CRUISE.least) * Math.min(1, whole / CRUISE.octavesForMost);
  const last = stops.length - 1;
  const topOf = (leg: number): number =>
    Math.min(cruise, Math.max(SLOWEST, stops[leg]!.fastest ?? Infinity));
  const speedAt = (n: number): number => (n === 0 || n > last ? 0 : LINGERING * cruise);
  const times = octaves.map((part, n) =>
    secondsFor(part, topOf(n), (speedAt(n) + speedAt(n + 1)) / 2),
  );
  const natural = times.reduce((sum, part) => sum + part);

  const length = duration ?? Math.round(natural + Math.min(REST.seconds, REST.share * natural));
  const moving = length - Math.min(REST.seconds, REST.share * length);
  const haste = natural / moving;
  if (cruise * haste > FASTEST) {
    const least = Math.ceil((cruise * natural) / FASTEST / (1 - REST.share));
    throw new UsageError(`--duration is too short for this zoom. Give it at least ${least}s.`);
  }

  // The blur covers only the motion beyond what the eye follows.
  const fastest = haste * Math.max(...stops.map((_, n) => topOf(n)));
  const blur = rounded(0.5 * (1 - CRUISE.most / fastest), 1);
  let elapsed = 0;
  const legs = times.map((seconds, n) => {
    elapsed += seconds;
    const ramp = rampOf(seconds);
    const [rise, fall] = [n, n + 1].map(
      (end) => speedAt(end) && (ramp * speedAt(end) * seconds) / octaves[n]!,
    );
    const points = [ramp, rise!, 1 - ramp, 1 - fall!].map((point) => rounded(point, 3));
    const at = rounded((moving * elapsed) / natural, moving < natural / 2 ? 3 : 1);
    return { at: `${at}s`, ease: `[${points.join(', ')}]` };
  });
  const lines = [
    `duration: ${length}s # the last moments rest on the place`,
    ...(blur > 0 ? [`motion-blur: ${blur} # smooths so quick a zoom`] : []),
  ];
  return { lines: lines.join('\n'), legs };
}
