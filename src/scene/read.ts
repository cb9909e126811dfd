// bytes → text → validated nodes → merged nodes → settings → tracks → Scene
import { fileName, inputsOf, NO_FILES, type Files } from '../keys/files.js';
import { childOf, type Node } from '../keys/node.js';
import { plainLines } from '../keys/text-file.js';
import { SAME_TIME, secondsIn } from '../keys/times.js';
import type { Context } from '../keys/value-type.js';
import { annotate, inPart, Report, type Place, type Source } from '../messages/mistakes.js';
import { framesToSeconds } from '../numeric/rate.js';
import { shorterSide } from '../numeric/size.js';
import type { Sound } from '../sound/signals.js';
import { validated } from './checks/validate.js';
import { driveNotes, expressionsIn } from './drives.js';
import { readMerged } from './extends.js';
import { CLIP_KEYS, DEFAULT_FPS, DEFAULT_SIZE } from './keys/clip-keys.js';
import { readReview } from './keys/review-keys.js';
import { overrideScenes, rescaled, shapeNotes, type Overrides } from './overrides.js';
import { readingsIn, readPart, type Reading } from './read-part.js';
import { audioNotes, outputOf, readSettings, readSound, sizeOf } from './settings.js';
import {
  countFrames,
  lastKeyframe,
  readFade,
  readLength,
  secondsOf,
  timedKeyframes,
  timedShots,
  withMarkers,
} from './timing.js';

export interface ParseOptions extends Pick<Source, 'keyPathAt'> {
  /** Names the text in messages. Paths in the text are relative to it. */
  readonly file?: string;
  readonly overrides?: Overrides;
  /** Reads the files that the scene names. Without it, the scene may name none. */
  readonly files?: Files;
}

/** Throws a `UsageError` that reports every mistake. */
export function readScene(text: string, options: ParseOptions = {}): Reading {
  const { file = 'scene.yaml', overrides = {}, files = NO_FILES, keyPathAt } = options;
  const report = new Report();
  const context: Context = { report, files, origin: file, params: [], results: new Map() };
  const source = { name: file, text: plainLines(text), keyPathAt };
  const { root, text: merged } = readMerged(source, context);
  const extras = overrideScenes(overrides, report).map((extra) => validated(extra, report));
  const sections = [root, ...extras];

  const own = readSettings(root, CLIP_KEYS, context);
  const clip = { ...own };
  // A path on the command line is relative to where it was typed.
  for (const extra of extras)
    Object.assign(clip, readSettings(extra, CLIP_KEYS, { ...context, origin: undefined }));
  // An override may bring a size on paper within the limits, so the scene's own is no mistake.
  const ownSize = sizeOf(own, new Report());
  const unscaled = sizeOf(clip, report) ?? DEFAULT_SIZE;
  const size = rescaled(unscaled, overrides, report);
  const fps = clip.fps?.value ?? DEFAULT_FPS;
  // Times written in frames use the scene's own rate, so that an override keeps the timing.
  const unmarked = { fps: own.fps?.value ?? DEFAULT_FPS, markers: {} };

  const audio = clip['audio.file'];
  const audioStart = secondsOf(clip['audio.start'], unmarked, report) ?? 0;
  let sound: Sound | undefined;
  function soundFor(asker: Place): Sound | undefined {
    if (audio) return (sound ??= readSound(audio, overrides.ffmpeg, context));
    if (!sections.some((node) => childOf(node, 'audio')))
      report.add(
        asker,
        'this needs a sound. Name one at the top of the scene, as in audio: song.mp3.',
      );
    return undefined;
  }
  function soundSeconds(asker: Place): number | undefined {
    const seconds = soundFor(asker)?.seconds;
    if (seconds === undefined || seconds > audioStart) return seconds && seconds - audioStart;
    const end = Number(seconds.toFixed(3));
    report.add(
      clip['audio.start']!.place,
      `the sound ends at ${end}s, before this. Start earlier.`,
    );
    return undefined;
  }
  if (clip['audio.start'] && audio) soundSeconds(clip['audio.start'].place);
  if (clip['audio.start'] && !audio)
    report.add(
      clip['audio.start'].place,
      'there is no sound to start. Write audio: { file: song.mp3, start: 36s }.',
    );

  // The duration may name a marker, and a marker may be a share of the duration.
  const marked = withMarkers(sections, unmarked, { ...context, report: new Report() });
  const length = readLength(clip.duration, marked, soundSeconds, report);
  const stated = withMarkers(sections, { ...unmarked, duration: length }, context);
  const listOf = (key: string): Node | undefined =>
    sections.map((node) => childOf(node, key)).findLast((node) => node?.value);
  const { shots, end } = timedShots(listOf('shots'), { clock: stated, fps, soundSeconds }, context);
  if (
    length !== undefined &&
    shots.length > 0 &&
    Math.abs(length - end) > framesToSeconds(1, fps)
  ) {
    const fate = length < end ? 'so the film is cut short' : 'so the last one is held';
    report.warn(
      clip.duration!.place,
      `the shots last ${Number(end.toFixed(3))}s and this is ${Number(length.toFixed(3))}s, ${fate}. Remove it, or change the shots' durations.`,
    );
  }
  const known = { ...stated, duration: length ?? (shots.length > 0 ? end : undefined) };
  const keyframes = timedKeyframes(listOf('keyframes'), known, context);
  const last = lastKeyframe(keyframes, root, known, context);
  const duration = known.duration ?? last?.seconds ?? 0;
  const clock = { ...stated, duration };
  const frames = countFrames(
    duration,
    fps,
    (clip.duration ?? shots.at(-1)?.node ?? last)?.place,
    report,
  );
  const review = readReview(
    clip,
    { duration, end: duration + SAME_TIME, frames, fps },
    (time) => secondsIn(time, clock),
    report,
  );

  const facts = {
    name: fileName(file).replace(/(?<=.)\.[^.]*$/, ''),
    fps,
    audio: audio?.value,
    audioStart,
    output: outputOf(clip),
    isCarried: clip['output.scene']?.value ?? true,
    review,
  };
  const setup = {
    part: '',
    size,
    clock,
    ownSide: shorterSide(ownSize ?? (own.size ? unscaled : DEFAULT_SIZE)),
    loop: clip.loop?.value ?? false,
    antialias: clip.antialias?.value ?? 'auto',
    fade: readFade(clip, clock, report),
    film: { offset: 0, duration },
    shots,
  };
  const script = { node: root, keyframes, ownKeyframes: keyframes.length, extras, drives: [] };
  const reading = readPart(script, setup, { context, facts, soundFor, panels: 0 });
  report.throwIfAny();

  const expressions = readingsIn(reading).flatMap(({ placed }) => expressionsIn(placed));
  const scene = {
    ...reading.scene,
    source: source.text,
    merged,
    inputs: inputsOf(options.file, context),
    sound,
    notes: [
      ...shapeNotes(ownSize, unscaled, overrides),
      ...audioNotes(file, clip, duration),
      ...driveNotes(file, expressions, duration),
    ],
    warnings: [
      ...report.warnings(),
      ...reading.warnings.map(({ place, part, message }) =>
        annotate(place, `warning: ${inPart(part, message)}`),
      ),
    ],
  };
  return { ...reading, scene };
}
