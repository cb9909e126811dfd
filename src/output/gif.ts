import { CODECS } from './codecs.js';
import { startFfmpeg, type FfmpegJob } from './ffmpeg-process.js';
import { findFfmpeg } from './find-ffmpeg.js';
import { flags } from './flags.js';
import { formOf } from './frame-data.js';
import { checkVideoSize } from './limits.js';
import { embed } from './metadata/embed.js';
import { GIF } from './metadata/pictures.js';
import type { OutputPlan } from './plan.js';
import { rawInput } from './raw-frames.js';
import type { Sink } from './sink.js';
import type { Staging } from './staging.js';

/** Delays are in hundredths of a second, and browsers stretch any below two. */
const FASTEST_FPS = 50;
const LARGEST_SIDE = 65535;

/**
 * A GIF's 256 colors are chosen from the whole clip. In one pass ffmpeg would hold every frame in
 * memory until the last, so they wait on disk, losslessly, instead.
 */
export async function openGif(path: string, plan: OutputPlan, staging: Staging): Promise<Sink> {
  checkVideoSize(path, plan.size, LARGEST_SIDE);
  const { path: program } = await findFfmpeg(plan.ffmpeg, plan.note);
  const { numerator, denominator } = plan.fps;
  const tooFast = numerator > FASTEST_FPS * denominator;
  if (tooFast) plan.note(`${path} has ${FASTEST_FPS} frames a second, the most that a GIF plays`);
  if (plan.audio) plan.note(`${path} is silent, since a GIF holds no sound`);
  const fps = tooFast ? { numerator: FASTEST_FPS, denominator: 1 } : plan.fps;
  const slotOf = (index: number): number =>
    tooFast ? Math.floor((index * FASTEST_FPS * denominator) / numerator) : index;

  const frames = staging.pathFor('frames.nut');
  const palette = staging.pathFor('palette.nut');
  const lossless = flags({ 'c:v': CODECS.ffv1.encoder, f: 'nut' });
  const laterPasses: FfmpegJob[] = [
    { inputs: [{ path: frames }], options: ['-vf', 'palettegen', ...lossless], output: palette },
    {
      inputs: [{ path: frames }, { path: palette }],
      // An ordered dither holds still from frame to frame, where error diffusion crawls.
      options: flags({ lavfi: 'paletteuse=dither=bayer:bayer_scale=4', loop: 0, f: 'gif' }),
      output: staging.pathFor(path),
    },
  ];

  let running = startFfmpeg(program, {
    inputs: [rawInput({ size: plan.size, fps }, 'rgb8')],
    options: ['-pix_fmt', 'bgr0', ...lossless],
    output: frames,
  });
  const recorder = await running;
  const stop = new AbortController();
  let received = 0;
  return {
    needs: 'rgb8',
    failure: recorder.failure,
    async write(frame) {
      const index = received++;
      if (slotOf(index) > slotOf(index - 1)) await recorder.write(formOf(frame, 'rgb8'));
    },
    async finish() {
      await recorder.end();
      for (const pass of laterPasses) {
        stop.signal.throwIfAborted();
        running = startFfmpeg(program, pass);
        await (await running).end();
      }
      if (plan.record) await embed(GIF, staging.pathFor(path), plan.record());
      return staging.publish([path]);
    },
    async abort() {
      stop.abort();
      await Promise.allSettled([running.then((ffmpeg) => ffmpeg.kill())]);
      await staging.discard();
    },
  };
}
