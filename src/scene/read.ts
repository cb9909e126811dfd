// bytes → text → nodes → validated nodes → settings → tracks → Scene
import { fileName, inputsOf, NO_FILES, type Files } from '../keys/files.js';
import { LIMITS } from '../keys/limits.js';
import { childOf, type Node } from '../keys/node.js';
import { parseSeconds } from '../keys/numbers.js';
import { plainLines } from '../keys/text-file.js';
import type { Context } from '../keys/value-type.js';
import { Report, type Place, type Source } from '../messages/mistakes.js';
import { findName } from '../messages/spelling.js';
import { grouped } from '../messages/wording.js';
import { secondsToFrames, type Rate } from '../numeric/rate.js';
import type { Sound } from '../sound/signals.js';
import { checkLimits } from './checks/limits.js';
import { validated } from './checks/validate.js';
import { findWarnings } from './checks/warnings.js';
import { driveNotes, listenerIn, plainDrives, readDrives } from './drives.js';
import { CLIP_KEYS, DEFAULT_FPS, DEFAULT_SIZE } from './keys/clip-keys.js';
import { readReview } from './keys/review-keys.js';
import { closeLoop } from './loop.js';
import { overrideScenes, rescaled, shapeNotes, type Overrides } from './overrides.js';
import type { Scene } from './scene.js';
import {
  audioNotes,
  outputOf,
  readPicture,
  readSettings,
  readSound,
  sizeOf,
  type PictureContext,
  type TrackSettings,
} from './settings.js';
import { buildTracks, plainTracks, readCues, SAME_TIME, type PlacedScene } from './tracks.js';
import { readDocument } from './yaml/document.js';

export interface ParseOptions extends Pick<Source, 'keyPathAt'> {
  /** Names the text in messages. Paths in the text are relative to it. */
  readonly file?: string;
  readonly overrides?: Overrides;
  /** Reads the files that the scene names. Without it, the scene may name none. */
  readonly files?: Files;
}

/** A scene, and where its parts are written, for the checks that need its values. */
export interface Reading {
  readonly scene: Scene;
  readonly placed: PlacedScene;
}

/** Throws a `UsageError` that reports every mistake. */
export function readScene(text: string, options: ParseOptions = {}): Reading {
  const { file = 'scene.yaml', overrides = {}, files = NO_FILES, keyPathAt } = options;
  const report = new Report();
  const root = readRoot({ name: file, text: plainLines(text), keyPathAt }, report);
  const extras = overrideScenes(overrides, report).map((extra) => validated(extra, report));
  const items = keyframeItems([root, ...extras]);
  const context = {
    report,
    files,
    origin: file,
    params: paramNames([root, ...extras, ...items], report),
    results: new Map(),
  };
  // A path on the command line is relative to where it was typed.
  const commandLine: Context = { ...context, origin: undefined };

  const own = readSettings(root, CLIP_KEYS, context);
  const clip = { ...own };
  for (const extra of extras) Object.assign(clip, readSettings(extra, CLIP_KEYS, commandLine));
  // An override may bring a size on paper within the limits, so the scene's own is no mistake.
  const ownSize = sizeOf(own, new Report());
  const unscaled = sizeOf(clip, report) ?? DEFAULT_SIZE;
  const size = rescaled(unscaled, overrides, report);
  const fps = clip.fps?.value ?? DEFAULT_FPS;
  // Times written in frames use the scene's own rate, so that an override keeps the timing.
  const ownFps = own.fps?.value ?? DEFAULT_FPS;
  const { duration: stated, audio } = clip;
  function soundFor(asker: Place): Sound | undefined {
    if (audio) return readSound(audio, overrides.ffmpeg, context);
    if (![root, ...extras].some((node) => childOf(node, 'audio')))
      report.add(
        asker,
        'this needs a sound. Name one at the top of the scene, as in audio: song.mp3.',
      );
    return undefined;
  }
  const measured = stated && findName(stated.value, ['audio']) && { sound: soundFor(stated.place) };
  // After a mistake in the duration, any length will do to check the rest against.
  const length =
    stated &&
    ((measured
      ? measured.sound?.seconds
      : report.attempt(stated.place, () => parseSeconds(stated.value, ownFps))) ??
      1);
  const { width, height } = ownSize ?? (own.size ? unscaled : DEFAULT_SIZE);
  const framed = { ...context, size, ownSide: Math.min(width, height) };
  const cues = readCues(items, (time) => parseSeconds(time, ownFps, length), framed);
  const duration = length ?? cues.at(-1)?.seconds ?? 0;
  const frames = countFrames(duration, fps, (stated ?? cues.at(-1))?.place, report);
  const toSeconds = (time: string): number => parseSeconds(time, ownFps, duration);
  const review = readReview(
    clip,
    { duration, end: duration + SAME_TIME, frames, fps },
    toSeconds,
    report,
  );

  const pinned = readPinned(extras, { ...framed, origin: undefined });
  const tracks = buildTracks(readPicture(root, framed), cues, pinned, report);
  const loop = clip.loop?.value === true && duration > 0;
  if (loop) closeLoop(tracks, duration, report);
  const plain = plainTracks(tracks);
  const drives = readDrives([root, ...extras], plain, pinned, context);
  const listener = listenerIn(drives);
  const sound = measured ? measured.sound : listener && soundFor(listener);
  const facts = { size, fps, duration, frames, still: duration === 0, loop };
  const placed = { ...facts, ...tracks, drives };
  checkLimits(placed, report);
  report.throwIfAny();

  const scene = {
    name: fileName(file).replace(/(?<=.)\.[^.]*$/, ''),
    source: root.place.source.text,
    inputs: inputsOf(options.file, context),
    ...facts,
    antialias: clip.antialias?.value ?? 'auto',
    audio: audio?.value,
    sound,
    output: outputOf(clip),
    isCarried: clip['output.scene']?.value ?? true,
    review,
    ...plain,
    drives: plainDrives(drives),
    stated: placed.stated,
    pinned: [...pinned.keys()],
    notes: [
      ...shapeNotes(ownSize, unscaled, overrides),
      ...audioNotes(file, clip, duration),
      ...driveNotes(file, drives, duration),
    ],
    warnings: [...report.warnings(), ...findWarnings(placed, cues)],
  };
  return { scene, placed };
}

function readRoot(source: Source, report: Report): Node {
  const start = { source, start: 0, end: 0 };
  if (new TextEncoder().encode(source.text).length > LIMITS.sceneBytes) {
    report.fail(start, `a scene has at most ${grouped(LIMITS.sceneBytes)} bytes. Shorten it.`);
  }
  const written = readDocument(source, report);
  if (written.value === '') {
    report.fail(start, 'the scene is empty. Add a key, such as "mode: escape", or run: render new');
  }
  // A newer format's keys would all look like mistakes, so only its version is reported.
  if (Number(childOf(written, 'version')?.value) > 1) {
    readSettings(
      written,
      { version: CLIP_KEYS.version },
      { report, files: NO_FILES, params: [], results: new Map() },
    );
    report.throwIfAny();
  }
  return validated(written, report);
}

/** The keyframes of the last scene that has any, since an override replaces the whole list. */
function keyframeItems(scenes: readonly Node[]): Node[] {
  const listed = scenes.map((node) => childOf(node, 'keyframes')?.value).findLast(Boolean);
  return Array.isArray(listed) ? listed : [];
}

/** The picture's values that the overrides set. An explicit value wins over one from a location file. */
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

/** `end` is the place in the scene's text that sets the duration. A still has no such place. */
function countFrames(duration: number, fps: Rate, end: Place | undefined, report: Report): number {
  // The small term makes half a frame round up, even if arithmetic left it just short.
  const frames = Math.max(1, Math.round(secondsToFrames(duration, fps) + SAME_TIME));
  if (end && frames > LIMITS.frames) {
    const most = grouped(LIMITS.frames);
    report.add(end, `a clip has at most ${most} frames. Shorten it, or lower fps.`);
  }
  return frames;
}
