/**
 * The review of one scene, which writes nothing:
 *
 *     approved Recording ─▶ earlier Scene ─┬▶ ranges of changed values ─▶ their peaks, before and after ─┬▶ verdicts
 *                            current Scene ─┴▶ fresh frames, against the approved PNGs ──────────────────┘
 */
import { fingerprintOf } from '../clip/selection.js';
import { isDensity } from '../density/picture.js';
import type { Listener } from '../engine/evaluator.js';
import { backendLabel } from '../engine/runner.js';
import { packedFormat } from '../image/pixel-formats.js';
import { sizeText } from '../numeric/size.js';
import { renderFrames } from '../clip/frames.js';
import { isLeftOut } from '../picture/moment.js';
import { picturesIn } from '../picture/picture.js';
import type { ThreadPool } from '../pipeline/threads/pool.js';
import { isPictureKey } from '../scene/keys/by-path.js';
import { PICTURE_KEYS } from '../scene/keys/keys.js';
import type { Scene } from '../scene/scene.js';
import { frameHasAlpha } from '../timeline/frame-at.js';
import { currentFolder, type Album, type StoredFrame } from './album.js';
import { bitmapOf, encodePng, hashOf } from './bitmap.js';
import { reviewedAt, shooterOf, timeName, type Shot } from './chosen-frames.js';
import { judge, removed, unapproved, type Fresh, type Judged, type Touch } from './judge.js';
import { differencesBetween } from './ranges.js';
import { changesBetween, clipSettings, replay, valuesOf, type ValueTexts } from './recording.js';
import type { SceneUnderReview } from './subjects.js';
import type { ChangedRange, Edits } from './verdict.js';

export interface ReviewTask extends SceneUnderReview {
  readonly shots: readonly Shot[];
  readonly folder: string;
  readonly approved: Album | 'damaged' | undefined;
}

export interface SceneReview {
  /** Null if the scene is gone. */
  readonly fingerprint: string | null;
  /** What approving would store. */
  readonly album: Album;
  /** The state of the stored approval. An album of format 1 is `partial`: it covers only its own frames. */
  readonly approval: 'none' | 'partial' | 'whole' | 'damaged';
  readonly edits: Edits;
  readonly frames: readonly Judged[];
}

interface Studio {
  readonly pool: ThreadPool;
  readonly listener: Listener;
  readonly signal: AbortSignal | undefined;
}

/** The keys that choose a density's grain, and not its picture. */
const GRAIN_KEYS = ['sampling.seed', 'sampling.strategy'];

const ignoredIn = ({ review }: Scene): string[] => (review.tolerance === 'grain' ? GRAIN_KEYS : []);

async function* shoot(
  scene: Scene,
  shots: readonly Shot[],
  pool: ThreadPool,
  listener?: Listener,
): AsyncGenerator<[Fresh, Shot]> {
  const form = packedFormat(
    8,
    shots.some(({ frame }) => frameHasAlpha(frame)),
  );
  const times = shots.map(({ seconds }) => seconds);
  let index = 0;
  for await (const rendered of renderFrames(
    { ...reviewedAt(scene, times), formats: [form] },
    pool,
    listener,
  )) {
    const shot = shots[index++]!;
    const image = bitmapOf(shot.frame.size, rendered[form] as Uint8Array);
    const fresh = {
      seconds: shot.seconds,
      size: sizeText(image),
      backend: backendLabel(pool.backends),
      pixels: hashOf(image),
      values: valuesOf(scene, shot),
      png: await encodePng(image),
      image,
      hasDensity: picturesIn(shot.frame).some(isDensity),
    };
    yield [fresh, shot];
  }
}

/** What an approval can tell of the scene's edits. */
interface Baseline extends Edits {
  touchOf(fresh: Fresh, shot: Shot, stored: StoredFrame): Touch;
  /** The approved scene, and the times at which its values are furthest from the current ones. */
  readonly peaks?: { readonly before: Scene; readonly times: readonly number[] };
  readonly damage?: string;
  /** The frames to review, if they differ from the scene's own choice. */
  readonly shots?: readonly Shot[];
}

const holds = ({ from, to }: ChangedRange, seconds: number): boolean =>
  from <= seconds && seconds <= to;

async function recordedBaseline(
  task: ReviewTask,
  album: Album,
  signal?: AbortSignal,
): Promise<Baseline> {
  const { scene, recorded, folder } = task;
  const { recording, contents } = album.recorded!;
  const damaged = (cause: string): Baseline => ({
    settings: changesBetween(recording.settings, recorded.recording.settings),
    ranges: [],
    touchOf: () => 'unknown',
    damage: `the approval is damaged: ${cause}`,
  });
  const missing = Object.values(recording.files).find((name) => !contents.has(name));
  if (missing) return damaged(`${missing} is missing`);
  let before: Scene;
  try {
    before = replay(album.recorded!, currentFolder(folder), {
      scene,
      recording: recorded.recording,
    });
  } catch (error) {
    return damaged((error as Error).message.split('\n')[0]!);
  }

  const { ranges, peaks, differsAt } = await differencesBetween(before, scene, {
    ignored: ignoredIn(scene),
    signal,
  });
  // A setting that did not exist at the time of the approval counts as having had its default.
  const then = { ...clipSettings(before, undefined), ...recording.settings };
  const settings = changesBetween(then, recorded.recording.settings);
  // If no value has changed, the approved times are kept, since even an idle keyframe moves the default
  // times.
  const keepsTimes =
    settings.length + ranges.length === 0 && !before.review.times && !scene.review.times;
  return {
    settings,
    ranges,
    shots: keepsTimes
      ? album.frames.map(({ seconds }) => seconds).map(shooterOf(scene))
      : undefined,
    touchOf(fresh, { seconds }, stored) {
      if (differsAt(seconds)) return 'values';
      const [was, is] = [before, scene].map((one) => fingerprintOf(reviewedAt(one, [seconds]), 0));
      if (was === is) return 'untouched';
      return changesBetween(stored.values, fresh.values).length > 0 ? 'unknown' : 'elsewhere';
    },
    peaks: { before: { ...before, review: scene.review }, times: peaks },
  };
}

/** The last digits of a value between keyframes are a matter of rounding. */
const shortened = (text: string): string =>
  text.replace(/\d+\.\d+/g, (digits) => String(Number(Number(digits).toPrecision(6))));

/**
 * Format 1 has only the values of its own frames. A key that only one release has does not count as an edit.
 */
function framesBaseline({ scene }: ReviewTask): Baseline {
  // The list of a cross-fade's pictures only repeats other keys, in a form that varies with the release.
  const ignored = ['layers', ...ignoredIn(scene)];
  // A release may choose another value for a key that the scene leaves at its default.
  const isDefault = (key: string, text: string): boolean =>
    isPictureKey(key) &&
    isLeftOut(scene, key) &&
    text === JSON.stringify(PICTURE_KEYS[key].initial);
  const isEdited = (then: ValueTexts, now: ValueTexts): boolean =>
    Object.entries(then).some(
      ([key, text]) =>
        key in now &&
        !ignored.includes(key) &&
        !isDefault(key, text) &&
        shortened(text) !== shortened(now[key]!),
    );
  return {
    settings: [],
    ranges: [],
    touchOf: (fresh, _, stored) => (isEdited(stored.values, fresh.values) ? 'values' : 'untouched'),
  };
}

/** The approved scene and the current one, drawn side by side at the peaks that no approved frame shows. */
async function judgePeaks(
  scene: Scene,
  { before, times: all }: NonNullable<Baseline['peaks']>,
  byTime: ReadonlyMap<string, Judged>,
  pool: ThreadPool,
): Promise<Judged[]> {
  const times = all.filter((time) => {
    const judged = byTime.get(timeName(time));
    return !judged || (judged.verdict.status === 'new' && judged.verdict.detail === undefined);
  });
  if (times.length === 0) return [];
  const earlier: Fresh[] = [];
  for await (const [fresh] of shoot(before, times.map(shooterOf(before)), pool))
    earlier.push(fresh);
  const judged: Judged[] = [];
  for await (const [fresh] of shoot(scene, times.map(shooterOf(scene)), pool))
    judged.push(await judge(fresh, earlier[judged.length]!, scene.review.tolerance, 'values'));
  return judged;
}

/** Marks the first frame as failed, for a change that no single frame shows. */
function failing(frames: Judged[], detail: string): void {
  const { verdict, pictures } = frames[0]!;
  const status = verdict.status === 'same' ? 'changed' : verdict.status;
  const told = verdict.status === 'same' ? detail : (verdict.detail ?? detail);
  frames[0] = { verdict: { ...verdict, status, detail: told }, pictures };
}

export async function reviewScene(
  task: ReviewTask,
  { pool, listener, signal }: Studio,
): Promise<SceneReview> {
  const { path, scene, approved, recorded, fingerprint } = task;
  const album = typeof approved === 'object' ? approved : undefined;
  const baseline = album?.recorded
    ? await recordedBaseline(task, album, signal)
    : framesBaseline(task);
  const unmatched = new Map(album?.frames.map((frame) => [timeName(frame.seconds), frame]));
  const corrupt = approved === 'damaged' ? 'the approved frames.json is corrupt' : undefined;

  pool.backends.clear();
  const kept: StoredFrame[] = [];
  const byTime = new Map<string, Judged>();
  for await (const [fresh, shot] of shoot(scene, baseline.shots ?? task.shots, pool, listener)) {
    const { seconds, size, backend, pixels, values, png } = fresh;
    const stored = unmatched.get(timeName(seconds));
    unmatched.delete(timeName(seconds));
    kept.push({ seconds, size, backend, pixels, values, png });
    const touch = stored && baseline.touchOf(fresh, shot, stored);
    byTime.set(
      timeName(seconds),
      touch
        ? await judge(fresh, stored, scene.review.tolerance, touch)
        : unapproved(fresh, corrupt),
    );
  }
  for (const peak of baseline.peaks ? await judgePeaks(scene, baseline.peaks, byTime, pool) : []) {
    const name = timeName(peak.verdict.seconds);
    if (!byTime.has(name) || peak.verdict.status !== 'same') byTime.set(name, peak);
  }
  const frames = [
    ...byTime.values(),
    ...(await Promise.all([...unmatched.values()].map(removed))),
  ].sort((a, b) => a.verdict.seconds - b.verdict.seconds);

  // A tolerance accepts a changed range only if the frames that differ most in it were shown, and passed.
  const ranges = baseline.ranges.filter((range) => {
    const within = frames.filter(({ verdict }) => holds(range, verdict.seconds));
    const isShown = baseline.peaks!.times.some((time) => holds(range, time));
    return !isShown || within.some(({ verdict }) => verdict.status !== 'same');
  });
  const { settings, damage } = baseline;
  if (damage) failing(frames, damage);
  const isUnseen = frames.every(({ verdict }) => verdict.status === 'same');
  if (isUnseen && settings.length > 0) failing(frames, "the clip's settings differ");
  else if (isUnseen && ranges.length > 0) failing(frames, 'the values of other frames differ');

  const state = album ? (album.recorded ? 'whole' : 'partial') : 'none';
  return {
    fingerprint,
    album: { scene: path, frames: kept, recorded },
    approval: (corrupt ?? damage) ? 'damaged' : state,
    edits: { settings, ranges },
    frames,
  };
}
