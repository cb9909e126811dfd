// bytes → text → nodes → validated nodes → settings → tracks → Scene
import { dirname, parse } from 'node:path';
import { framesToSeconds } from '../numeric/rate.js';
import { checkFrameSize } from './checks/frame-limits.js';
import { validated } from './checks/validate.js';
import { findWarnings } from './checks/warnings.js';
import { audioNotes, countFrames, outputOf, readClip } from './clip.js';
import { CLIP_KEYS } from './keys/keys.js';
import { readReview } from './keys/review-keys.js';
import { LIMITS } from './limits.js';
import { Mistake, Report, type Source } from './messages/mistakes.js';
import { grouped, quoted } from './messages/wording.js';
import { overrideScenes, type Overrides } from './overrides.js';
import { rescaled, shapeNotes } from './resize.js';
import type { Scene } from './scene.js';
import { readPicture, readSettings, type PictureContext, type TrackSettings } from './settings.js';
import { buildTracks, plainTracks, readCues, SAME_TIME } from './tracks.js';
import { parseSeconds } from './values/numbers.js';
import type { Context } from './values/value-type.js';
import { childOf, readDocument, type Node } from './yaml/document.js';
import { readSceneFile } from './yaml/scene-file.js';
import { plainLines } from './yaml/text-file.js';

/** Reads a scene file. Throws a `UsageError` that reports every mistake. */
export function loadScene(path: string, overrides?: Overrides): Scene {
  return parseScene(readSceneFile(path), { file: path, overrides });
}

interface ParseOptions extends Pick<Source, 'keyPathAt'> {
  /** Names the text in messages. Paths in the text are relative to it. */
  readonly file?: string;
  readonly overrides?: Overrides;
}

/** As `loadScene`, for a scene's text. */
export function parseScene(
  text: string,
  { file = 'scene.yaml', overrides = {}, keyPathAt }: ParseOptions = {},
): Scene {
  const report = new Report();
  const root = readRoot({ name: file, text: plainLines(text), keyPathAt }, report);
  const extras = overrideScenes(overrides, report).map((extra) => validated(extra, report));
  const items = keyframeItems([root, ...extras]);
  const context = {
    report,
    folder: dirname(file),
    params: paramNames([root, ...extras, ...items], report),
    files: new Map(),
  };
  // A path on the command line is relative to where it was typed.
  const commandLine: Context = { ...context, folder: '.' };

  const { clip, fps, ownFps, ...sizes } = readClip(root, extras, context, commandLine);
  const size = rescaled(sizes.size, overrides, report);
  const { duration: stated } = clip;
  // After a mistake in the duration, any length will do to check the rest against.
  const length =
    stated && (report.attempt(stated.place, () => parseSeconds(stated.value, ownFps)) ?? 1);
  const cues = readCues(items, (time) => parseSeconds(time, ownFps, length), { ...context, size });
  const duration = length ?? cues.at(-1)?.seconds ?? 0;
  const frames = countFrames(duration, fps, (stated ?? cues.at(-1))?.place, report);
  const toSeconds = (time: string): number => parseSeconds(time, ownFps, duration);
  const review = readReview(clip, toSeconds, duration + SAME_TIME, report);

  const pinned = readPinned(extras, { ...commandLine, size });
  const tracks = buildTracks(readPicture(root, { ...context, size }), cues, pinned, report);
  checkFrameSize(tracks.picture, size, report);
  report.throwIfAny();

  const plain = plainTracks(tracks);
  return {
    name: parse(file).name,
    source: root.place.source.text,
    size,
    fps,
    duration,
    frames,
    still: duration === 0,
    antialias: clip.antialias?.value ?? 'auto',
    audio: clip.audio?.value,
    output: outputOf(clip),
    review,
    ...plain,
    pinned: [...pinned.keys()],
    notes: [
      ...shapeNotes(sizes.ownSize, sizes.size, overrides),
      ...audioNotes(file, clip, duration),
    ],
    warnings: [
      ...report.warnings(),
      ...findWarnings(tracks.picture, tracks.layers, plain.params, cues, duration),
    ],
  };
}

/** A time from the command line, in seconds. It may be the clip's very end, but no later. */
export function parseTime(text: string, scene: Scene): number {
  const seconds = parseSeconds(text, scene.fps, scene.duration);
  const end = Math.max(scene.duration, framesToSeconds(scene.frames, scene.fps));
  if (scene.still || seconds <= end + SAME_TIME) return seconds;
  throw new Mistake(`${quoted(text)} is past the end. Use a time from 0 to ${scene.duration}s.`);
}

function readRoot(source: Source, report: Report): Node {
  const start = { source, start: 0, end: 0 };
  if (Buffer.byteLength(source.text) > LIMITS.sceneBytes) {
    report.fail(start, `a scene has at most ${grouped(LIMITS.sceneBytes)} bytes. Shorten it.`);
  }
  const written = readDocument(source, report);
  if (written.value === '') {
    report.fail(start, 'the scene is empty. Add a key, such as "mode: escape", or run: render new');
  }
  // A later format's keys would all look like mistakes, so its version is the only one told.
  if (Number(childOf(written, 'version')?.value) > 1) {
    readSettings(
      written,
      { version: CLIP_KEYS.version },
      { report, folder: '.', params: [], files: new Map() },
    );
    report.throwIfAny();
  }
  return validated(written, report);
}

/** Those of the last scene that has any, since an override replaces the whole list. */
function keyframeItems(scenes: readonly Node[]): Node[] {
  const listed = scenes.map((node) => childOf(node, 'keyframes')?.value).findLast(Boolean);
  return Array.isArray(listed) ? listed : [];
}

/** The picture's values that the overrides set. One that is written out outranks a location's. */
function readPinned(extras: readonly Node[], context: PictureContext): TrackSettings {
  const settings = extras.flatMap((extra) => [...readPicture(extra, context)]);
  return new Map(settings.sort(([, a], [, b]) => Number(!a.implied) - Number(!b.implied)));
}

function paramNames(nodes: readonly Node[], report: Report): string[] {
  const names = new Set<string>();
  for (const table of nodes.map((node) => childOf(node, 'params')?.value)) {
    for (const [name, { key, place }] of table instanceof Map ? table : []) {
      if (names.add(name).size <= LIMITS.params) continue;
      report.fail(key ?? place, `a scene has at most ${LIMITS.params} params. Use fewer.`);
    }
  }
  return [...names];
}
