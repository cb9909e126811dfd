/** Tries an output's whole recipe on one small frame, before any frame is rendered. */
import type { Ffmpeg } from '../node/ffmpeg.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import { blackFrame, SegmentEncoder, type SegmentFormat } from './segment-encoder.js';
import type { OutputPlan } from './sink.js';
import { Staging } from './staging.js';

const REHEARSAL_SIDE = 256;

/** How a plan's frames are encoded, and then made into a file in `staging`. */
export type Recipe = (
  plan: OutputPlan,
  staging: Staging,
) => { readonly segment: SegmentFormat; readonly passes: readonly FfmpegJob[] };

/**
 * Encodes one small black frame. Builds of ffmpeg differ in their codecs, pixel formats and
 * sound encoders, and only trying tells whether this one can do what was asked. `prepare` makes
 * any other input of the passes, while the frame is encoded.
 */
export async function rehearse(
  ffmpeg: Ffmpeg,
  path: string,
  plan: OutputPlan,
  recipe: Recipe,
  prepare?: (ffmpeg: Ffmpeg) => Promise<void>,
): Promise<void> {
  const width = Math.min(plan.size.width, REHEARSAL_SIDE);
  const height = Math.min(plan.size.height, REHEARSAL_SIDE);
  const trial = {
    ...plan,
    size: { width, height },
    first: 0,
    frames: 1,
    note: () => undefined,
  };
  const staging = await Staging.beside(path);
  try {
    const { segment, passes } = recipe(trial, staging);
    const black = blackFrame(trial.size, segment.needs);
    const encoder = new SegmentEncoder(ffmpeg, segment, trial, staging);
    const prepared = prepare?.(ffmpeg);
    try {
      await Promise.all([prepared, encoder.write({ [segment.needs]: black }, 0)]);
      await encoder.join(passes);
    } finally {
      await Promise.allSettled([prepared, encoder.stop()]);
    }
  } finally {
    await staging.discard();
  }
}
