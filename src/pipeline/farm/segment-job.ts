/** The jobs that have a worker plan a clip, or render and encode one of its segments, and the messages about them. */
import { isDeepStrictEqual } from 'node:util';
import { endOf, segmentAt, type CutRange, type FrameRange } from '../../clip/segments.js';
import { ARITHMETICS, type Arithmetic } from '../../engine/runner.js';
import { LIMITS } from '../../keys/limits.js';
import {
  among,
  assert,
  byKind,
  flag,
  list,
  reader,
  record,
  text,
  whole,
} from '../../keys/shapes.js';
import type { Encoder } from '../../output/sink.js';
import { PATIENCE_SECONDS } from './farm.js';
import { id, label, message } from './protocol.js';
import { SCENE_COPY, type SceneCopy } from './scene-copy.js';

/** All that the segments of one render have in common. It is stored once. */
export interface Clip {
  readonly id: string;
  readonly scene: SceneCopy;
  readonly frames: CutRange;
  readonly draft: boolean;
  readonly reuse: boolean;
  readonly arithmetic: Arithmetic;
  /** The coordinator's, in milliseconds. */
  readonly patience: number;
  /** A worker plans ffmpeg's options itself, from the extension and the scene. */
  readonly videos: readonly { readonly extension: string; readonly encoder: Encoder }[];
}

/** Asks for the keys of a span's frames, by which the coordinator finds and saves its segments. */
export interface PlanJob {
  readonly kind: 'plan';
  readonly clip: Clip;
  /** The span's first frame. */
  readonly span: number;
}

export interface PlanResult {
  readonly keys: readonly string[];
  readonly remarks: Remarks;
}

export interface SegmentJob extends Omit<PlanJob, 'kind'> {
  readonly kind: 'segment';
  /** Of the keys of the span's frames. */
  readonly digest: string;
  readonly segment: FrameRange;
  /** The worker is likely to get the following segments up to this frame, so it may start on them. */
  readonly until: number;
  /** Where the worker puts the segment's files, before it replies. */
  readonly mailbox: string;
}

/** What the user should be told of a render so far. `flat` is the warning of a frame in one color. */
export interface Remarks {
  readonly notes: readonly string[];
  readonly flat?: string;
}

/** For each of the clip's videos, a file's size and the digest of the encoder that made it. */
export interface SegmentResult {
  readonly files: readonly { readonly encoder: string; readonly bytes: number }[];
  readonly remarks: Remarks;
}

/** A worker's word on its segment, which it sends several times within the coordinator's patience. */
export interface Pulse {
  readonly worker: string;
  /** The segment's first frame, if there is a segment, and how many of its frames have gone to the encoder. */
  readonly first: number | undefined;
  readonly done: number;
  /** Rises with any progress, even within a frame. */
  readonly steps: number;
  readonly detail?: string;
  readonly remarks: Remarks;
}

/** The coordinator's answer to a pulse: how many threads of other workers may help with the clip. */
export interface Grant {
  readonly clip: string;
  readonly helpers: number;
}

export const MAX_NOTES = 32;
const MAX_VIDEOS = 64;
const MAX_ENCODER_THREADS = 1024;
const MAX_HELPERS = 2 ** 20;

const frame = whole(0, LIMITS.frames);
const range = record({ first: frame, count: whole(1, LIMITS.frames) });
const remarks = record({ notes: list(message, 0, MAX_NOTES) }, { flat: message });
const encoder = record({ version: label, digest: id }, { threads: whole(1, MAX_ENCODER_THREADS) });

const clip = record({
  id,
  scene: SCENE_COPY,
  frames: record(
    { first: frame, count: whole(1, LIMITS.frames) },
    { cuts: list(whole(0, 2 * LIMITS.frames), 0, 2 * LIMITS.shots) },
  ),
  draft: flag,
  reuse: flag,
  arithmetic: among(...ARITHMETICS),
  patience: whole(1000 * PATIENCE_SECONDS.least, 1000 * PATIENCE_SECONDS.most),
  videos: list(record({ extension: text(8, '^\\.[a-z\\d]+$'), encoder }), 1, MAX_VIDEOS),
});

const readJob = reader<PlanJob | SegmentJob>(
  'job',
  byKind(
    record({ kind: among('plan'), clip, span: frame }),
    record({
      kind: among('segment'),
      clip,
      span: frame,
      digest: id,
      segment: range,
      until: frame,
      mailbox: id,
    }),
  ),
);
const readPlan = reader<PlanResult>(
  'result',
  record({ keys: list(label, 1, LIMITS.frames), remarks }),
);
const readResult = reader<SegmentResult>(
  'result',
  record({
    files: list(record({ encoder: id, bytes: whole(1, Number.MAX_SAFE_INTEGER) }), 1, MAX_VIDEOS),
    remarks,
  }),
);
export const readPulse = reader<Pulse>(
  'pulse',
  record(
    { worker: label, done: frame, steps: whole(0, Number.MAX_SAFE_INTEGER), remarks },
    { first: frame, detail: message },
  ),
);
export const readGrant = reader<Grant>(
  'grant',
  record({ clip: id, helpers: whole(0, MAX_HELPERS) }),
);

/** Whether a segment of the clip starts at this frame, or the clip ends there. */
const isCut = (whole: CutRange, at: number): boolean =>
  at === endOf(whole) || (at < endOf(whole) && segmentAt(whole, at).first === at);

/** Returns `value` as a job if its parts fit together, and throws otherwise. Its scene is checked when read. */
export function checkedClipJob(value: unknown): PlanJob | SegmentJob {
  const job = readJob(value);
  const { frames } = job.clip;
  assert(job.span < endOf(frames) && isCut(frames, job.span), 'the span lies outside the clip');
  if (job.kind === 'plan') return job;
  const { span, segment, until } = job;
  assert(
    isDeepStrictEqual(segment, segmentAt(frames, segment.first)),
    'the frames are not a segment',
  );
  assert(span <= segment.first && endOf(segment) <= until, 'the segment lies outside its run');
  return job;
}

/** Returns `value` as a result if it covers whole segments of the clip, and throws otherwise. */
export function checkedPlan({ clip, span }: PlanJob, value: unknown): PlanResult {
  const result = readPlan(value);
  assert(isCut(clip.frames, span + result.keys.length), 'the span does not end with a segment');
  return result;
}

/** Returns `value` as a result if the clip's own encoders made it, and throws otherwise. */
export function checkedSegments({ videos }: Clip, value: unknown): SegmentResult {
  const result = readResult(value);
  const declared = result.files.map((file) => file.encoder);
  const wanted = videos.map((video) => video.encoder.digest);
  assert(isDeepStrictEqual(declared, wanted), 'its encoder differs');
  return result;
}
