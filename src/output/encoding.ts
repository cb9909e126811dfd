/** Turns a scene's output settings into ffmpeg's options, or refuses those that the file cannot follow. */
import { isDeepStrictEqual } from 'node:util';
import { packedFormat, PIXEL_FORMATS } from '../image/pixel-formats.js';
import { UsageError } from '../messages/mistakes.js';
import { flags } from '../node/ffmpeg.js';
import { framesToSeconds, rateText } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import {
  CODECS,
  describePixelFormat,
  findCodec,
  type Codec,
  type CodecName,
  type StoredFormat,
} from './codecs.js';
import { otherCodec } from './encoders.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import { COLOR_TAGS, JOINED, YUV_TAGS, type SegmentFormat } from './segment-encoder.js';
import { checkVideoSize, keepsAlpha, type OutputPlan } from './sink.js';

export interface Container {
  readonly muxer: string;
  /** The first is the default. */
  readonly codecs: readonly [CodecName, ...CodecName[]];
  /** The default codec for a picture with alpha, if it differs from the usual default. */
  readonly alphaCodec?: CodecName;
  /**
   * Options for writing a segment. Segments use the video's own container, so they hold any codec that it
   * can.
   */
  readonly segmentOptions: readonly string[];
  readonly options: readonly string[];
  readonly audioOptions: readonly string[];
  /** Whether `audioOptions` mix the sound to two channels. */
  readonly isStereo?: boolean;
  /** Corrects what ffmpeg wrote, in place. */
  readonly mend?: (path: string) => Promise<void>;
}

/** How the frames of a plan become a video. */
export interface VideoEncoding {
  readonly segment: SegmentFormat;
  /** Copies the segments into one file, and adds the sound. */
  readonly join: Omit<FfmpegJob, 'output'>;
}

function chooseCodec(path: string, container: Container, plan: OutputPlan): Codec {
  const { pixelFormat } = plan.settings;
  const wantsAlpha = plan.hasAlpha && (!pixelFormat || describePixelFormat(pixelFormat).hasAlpha);
  const usual = (wantsAlpha && container.alphaCodec) || container.codecs[0];
  const { codec: wanted = usual, crf, preset } = plan.settings;
  const known = findCodec(wanted);
  const codec: Codec = known ? CODECS[known] : otherCodec(wanted);
  const name = known ?? wanted;
  const refuse = (message: string): never => {
    throw new UsageError(`${path}: ${message}`);
  };
  const refuseIdle = (key: string): never =>
    refuse(`output.${key} has no effect on ${name}. Remove it, or set another output.codec.`);

  if (known && !container.codecs.includes(known)) {
    refuse(`this format cannot hold ${name}. Set output.codec to ${container.codecs.join(', ')}.`);
  }
  if (crf !== undefined) {
    const largest = codec.largestCrf ?? refuseIdle('crf');
    if (crf < 0 || crf > largest)
      refuse(`for ${name}, output.crf is from 0 to ${largest}, not ${crf}.`);
  }
  if (preset !== undefined) {
    const presets = codec.presets ?? refuseIdle('preset');
    if (!presets.includes(preset))
      refuse(`unknown output.preset "${preset}". Use one of ${presets.join(', ')}.`);
  }
  return codec;
}

/**
 * Refuses a bit depth that the codec never supports. If only this file's alpha or pixel format lowers the
 * depth, the user gets a note instead, since the scene's other outputs can still use it.
 */
function checkDepth(path: string, format: StoredFormat, codec: Codec, plan: OutputPlan): void {
  const { depth = 8 } = plan.settings;
  if (format.bits >= depth) return;
  const fact = `${path} has ${format.bits} bits a channel (${format.name}), not ${depth}`;
  if (
    format.bits === 8 &&
    describePixelFormat(codec.pixelFormats[1]).bits === 8 &&
    !plan.settings.pixelFormat
  )
    throw new UsageError(`${fact}. Remove output.depth, or set another output.codec.`);
  plan.note(fact);
}

/**
 * Chroma subsampling needs whole blocks of pixels, so each side is rounded down to a multiple of the block.
 */
function storedSize({ width, height }: Size, { chromaBlock }: StoredFormat): Size {
  const whole = (side: number, block: number): number => Math.max(block, side - (side % block));
  return { width: whole(width, chromaBlock.width), height: whole(height, chromaBlock.height) };
}

/** How a video's samples stand for colors, as ffmpeg's options. Each is absent where it has no meaning. */
interface SampleTags {
  readonly colorspace: 'bt709' | 'bt470bg' | undefined;
  readonly color_range: 'pc' | 'tv';
  readonly chroma_sample_location: 'center' | 'left' | undefined;
}

/**
 * Chromium ignores a file's chroma location and assumes "center", so chroma is centered wherever the file can
 * declare that. Elsewhere it is sited left, which is the standards' default for an untagged file.
 */
function sampleTags(format: StoredFormat, codec: Codec, muxer: string): SampleTags {
  const location = codec.centersChroma?.({ pixelFormat: format.name, muxer }) ? 'center' : 'left';
  return {
    colorspace: format.isRgb ? undefined : (codec.matrix ?? 'bt709'),
    color_range: format.isFullRange ? 'pc' : 'tv',
    chroma_sample_location: format.chromaBlock.width > 1 ? location : undefined,
  };
}

/** Drops an odd row or column, and converts the colors to what `tags` say. */
function conversion(size: Size, stored: Size, tags: SampleTags): string[] {
  const { width, height } = stored;
  const scale = [
    `scale=${width}:${height}`,
    // Left alone, ffmpeg converts with BT.601 and centers the chroma, whatever the tags say.
    `out_color_matrix=${tags.colorspace === 'bt470bg' ? 'bt601' : 'bt709'}`,
    ...(tags.chroma_sample_location === 'left' ? ['out_h_chr_pos=0'] : []),
    `out_range=${tags.color_range}`,
    'flags=bicubic+accurate_rnd',
  ];
  const crop = `crop=${Math.min(width, size.width)}:${Math.min(height, size.height)}:0:0`;
  return [crop, scale.join(':')];
}

/** `soundtrack` is the file that holds the clip's sound, if it has any. */
export function planEncoding(
  path: string,
  container: Container,
  plan: OutputPlan,
  soundtrack: string | undefined,
): VideoEncoding {
  const { size, fps, settings } = plan;
  const { depth = 8 } = settings;
  const { muxer } = container;
  const codec = chooseCodec(path, container, plan);
  checkVideoSize(path, size, codec.largestSide, codec.largestHeight);

  const isLost = codec.alpha?.lostIn === muxer;
  const { pixelFormats } = (plan.hasAlpha && !isLost && codec.alpha) || codec;
  const pixelFormat = settings.pixelFormat ?? pixelFormats[depth > 8 ? 1 : 0];
  const format = describePixelFormat(pixelFormat);
  checkDepth(path, format, codec, plan);
  const cure =
    codec.alpha && !isLost
      ? 'remove output.pixel-format'
      : 'write .webm, or set output.codec to prores for .mov or ffv1 for .mkv';
  const alpha = keepsAlpha(path, plan, !isLost && format.hasAlpha, cure);

  const { width, height } = storedSize(size, format);
  const isResized = width !== size.width || height !== size.height;
  if (isResized) {
    plan.note(`${path} is ${width}x${height}, since ${pixelFormat} cannot hold an odd size`);
  }

  const tags = sampleTags(format, codec, muxer);
  const takesYuv =
    plan.offersYuv420 === true &&
    !isResized &&
    pixelFormat === PIXEL_FORMATS.yuv420.ffmpeg &&
    isDeepStrictEqual(tags, YUV_TAGS);
  const { device } = codec;
  const filters = [
    ...(takesYuv ? [] : conversion(size, { width, height }, tags)),
    ...(codec.filters ?? []),
    // ffmpeg 7 replaces an unsupported `pix_fmt` even if it starts with +, but cannot override this filter.
    `format=${pixelFormat}`,
    ...(device ? ['hwupload'] : []),
  ];
  const needs = takesYuv ? 'yuv420' : packedFormat(format.bits, alpha);
  // Without bitexact, Matroska gets random identifiers, and no two runs give the same bytes.
  const muxing = flags({ map: '0:v', r: rateText(fps), f: muxer, fflags: '+bitexact' });
  const pixelsASecond = (width * height) / framesToSeconds(1, fps);
  const chromaLocation = tags.chroma_sample_location;
  const options = [
    ...muxing,
    ...(device ? flags({ init_hw_device: `${device}=gpu`, filter_hw_device: 'gpu' }) : []),
    ...flags({
      vf: filters.join(','),
      'c:v': codec.encoder,
      // The plus makes an unsupported format an error, where ffmpeg would pick another.
      pix_fmt: `+${device ?? pixelFormat}`,
      ...tags,
      ...COLOR_TAGS,
    }),
    ...codec.options({ ...settings, pixelFormat, muxer, chromaLocation, pixelsASecond }),
    ...container.segmentOptions,
  ];
  // The soundtrack is already as long as the clip. The limit keeps a one-frame rehearsal from reading all of
  // it.
  const sound = {
    path: soundtrack,
    options: flags({ t: framesToSeconds(plan.frames + 1, fps).toFixed(6) }),
  };
  const join = {
    inputs: [JOINED, ...(soundtrack ? [sound] : [])],
    options: [
      ...muxing,
      ...flags({ 'c:v': 'copy', ...COLOR_TAGS }),
      ...container.options,
      ...(soundtrack ? [...flags({ map: '1:a' }), ...container.audioOptions] : []),
    ],
  };
  return { segment: { needs, options }, join };
}
