/** Reads a scene, and checks the drives and captions, whose mistakes show only when they are evaluated. */
import { isEscapeMoment, MEASURE_KEYS } from '../escape/keys.js';
import { writtenSettings } from '../escape/kind.js';
import { mentions } from '../formula/tree.js';
import { parseSeconds } from '../keys/numbers.js';
import { lackingIn } from '../lettering/font.js';
import { Mistake, Report } from '../messages/mistakes.js';
import { nearestName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import type { ExactComplex } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { decimalOf, difference } from '../numeric/exact.js';
import { framesToSeconds } from '../numeric/rate.js';
import { strongestOf } from '../numeric/weighted.js';
import { isPictureKey, pathsIn, reads, trackAt } from '../scene/keys/by-path.js';
import { gapOf, periodOf } from '../scene/loop.js';
import { readScene, type ParseOptions, type Reading } from '../scene/read.js';
import type { Scene } from '../scene/scene.js';
import { SAME_TIME } from '../scene/tracks.js';
import { SIGNALS } from '../sound/signals.js';
import { unknownFieldsIn } from './describe.js';
import { momentsAt, type MovingKey, type SceneMoment } from './moment.js';

export interface LoadOptions extends ParseOptions {
  /** Overrides the greatest number of frames at which the drives are checked. */
  readonly framesTried?: number;
}

/** Throws a `UsageError` that reports every mistake. */
export function parseScene(text: string, options: LoadOptions = {}): Scene {
  const reading = readScene(text, options);
  const report = new Report();
  tryDrives(reading, report, options.framesTried);
  report.throwIfAny();
  tryCaptions(reading, report);
  const { scene } = reading;
  return { ...scene, warnings: [...scene.warnings, ...report.warnings()] };
}

/** A time from the command line, in seconds. It may be the clip's very end, but no later. */
export function parseTime(text: string, scene: Scene): number {
  const seconds = parseSeconds(text, scene.fps, scene.duration);
  const end = Math.max(scene.duration, framesToSeconds(scene.frames, scene.fps));
  if (scene.still || seconds <= end + SAME_TIME) return seconds;
  throw new Mistake(`${quoted(text)} is past the end. Use a time from 0 to ${scene.duration}s.`);
}

/**
 * The most frames at which drives are checked: over an hour at 30 a second. A longer clip is sampled evenly.
 */
const MOST_TRIED = 120_000;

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
  const depth = path === 'view.center' ? log10Of(decimalOf(start!.camera.zoom)) : 0;
  const [a, b] = [from, to] as ExactComplex[];
  return (['re', 'im'] as const).some(
    (axis) => log10Of(difference(a![axis], b![axis])) + depth > -4,
  );
}

function tryDrives(
  { scene, placed: { drives } }: Reading,
  report: Report,
  most = MOST_TRIED,
): void {
  const faultless = new Set(Object.keys(drives));
  const tried = Math.min(scene.frames, most);
  function onFault(path: string, fault: string, at: number): void {
    if (!faultless.delete(path)) return;
    const when = scene.still ? '' : `at ${Number(at.toFixed(3))}s, `;
    report.add(drives[path]!.place, when + fault);
  }
  for (let n = 0; n < tried && faultless.size > 0; n++) {
    const seconds = framesToSeconds(Math.floor((n * scene.frames) / tried), scene.fps);
    for (const { value } of momentsAt(scene, seconds, onFault))
      for (const path of faultless) drivenValue(value, path);
  }
  for (const path of faultless) {
    // A drive that follows the sound gets no warning, since it may jump at the seam as it does on any beat.
    const listens = mentions(scene.drives[path]!.formula, ...SIGNALS);
    if (!scene.loop || listens || !hasSeam(scene, path)) continue;
    const cure = 'Make it repeat as u goes from 0 to 1, as sin(2*pi*u) does.';
    report.warn(
      drives[path]!.place,
      `${path} does not end as it starts, so the loop has a seam. ${cure}`,
    );
  }
}

const LISTED_CHARACTERS = 8;
/** The search for a likely name is slow, and a report shows no more warnings than this. */
const MOST_UNKNOWN_FIELDS = 50;

function tryCaptions({ scene, placed }: Reading, report: Report): void {
  const tried = new Set<unknown>();
  const unknown = new Set<string>();
  for (const { value, place } of Object.values(placed.captions).flatMap(({ say }) => say)) {
    if (!place || tried.has(value)) continue;
    tried.add(value);
    const lacking = lackingIn(value);
    const listed = lacking.slice(0, LISTED_CHARACTERS).map((character) => {
      const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
      return `"${character}" (U+${code})`;
    });
    const more = lacking.length > listed.length ? ' and more' : '';
    if (lacking.length > 0)
      report.warn(
        place,
        `the font lacks ${listed.join(', ')}${more}, so a box is drawn. It has Latin, Greek and Cyrillic letters.`,
      );
    for (const name of unknownFieldsIn(value, scene)) {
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
