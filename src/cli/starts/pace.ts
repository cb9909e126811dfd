/** The timing of a new scene's zoom, which slows at each sight on its way. Speeds are in doublings a second. */
import bezier from 'bezier-easing';
import { UsageError } from '../../messages/mistakes.js';

/** A deeper zoom is quicker, up to the most that the eye follows without blur. */
const CRUISE = { least: 2, most: 3, octavesForMost: 600 };
/** The speed at a sight, as a share of the top speed of the slower leg beside it. */
const LINGERING = 0.15;
/** About how long the zoom is at under half its speed, on each side of a sight. */
const SLOW_SECONDS = { usual: 1.2, most: 8 };
const SHORTEST_LEG_SECONDS = 3;
/** The zoom ends with a rest of this share of the clip, or of this many seconds if that is less. */
const REST = { share: 0.1, seconds: 2 };
/** Past this speed, a frame shows nothing of the one before it. */
const FASTEST = 60;
const OCTAVES_A_DECADE = Math.log2(10);

/** A sight, or the zoom's end. `depth` is log10 of the zoom there, and `fastest` caps the speed on the way to it. */
export interface Stop {
  readonly depth: number;
  readonly name: string;
  readonly fastest?: number;
  readonly slowSeconds?: number;
}

/** The way to a stop. */
interface Leg {
  readonly seconds: number;
  readonly topSpeed: number;
  readonly ease: readonly [number, number, number, number];
}

/**
 * A leg's ease is the Bézier curve [r, r·s, 1 − r′, 1 − r′·s′], where s and s′ are the speeds at its ends over its
 * mean speed. It is at half speed or less for about the first 2.25·r² of its time.
 */
const rampOf = (seconds: number, stop?: Stop): number =>
  Math.min(0.45, Math.sqrt((stop?.slowSeconds ?? SLOW_SECONDS.usual) / 2.25 / seconds));

function legsTo(stops: readonly Stop[]): Leg[] {
  const deepness = (Math.abs(stops.at(-1)!.depth) * OCTAVES_A_DECADE) / CRUISE.octavesForMost;
  const cruise = CRUISE.least + (CRUISE.most - CRUISE.least) * Math.min(1, deepness);
  const tops = stops.map(({ fastest = cruise }) => Math.min(cruise, fastest));
  const speedAt = (stop: number): number =>
    LINGERING * Math.min(tops[stop] ?? 0, tops[stop + 1] ?? 0);
  return stops.map(({ depth }, n) => {
    const octaves = Math.abs(depth - (stops[n - 1]?.depth ?? 0)) * OCTAVES_A_DECADE;
    const topSpeed = tops[n]!;
    let seconds = SHORTEST_LEG_SECONDS;
    const rampAt = (stop: number): number => rampOf(seconds, stops[stop]);
    const lagAt = (stop: number): number => (rampAt(stop) * (topSpeed - speedAt(stop))) / 2;
    // The ramps depend on the time, so the time is found by iteration.
    for (let round = 0; round < 12; round++)
      seconds = Math.max(SHORTEST_LEG_SECONDS, octaves / (topSpeed - lagAt(n - 1) - lagAt(n)));
    const riseAt = (stop: number): number =>
      speedAt(stop) && (rampAt(stop) * speedAt(stop) * seconds) / octaves;
    return {
      seconds,
      topSpeed,
      ease: [rampAt(n - 1), riseAt(n - 1), 1 - rampAt(n), 1 - riseAt(n)],
    };
  });
}

/**
 * A frame's mean luma may change by this many levels of 255 in this time, which is checked in this many steps.
 * The real change is up to a fifth more than the tiny render shows, and must stay within 30 levels.
 */
const SWING = { levels: 23, seconds: 1 / 3, steps: 5 };
/** A leg is not slowed below this speed if it can get a further stop, or linger at one within this many decades. */
const SPLIT = { speed: 1.7, decades: 1.2 };

/** The largest change of luma within `SWING.seconds` on a leg, and the depth of its middle. */
function worstSwing(
  { seconds, ease }: Leg,
  [from, to]: readonly [number, number],
  lumaAt: (depth: number) => number,
): { levels: number; depth: number } {
  const steps = Math.ceil((SWING.steps * seconds) / SWING.seconds);
  const progress = bezier(...ease);
  const depths = Array.from(
    { length: steps + 1 },
    (_, n) => from + (to - from) * progress(n / steps),
  );
  const lumas = depths.map(lumaAt);
  let worst = { levels: 0, depth: from };
  for (let n = 0; n + SWING.steps <= steps; n++) {
    const near = lumas.slice(n, n + SWING.steps + 1);
    const levels = Math.max(...near) - Math.min(...near);
    if (levels > worst.levels)
      worst = { levels, depth: (depths[n]! + depths[n + SWING.steps]!) / 2 };
  }
  return worst;
}

/** The stops, with one change that slows the zoom around `depth`, on the way to stop `n`. */
function slowed(stops: readonly Stop[], n: number, depth: number, fastest: number): Stop[] {
  const stop = stops[n]!;
  if (fastest >= SPLIT.speed) return stops.with(n, { ...stop, fastest });
  const near = [n - 1, n].find((end) => Math.abs((stops[end]?.depth ?? 0) - depth) < SPLIT.decades);
  if (near === undefined)
    return stops.toSpliced(
      n,
      1,
      { depth, name: 'the pattern changes' },
      { ...stop, fastest: undefined },
    );
  const slowSeconds = 1.5 * (stops[near]?.slowSeconds ?? SLOW_SECONDS.usual);
  return near >= 0 && slowSeconds <= SLOW_SECONDS.most
    ? stops.with(near, { ...stops[near]!, slowSeconds })
    : stops.with(n, { ...stop, fastest });
}

/** The sights, with further stops and lower speeds where the brightness would otherwise pump. */
export function steadied(
  sights: readonly Stop[],
  lumaAt: (depth: number) => number,
): readonly Stop[] {
  let stops = sights;
  for (let n = 0; n < stops.length;) {
    const leg = legsTo(stops)[n]!;
    const { levels, depth } = worstSwing(leg, [stops[n - 1]?.depth ?? 0, stops[n]!.depth], lumaAt);
    if (levels <= SWING.levels) n++;
    else stops = slowed(stops, n, depth, leg.topSpeed * Math.min(0.95, SWING.levels / levels));
  }
  return stops;
}

/** A zoom that slows more often than this lurches. */
const SECONDS_A_STOP = 5;

/** The stops that a clip of this length has time for. Those with the shortest legs beside them go first. */
export function withinLength(stops: readonly Stop[], seconds = Infinity): readonly Stop[] {
  let kept = stops;
  if (seconds >= legsTo(stops).reduce((sum, leg) => sum + leg.seconds, 0)) return stops;
  while (kept.length > Math.max(1, seconds / SECONDS_A_STOP)) {
    const gaps = kept.slice(0, -1).map((_, n) => kept[n + 1]!.depth - (kept[n - 1]?.depth ?? 0));
    kept = kept.toSpliced(gaps.indexOf(Math.min(...gaps)), 1);
  }
  return kept;
}

export interface Pace {
  /** The scene's lines for `duration`, and for `motion-blur` if the speed needs it. */
  readonly lines: string;
  /** Each stop's keyframe, as YAML values. */
  readonly keyframes: readonly { readonly at: string; readonly ease: string }[];
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** `duration` asks for a length in seconds. */
export function paceOf(stops: readonly Stop[], duration?: number): Pace {
  const legs = legsTo(stops);
  const natural = legs.reduce((sum, { seconds }) => sum + seconds, 0);
  const topSpeed = Math.max(...legs.map((leg) => leg.topSpeed));
  const length = duration ?? Math.ceil(natural + Math.min(REST.seconds, REST.share * natural));
  const haste = natural / (length - Math.min(REST.seconds, REST.share * length));
  if (topSpeed * haste > FASTEST) {
    const least = Math.ceil((topSpeed * natural) / FASTEST / (1 - REST.share));
    throw new UsageError(`--duration is too short for this zoom. Give it at least ${least}s.`);
  }

  let elapsed = 0;
  const keyframes = legs.map(({ seconds, ease }) => ({
    at: `${rounded((elapsed += seconds / haste), haste > 2 ? 3 : 1)}s`,
    ease: `[${ease.map((point) => rounded(point, 3)).join(', ')}]`,
  }));
  // The blur covers only the motion beyond what the eye follows.
  const blur = rounded(0.5 * (1 - CRUISE.most / (topSpeed * haste)), 1);
  const lines = [
    `duration: ${length}s # the last moments rest on the place`,
    ...(blur > 0 ? [`motion-blur: ${blur} # smooths so quick a zoom`] : []),
  ];
  return { lines: lines.join('\n'), keyframes };
}
