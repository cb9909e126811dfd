/** When things happen: a scene's markers, its keyframes' times, its fades, and the times of a film's shots. */
import { LIMITS } from '../keys/limits.js';
import type { Setting, Settings } from '../keys/key.js';
import { childOf, entriesIn, itemsIn, textOf, type Node } from '../keys/node.js';
import { plainSigns } from '../keys/numbers.js';
import { MARKER_NAME, SAME_TIME, secondsIn, type Clock } from '../keys/times.js';
import type { Context } from '../keys/value-type.js';
import { Report, type Place } from '../messages/mistakes.js';
import { findName } from '../messages/spelling.js';
import { grouped, quoted } from '../messages/wording.js';
import { framesToSeconds, nearestFrame, secondsToFrames, type Rate } from '../numeric/rate.js';
import { KEYFRAME_KEYS, PLAYBACK_KEYS, type Ease } from './keys/clip-keys.js';
import { SHOT_KEYS, shotName } from './keys/part-keys.js';
import type { Fade, Shot } from './scene.js';
import { readSettings } from './settings.js';

/** Undefined if the time is absent, or once its mistake is reported. */
export const secondsOf = (
  time: Setting<string> | undefined,
  clock: Clock,
  report: Report,
): number | undefined => time && report.attempt(time.place, () => secondsIn(time.value, clock));

/** The clock with the markers of some sections added. Each marker may use those before it. */
export function withMarkers(sections: readonly Node[], clock: Clock, context: Context): Clock {
  const { report } = context;
  const markers = { ...clock.markers };
  const written = sections.flatMap((node) => [
    ...(readSettings(node, { markers: PLAYBACK_KEYS.markers }, context).markers?.value ?? []),
  ]);
  for (const [name, node] of new Map(written)) {
    if (MARKER_NAME.test(name) && !(name in Object.prototype))
      markers[name] =
        report.attempt(node.place, () => secondsIn(textOf(node), { ...clock, markers })) ?? 0;
    else
      report.add(
        node.key ?? node.place,
        `${quoted(name)} cannot name a marker. Use a letter, then letters, digits, - or _.`,
      );
  }
  return { ...clock, markers };
}

/** A keyframe whose values are yet to be read. */
export interface TimedNode {
  readonly node: Node;
  readonly seconds: number;
  /** Where its time is written. */
  readonly place: Place;
  readonly ease: Ease;
  readonly over?: number | undefined;
}

/** The items of a list of keyframes, in the order in which they are written. */
export function timedKeyframes(
  list: Node | undefined,
  clock: Clock,
  context: Context,
): TimedNode[] {
  let above = 0;
  return itemsIn(list).flatMap((node) => {
    const { at, ease, over } = readSettings(node, KEYFRAME_KEYS, context);
    const written = secondsOf(at, clock, context.report);
    if (!at || written === undefined) return [];
    above = plainSigns(at.value).startsWith('+') ? tidied(above + written) : written;
    const timing = { seconds: above, place: at.place, ease: ease?.value ?? 'linear' };
    return { node, ...timing, over: secondsOf(over, clock, context.report) };
  });
}

/** A sum of times without its rounding error, so that 0.1 + 0.2 is the same time as 0.3. */
const tidied = (seconds: number): number => Number(seconds.toPrecision(15));

/** The last keyframe of a scene, or of any of its panels. */
export function lastKeyframe(
  own: readonly TimedNode[],
  scene: Node,
  clock: Clock,
  context: Context,
): TimedNode | undefined {
  const ofPanels = entriesIn(childOf(scene, 'panels')).flatMap(([, panel]) => {
    // The mistakes are reported when the panel is read.
    const quiet = { ...context, report: new Report() };
    return timedKeyframes(childOf(panel, 'keyframes'), withMarkers([panel], clock, quiet), quiet);
  });
  return [...own, ...ofPanels].sort((a, b) => a.seconds - b.seconds).at(-1);
}

export const readFade = (
  settings: Settings<typeof PLAYBACK_KEYS>,
  clock: Clock,
  report: Report,
): Fade => ({
  in: secondsOf(settings['fade.in'], clock, report) ?? 0,
  out: secondsOf(settings['fade.out'], clock, report) ?? 0,
});

/** The seconds of a length that may be `audio`. After a mistake, any length will do to check the rest against. */
export function readLength(
  length: Setting<string> | undefined,
  clock: Clock,
  soundSeconds: (asker: Place) => number | undefined,
  report: Report,
): number | undefined {
  if (!length) return undefined;
  return (
    (findName(length.value, ['audio'])
      ? soundSeconds(length.place)
      : secondsOf(length, clock, report)) ?? 1
  );
}

/** A shot whose values are yet to be read. */
export interface TimedShot extends Omit<Shot, 'scene'> {
  readonly node: Node;
  /** Its own clock, whose duration is the shot's own length. */
  readonly clock: Clock & { readonly duration: number };
  readonly keyframes: readonly TimedNode[];
}

interface Film {
  readonly clock: Clock;
  /** The rate of the frames, which an override may have changed from the clock's. */
  readonly fps: Rate;
  readonly soundSeconds: (asker: Place) => number | undefined;
}

/** A film's shots, and the time at which the last ends. Each starts on the frame nearest to its time. */
export function timedShots(
  list: Node | undefined,
  film: Film,
  outer: Context,
): { shots: TimedShot[]; end: number } {
  let end = 0;
  /** How much of the last shot is not taken by its own transition. */
  let room = 0;
  const shots = itemsIn(list).map((node, index): TimedShot => {
    const report = outer.report.within(shotName(index));
    const context = { ...outer, report };
    const written = readSettings(node, SHOT_KEYS, context);
    const way = written.transition?.value;
    const overlap =
      (way && report.attempt(way.length.place, () => secondsIn(textOf(way.length), film.clock))) ??
      0;
    if (way && overlap > room + SAME_TIME) {
      const fault =
        index === 0
          ? 'no shot comes before this one. To rise from black, write fade: { in: 1s } at the top of the film.'
          : `the shot before has only ${tidied(room)}s left for this transition. Shorten it, or lengthen that shot.`;
      report.add(way.length.place, fault);
    }
    const due = Math.max(0, end - overlap);
    const start = framesToSeconds(nearestFrame(due + SAME_TIME, film.fps), film.fps);

    // A time in the shot's own text may name the film's markers, as the shot's clock sees them.
    const statedLength = readLength(written.length, film.clock, film.soundSeconds, report);
    const lengths = withMarkers(
      [node],
      { ...film.clock, duration: statedLength },
      { ...context, report: new Report() },
    );
    const from = secondsOf(written.from, lengths, report) ?? 0;
    const played = secondsOf(written.duration, lengths, report);
    const seen = Object.entries(film.clock.markers).map(
      ([name, time]) => [name, time - start + from] as const,
    );
    const known = statedLength ?? (played === undefined ? undefined : from + played);
    const clock = withMarkers(
      [node],
      { fps: film.clock.fps, duration: known, markers: Object.fromEntries(seen) },
      context,
    );
    const keyframes = timedKeyframes(childOf(node, 'keyframes'), clock, context);
    const length =
      statedLength ??
      Math.max(known ?? 0, lastKeyframe(keyframes, node, clock, context)?.seconds ?? 0);

    const duration = played ?? length - from;
    if (duration < SAME_TIME) {
      const fault =
        written.from && !written.duration && length > 0
          ? `this is past the shot's end, which is at ${length}s. Start earlier, or give it a duration.`
          : 'there is no time to play. Give the shot a duration, such as 5s.';
      report.add((written.duration ?? written.from ?? node).place, fault);
    } else if (way && overlap > duration + SAME_TIME)
      report.add(
        way.length.place,
        `the shot lasts only ${tidied(duration)}s. Shorten this transition.`,
      );
    end = tidied(due + Math.max(duration, 0));
    room = Math.max(0, duration - overlap);
    const transition = way && overlap > 0 ? { kind: way.kind, seconds: overlap } : undefined;
    return {
      node,
      start,
      from,
      duration,
      transition,
      keyframes,
      clock: { ...clock, duration: length },
    };
  });
  return { shots, end };
}

/** `end` is the place in the scene's text that sets the duration. A still has no such place. */
export function countFrames(
  duration: number,
  fps: Rate,
  end: Place | undefined,
  report: Report,
): number {
  // The small term makes half a frame round up, even if arithmetic left it just short.
  const frames = Math.max(1, Math.round(secondsToFrames(duration, fps) + SAME_TIME));
  if (end && frames > LIMITS.frames) {
    const most = grouped(LIMITS.frames);
    report.add(end, `a clip has at most ${most} frames. Shorten it, or lower fps.`);
  }
  return frames;
}
