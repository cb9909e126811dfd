import { rateText } from '../numeric/rate.js';
import { COLOR_TAGS } from './color-tags.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import { flags } from './flags.js';
import type { OutputPlan } from './plan.js';

/** The forms of a frame that ffmpeg takes. */
export const RAW_FORMS = {
  rgb8: { bytesPerPixel: 3, options: { pixel_format: 'rgb24' } },
  rgb16: { bytesPerPixel: 6, options: { pixel_format: 'rgb48le' } },
  rgba8: { bytesPerPixel: 4, options: { pixel_format: 'rgba' } },
  rgba16: { bytesPerPixel: 8, options: { pixel_format: 'rgba64le' } },
  // From version 7, ffmpeg may convert frames whose tags differ from the output's.
  yuv420: {
    bytesPerPixel: 1.5,
    options: {
      pixel_format: 'yuv420p',
      colorspace: 'bt709',
      color_range: 'tv',
      chroma_sample_location: 'center',
    },
  },
} as const;

export type RawForm = keyof typeof RAW_FORMS;

/** Describes to ffmpeg the frames that arrive on its standard input. */
export function rawInput(
  { size, fps }: Pick<OutputPlan, 'size' | 'fps'>,
  form: RawForm,
): FfmpegJob['inputs'][number] {
  return {
    options: flags({
      f: 'rawvideo',
      ...RAW_FORMS[form].options,
      video_size: `${size.width}x${size.height}`,
      framerate: rateText(fps),
      // ffmpeg 7 takes a video's tags from its frames, and earlier ones from the output's options.
      ...COLOR_TAGS,
    }),
  };
}
