import { PIXEL_FORMATS, type PixelFormat } from '../color/pixel-formats.js';
import { rateText } from '../numeric/rate.js';
import { COLOR_TAGS } from './color-tags.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import { flags } from './flags.js';
import type { OutputPlan } from './plan.js';

/** From version 7, ffmpeg may convert frames whose tags differ from the output's. */
export const YUV_TAGS = {
  colorspace: 'bt709',
  color_range: 'tv',
  chroma_sample_location: 'center',
};

/** Describes to ffmpeg the frames that arrive on its standard input. */
export function rawInput(
  { size, fps }: Pick<OutputPlan, 'size' | 'fps'>,
  format: PixelFormat,
): FfmpegJob['inputs'][number] {
  return {
    options: flags({
      f: 'rawvideo',
      pixel_format: PIXEL_FORMATS[format].ffmpeg,
      ...(format === 'yuv420' && YUV_TAGS),
      video_size: `${size.width}x${size.height}`,
      framerate: rateText(fps),
      // ffmpeg 7 takes a video's tags from its frames, and earlier ones from the output's options.
      ...COLOR_TAGS,
    }),
  };
}
