/** Reads a scene, and checks the drives and captions, whose mistakes show only when they are evaluated. */
import { isEscapeMoment, MEASURE_KEYS } from '../escape/keys.js';
import { writtenSettings } from '../escape/kind.js';
import { namesOf, readsVariable } from '../keys/expression.js';
import { pathIn } from '../keys/key.js';
import { rangeIn, SAME_TIME, secondsIn } from '../keys/times.js';
import { lackingIn } from '../lettering/font.js';
import { Mistake, Report, type Place } from '../messages/mistakes.js';
import { nearestName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import type { ExactComplex } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { decimalOf, difference } from '../numeric/exact.js';
import { framesToSeconds, secondsToFrames } from '../numeric/rate.js';
import { strongestOf } from '../numeric/weighted.js';
import { mainPicture } from '../picture/picture.js';
import { drivenKey, expressionsIn } from '../scene/drives.js';
import { isPictureKey, pathsIn, reads, trackAt } from '../scene/keys/by-path.js';
import { MARKS } from '../scene/keys/mark-keys.js';
import { gapOf, periodOf } from '../scene/loop.js';
import { isPassedDown } from '../scene/parts.js';
import { readingsIn, type Reading } from '../scene/read-part.js';
import { readScene, type ParseOptions } from '../scene/read.js';
import { indexHeldAt, scenesIn, type Scene } from '../scene/scene.js';
import { SIGNALS } from '../sound/signals.js';
import { unknownFieldsIn } from './captions.js';
import { isQuadratic } from './drawing.js';
import { frameAt } from './frame-at.js';
import { momentsAt, type MovingKey, type SceneMoment } from './moment.js';

export interface LoadOptions extends ParseOptions {
  /** Overrides the greatest number of frames at which the drives are checked. */
  readonly framesTried?: number;
}

/** Throws a `UsageError` that reports every mistake. */
export function parseScene(text: string, options: LoadOptions = {}): Scene {
  const reading = readScene(text, options);
  const report = new Report();
  const all = readingsIn(reading);
  for (const one of all) tryDrives(one, report.within(one.scene.part), options.framesTried);
  report.throwIfAny();
  for (const one of all) tryCaptions(one, report);
  for (const one of all) if (one.parts.length === 0) tryMarks(one, report.within(one.scene.part));
  report.throwIfAny();
  const { scene } = reading;
  return { ...scene, warnings: [...scene.warnings, ...report.warnings()] };
}

/** A time from the command line, in seconds. It may be the clip's very end, but no later. */
export function parseTime(text: string, scene: Scene): number {
  const seconds = secondsIn(text, scene);
  const end = Math.max(scene.duration, framesToSeconds(scene.frames, scene.fps));
  if (scene.still || seconds <= end + SAME_TIME) return seconds;
  throw new Mistake(`${quoted(text)} is past the end. Use a time from 0 to ${scene.duration}s.`);
}

/** The frames that begin within a range of times, such as `45s-60s`. */
export function parseRange(text: string, scene: Scene): { first: number; last: number } {
  const [from, to] = rangeIn(text, scene);
  if (to > framesToSeconds(scene.frames, scene.fps) + SAME_TIME && to > scene.duration + SAME_TIME)
    throw new Mistake(`${quoted(text)} runs past the end. Use times from 0 to ${scene.duration}s.`);
  const frameFrom = (seconds: number): number =>
    Math.max(0, Math.ceil(secondsToFrames(seconds - SAME_TIME, scene.fps)));
  const range = { first: frameFrom(from), last: Math.min(scene.frames, frameFrom(to)) - 1 };
  if (range.first <= range.last) return range;
  throw new Mistake(`${quoted(text)} holds no frame. Write the earlier time first, as in 45s-60s.`);
}

/**
 * The most frames at which drives are checked: over an hour at 30 a second. A longer clip is sampled evenly.
 */
const MOST_TRIED = 120_000;
/** A formula without variables is the same wherever its keyframe counts. */
const CONSTANTS_TRIED = 200;

/** A driven key's value, or undefined if the picture has no use for it. */
function drivenValue(moment: SceneMoment, path: string): unknown {
  if (path === 'view.center') return moment.camera.center;
  if (path === 'view.zoom') return decimalOf(moment.camera.zoom);
  if (!isPictureKey(path)) return moment.sampled(path);
  if (!reads(moment.mode, path)) return undefined;
  if (path in MEASURE_KEYS && isEscapeMoment(moment)) return writtenSettings(moment)[path];
  return moment.settled(path as MovingKey);
}

/** Whether a driven key ends so far from its start that a loop would show it. */
function hasSeam(scene: Scene, path: string): boolean {
  const [start, end] = [0, scene.duration].map((seconds) => strongestOf(momentsAt(scene, seconds)));
  const [from, to] = [drivenValue(start!, path), drivenValue(end!, path)];
  if (typeof from === 'string') return Math.abs(log10Of(from) - log10Of(to as string)) > 1e-4;
  if (typeof from === 'number' && typeof to === 'number')
    return (
      gapOf(
        to - from,
        periodOf(path, (other) => trackAt(scene, other).track),
      ) > 1e-3
    );
  if (!from || !to) return false;
  if (Array.isArray(from) && Array.isArray(to))
    return from.some((item, n) => Math.abs(item - to[n]) > 1e-3);
  const depth = path === 'view.center' ? log10Of(decimalOf(start!.camera.zoom)) : 0;
  const [a, b] = [from, to] as ExactComplex[];
  return (['re', 'im'] as const).some(
    (axis) => log10Of(difference(a![axis], b![axis])) + depth > -4,
  );
}

function tryDrives({ scene, placed, parts }: Reading, report: Report, most = MOST_TRIED): void {
  // A part tries the formulas that it inherits, with its own values.
  const isOwn = (path: string): boolean =>
    parts.length === 0 || !isPassedDown(path) || /^(params|layout)\./.test(path);
  const formulas = expressionsIn(placed).filter(({ path }) => isOwn(path));
  const places = new Map(formulas.toReversed().map(({ path, place }) => [path, place]));
  const faultless = new Set(places.keys());
  const isConstant = formulas.every(({ expression }) => namesOf(expression).length === 0);
  const tried = Math.min(scene.frames, isConstant ? CONSTANTS_TRIED : most);
  function onFault(path: string, fault: string, at: number): void {
    if (!faultless.delete(path)) return;
    const when = scene.still ? '' : `at ${Number(at.toFixed(3))}s, `;
    report.add(places.get(path)!, when + fault);
  }
  for (let n = 0; n < tried && faultless.size > 0; n++) {
    const seconds = framesToSeconds(Math.floor((n * scene.frames) / tried), scene.fps);
    for (const { value } of momentsAt(scene, seconds, onFault))
      for (const path of faultless) drivenValue(value, drivenKey(path));
  }
  for (const [path, drive] of Object.entries(placed.drives)) {
    if (!faultless.has(path) || drive.isOnFilmClock !== (scene.shots.length > 0 || undefined))
      continue;
    // A drive that follows the sound gets no warning, since it may jump at the seam as it does on any beat.
    const listens = readsVariable(drive, ...SIGNALS);
    if (!scene.loop || listens || !hasSeam(scene, drivenKey(path))) continue;
    const cure = 'Make it repeat as u goes from 0 to 1, as sin(2*pi*u) does.';
    report.warn(drive.place, `${path} does not end as it starts, so the loop has a seam. ${cure}`);
  }
}

const LISTED_CHARACTERS = 8;
/** The search for a likely name is slow, and a report shows no more warnings than this. */
const MOST_UNKNOWN_FIELDS = 50;

function tryCaptions({ scene, placed }: Reading, report: Report): void {
  const tried = new Set<unknown>();
  const unknown = new Set<string>();
  const texts = [
    ...Object.values(placed.captions).flatMap(({ say, font }) =>
      say.map((text) => ({ ...text, font: font[indexHeldAt(font, text.seconds)]!.value })),
    ),
    ...Object.values(placed.marks).flatMap(({ label }) =>
      label.map((text) => ({ ...text, font: 'auto' as const })),
    ),
  ];
  for (const { value, place, font } of texts) {
    if (!place || tried.has(value)) continue;
    tried.add(value);
    const lacking = lackingIn(value, font === 'auto' ? undefined : font);
    const listed = lacking.slice(0, LISTED_CHARACTERS).map((character) => {
      const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
      return `"${character}" (U+${code})`;
    });
    const more = lacking.length > listed.length ? ' and more' : '';
    if (lacking.length > 0)
      report.warn(
        place,
        `the font lacks ${listed.join(', ')}${more}, so a box is drawn. It has Latin, Greek and Cyrillic letters, and mathematical signs. A caption's font can name another.`,
      );
    for (const name of unknownFieldsIn(value, scenesIn(scene))) {
      if (unknown.has(name) || unknown.add(name).size > MOST_UNKNOWN_FIELDS) continue;
      const nearest = nearestName(name, pathsIn(scene));
      const cure = nearest
        ? `Did you mean {${nearest}}?`
        : 'Name a key, as in {view.zoom}, or write {{ for a brace.';
      report.warn(
        place,
        `${quoted(name)} is no value of the picture, so it is drawn as it is written. ${cure}`,
      );
    }
  }
}

function tryMarks({ scene, placed }: Reading, report: Report): void {
  for (const [name, mark] of Object.entries(placed.marks)) {
    const placeOf = (key: keyof typeof mark): Place | undefined =>
      mark[key].find(({ place }) => place)?.place ?? placed.drives[pathIn(MARKS, name, key)]?.place;
    const [point, orbit, curve, ray] = (['point', 'orbit', 'curve', 'ray'] as const).map(placeOf);
    const any =
      orbit ?? placeOf('label') ?? placeOf('color') ?? placeOf('size') ?? placeOf('opacity');
    if (orbit && !point)
      report.add(
        orbit,
        `the mark ${name} has no point for its orbit. Add one, as in point: -0.75+0.1i.`,
      );
    else if (any && !point && !curve && !ray)
      report.add(any, `the mark ${name} has nothing to draw. Give it a point, a curve or a ray.`);
    const hasRays = (seconds: number): boolean =>
      isQuadratic(mainPicture(frameAt(scene, seconds)).dynamics);
    const isOff = mark.ray.every(({ value }) => value === null);
    if (
      ray &&
      !isOff &&
      ![0, scene.duration, ...mark.ray.map(({ seconds }) => seconds)].some(hasRays)
    )
      report.add(
        ray,
        'only z^2 + c has rays here. Remove this, or use the Mandelbrot map at power 2, with z0 at 0.',
      );
  }
}
