import { framesToSeconds, rateText } from '../numeric/rate.js';
import { UsageError } from '../scene/messages/usage-error.js';
import type { OutputSettings } from '../scene/scene.js';
import type { Size } from '../timeline/frame.js';
import { keepsAlpha, packedForm } from './alpha.js';
import { CODECS, findCodec, otherCodec, PRESETS, type Codec, type CodecName } from './codecs.js';
import { COLOR_TAGS } from './color-tags.js';
import type { FfmpegJob } from './ffmpeg-process.js';
import { flags } from './flags.js';
import { checkVideoSize } from './limits.js';
import type { OutputPlan } from './plan.js';
import { JOINED, type SegmentFormat } from './segment-encoder.js';

export interface Container {
  readonly muxer: string;
  /** The first is the default. */
  readonly codecs: readonly [CodecName, ...CodecName[]];
  /** A segment is a file of the same kind, so it holds whatever the video can. */
  readonly segmentOptions: readonly string[];
  readonly options: readonly string[];
  readonly audioOptions: readonly string[];
  /** Whether `audioOptions` mix the sound to two channels. */
  readonly isStereo?: boolean;
  /** Corrects what ffmpeg wrote, in place. */
  readonly mend?: (path: string) => Promise<void>;
}

/** How the frames of a plan become a video. */
export interface Encoding {
  readonly segment: SegmentFormat;
  /** Copies the segments into one file, and adds the sound. */
  readonly join: Omit<FfmpegJob, 'output'>;
}

/** ffmpeg's pixel formats that have alpha. */
const WITH_ALPHA = /^(yuva|gbrap|rgba|bgra|argb|abgr|ya\d)/;

function chooseCodec(path: string, container: Container, settings: OutputSettings): Codec {
  const { codec: wanted = container.codecs[0], crf, preset } = settings;
  const name = findCodec(wanted);
  if (!name) return otherCodec(wanted);
  const codec: Codec = CODECS[name];
  const refuse = (message: string): never => {
    throw new UsageError(`${path}: ${message}`);
  };
  if (!container.codecs.includes(name)) {
    refuse(`this format cannot hold ${name}. Set output.codec to ${container.codecs.join(', ')}.`);
  }
  if (crf !== undefined && (crf < 0 || crf > (codec.largestCrf ?? Infinity))) {
    refuse(`for ${name}, output.crf is from 0 to ${codec.largestCrf ?? 0}, not ${crf}.`);
  }
  if (preset !== undefined && !PRESETS.includes(preset)) {
    refuse(`unknown output.preset "${preset}". Use one of ${PRESETS.join(', ')}.`);
  }
  return codec;
}

/** Formats that share color between neighboring pixels need whole groups of them. */
function storedSize({ width, height }: Size, pixelFormat: string): Size {
  const even = (side: number): number => Math.max(2, side - (side % 2));
  return {
    width: /42[02]|nv12|p010/.test(pixelFormat) ? even(width) : width,
    height: /420|nv12|p010/.test(pixelFormat) ? even(height) : height,
  };
}

/** Drops an odd row or column, and converts the colors. `range` is ffmpeg's: full, or a video's. */
function conversion(size: Size, { width, height }: Size, range: 'pc' | 'tv'): string[] {
  return [
    `crop=${Math.min(width, size.width)}:${Math.min(height, size.height)}:0:0`,
    // Left alone, ffmpeg converts with BT.601, which players then read as BT.709.
    `scale=${width}:${height}:out_color_matrix=bt709:out_range=${range}:flags=bicubic+accurate_rnd`,
  ];
}

/** `soundtrack` is the file that holds the clip's sound, if it has any. */
export function planEncoding(
  path: string,
  container: Container,
  plan: OutputPlan,
  soundtrack: string | undefined,
): Encoding {
  const { size, fps, settings } = plan;
  const { depth = 8 } = settings;
  const codec = chooseCodec(path, container, settings);
  checkVideoSize(path, size, codec.largestSide, codec.largestHeight);

  const isLost = codec.alpha?.lostIn === container.muxer;
  const { pixelFormats } = (plan.hasAlpha && !isLost && codec.alpha) || codec;
  const pixelFormat = settings.pixelFormat ?? pixelFormats[depth > 8 ? 1 : 0];
  const cure =
    codec.alpha && !isLost
      ? 'remove output.pixel-format'
      : 'write .webm, or set output.codec to prores for .mov or ffv1 for .mkv';
  const alpha = keepsAlpha(path, plan, !isLost && WITH_ALPHA.test(pixelFormat), cure);
  const bits = Number(/(9|10|12|14|16|48|64)[lb]e$/.exec(pixelFormat)?.[1] ?? 8);
  if (bits < depth) plan.note(`${path} has ${bits} bits a channel (${pixelFormat}), not ${depth}`);

  const { width, height } = storedSize(size, pixelFormat);
  const isResized = width !== size.width || height !== size.height;
  if (isResized) {
    plan.note(`${path} is ${width}x${height}, since ${pixelFormat} cannot hold an odd size`);
  }

  const isRgb = /rgb|bgr|gbr/.test(pixelFormat);
  const range = isRgb || /^(yuvj|gray)/.test(pixelFormat) ? 'pc' : 'tv';
  const takesYuv = plan.offersYuv420 === true && pixelFormat === 'yuv420p' && !isResized;
  const filters = [
    ...(takesYuv ? [] : conversion(size, { width, height }, range)),
    ...(codec.filters ?? []),
    // ffmpeg 7 replaces an unsupported format even after a plus, but cannot convert past this.
    `format=${pixelFormat}`,
  ];
  const needs = takesYuv ? 'yuv420' : packedForm(bits, alpha);
  // Without bitexact, Matroska gets random identifiers, and no two runs give the same bytes.
  const muxing = flags({ map: '0:v', r: rateText(fps), f: container.muxer, fflags: '+bitexact' });
  const options = [
    ...muxing,
    ...flags({
      vf: filters.join(','),
      'c:v': codec.encoder,
      // The plus makes an unsupported format an error, where ffmpeg would pick another.
      pix_fmt: `+${pixelFormat}`,
      colorspace: isRgb ? undefined : 'bt709',
      ...COLOR_TAGS,
      color_range: range,
    }),
    ...codec.options({ ...settings, pixelFormat }, container.muxer),
    ...container.segmentOptions,
  ];
  // The soundtrack is as long as the clip. The limit keeps a rehearsal's one frame from reading it all.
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
