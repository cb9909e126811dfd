/** The options that describe our frames to ffmpeg. */
import { PIXEL_FORMATS, type PixelFormat } from '../image/pixel-formats.js';
import { flags } from '../node/ffmpeg.js';
import { rateText } from '../numeric/rate.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import type { OutputPlan } from './sink.js';

/**
 * The pixels are sRGB, which has BT.709's primaries but a curve of its own. Apple's players follow
 * the tag, and show mid-tones pale under BT.709's curve.
 */
export const COLOR_TAGS = { color_primaries: 'bt709', color_trc: 'iec61966-2-1' } as const;

/** The code of sRGB's transfer curve in ITU-T H.273, which is how files store it. */
export const TRANSFER_CODE = 13;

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
