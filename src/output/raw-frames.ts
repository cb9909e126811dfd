import { rateText } from '../numeric/rate.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import { flags } from './flags.js';
import type { OutputPlan } from './plan.js';

/** Describes to ffmpeg the frames that arrive on its standard input. */
export function rawInput(
  { size, fps }: Pick<OutputPlan, 'size' | 'fps'>,
  form: 'rgb8' | 'rgb16',
): FfmpegJob['inputs'][number] {
  return {
    options: flags({
      f: 'rawvideo',
      pixel_format: form === 'rgb8' ? 'rgb24' : 'rgb48le',
      video_size: `${size.width}x${size.height}`,
      framerate: rateText(fps),
      // ffmpeg 7 takes a video's tags from its frames, and earlier ones from the output's options.
      color_primaries: 'bt709',
      color_trc: 'bt709',
    }),
  };
}
