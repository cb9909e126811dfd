import { rateText, type Rate } from '../numeric/rate.js';
import { checkVideoSize, keepsAlpha } from './limits.js';
import { CODECS } from './codecs.js';
import { findFfmpeg, flags } from '../node/ffmpeg.js';
import { copySpliced, recordSplices } from './metadata/embed.js';
import { GIF } from './metadata/pictures.js';
import type { OutputPlan, Sink } from './sink.js';
import { rehearse, type Recipe } from './rehearse.js';
import { JOINED, SegmentEncoder } from './segment-encoder.js';
import type { Staging } from './staging.js';

/** A GIF's frame delays are in hundredths of a second, and browsers lengthen any delay below two. */
const FASTEST_FPS = 50;
const LARGEST_SIDE = 65535;
const LOSSLESS = flags({ 'c:v': CODECS.ffv1.encoder, f: 'nut' });
/** The GIF as ffmpeg writes it, without its scene. */
const ENCODED = 'encoded';

const isTooFast = ({ numerator, denominator }: Rate): boolean =>
  numerator > FASTEST_FPS * denominator;

/**
 * A filter that lowers the rate to `FASTEST_FPS`, by keeping the first frame in each interval of that rate.
 */
function thinned({ numerator, denominator }: Rate): string {
  const slotOf = (index: string): string =>
    `floor(${index}*${FASTEST_FPS * denominator}/${numerator})`;
  return `select=${slotOf('n')}-${slotOf('(n-1)')},settb=1/${FASTEST_FPS},setpts=N`;
}

/**
 * A GIF's 256 colors are chosen from the whole clip. In a single pass, ffmpeg would hold every frame in
 * memory until the last one. So the frames are first written to disk, as lossless segments.
 */
const recipe: Recipe = ({ fps }, staging) => {
  const shown = isTooFast(fps) ? thinned(fps) : 'null';
  const palette = staging.pathFor('palette.nut');
  const passes = [
    { inputs: [JOINED], options: ['-vf', `${shown},palettegen`, ...LOSSLESS], output: palette },
    {
      inputs: [JOINED, { path: palette }],
      options: flags({
        // An ordered dither holds still from frame to frame, where error diffusion crawls.
        lavfi: `[0:v]${shown}[shown];[shown][1:v]paletteuse=dither=bayer:bayer_scale=4`,
        r: isTooFast(fps) ? FASTEST_FPS : rateText(fps),
        loop: 0,
        f: 'gif',
      }),
      output: staging.pathFor(ENCODED),
    },
  ];
  return { segment: { needs: 'rgb8', options: ['-pix_fmt', 'bgr0', ...LOSSLESS] }, passes };
};

export async function openGif(path: string, plan: OutputPlan, staging: Staging): Promise<Sink> {
  const { size, fps, audio, note } = plan;
  checkVideoSize(path, size, LARGEST_SIDE);
  const ffmpeg = await findFfmpeg(plan.ffmpeg, note, (found) =>
    rehearse(found, path, plan, recipe),
  );
  if (isTooFast(fps)) note(`${path} has ${FASTEST_FPS} frames a second, the most that a GIF plays`);
  keepsAlpha(path, plan, false, 'write .webm');
  if (audio) note(`${path} is silent, since a GIF holds no sound`);

  const { segment, passes } = recipe(plan, staging);
  const encoder = new SegmentEncoder(ffmpeg, segment, plan, staging);
  return encoder.sink(async () => {
    await encoder.join(passes);
    await copySpliced(staging.pathFor(ENCODED), staging.pathFor(path), (file) =>
      recordSplices(GIF, file, plan.record?.()),
    );
    return staging.publish([path], plan);
  });
}
