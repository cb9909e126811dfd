/** The codecs that scenes know by name. `encoders.ts` has ffmpeg's other encoders. */
import { flags } from '../node/ffmpeg.js';
import type { Size } from '../numeric/size.js';
import type { OutputSettings } from '../scene/scene.js';

/** The properties of one of ffmpeg's pixel formats, as read from its name. */
export interface StoredFormat {
  readonly name: string;
  /** Bits in each channel. */
  readonly bits: number;
  readonly isRgb: boolean;
  readonly isFullRange: boolean;
  readonly hasAlpha: boolean;
  /** The pixels that share a sample of chroma. */
  readonly chromaBlock: Size;
}

const CHROMA_BLOCKS: readonly (readonly [RegExp, Size])[] = [
  [/420|^nv(12|21)|^p0/, { width: 2, height: 2 }],
  [/422|^nv(16|20)|^[py]21/, { width: 2, height: 1 }],
  [/440/, { width: 1, height: 2 }],
  [/411/, { width: 4, height: 1 }],
  [/yuv410/, { width: 4, height: 4 }],
];

export function describePixelFormat(name: string): StoredFormat {
  const isRgb = /rgb|bgr|gbr/.test(name);
  return {
    name,
    bits: Number(/(?<!nv)(9|10|12|14|16|(?<=f)32|48|64)([lb]e)?$/.exec(name)?.[1] ?? 8),
    isRgb,
    isFullRange: isRgb || /^(yuvj|gray)/.test(name),
    hasAlpha: /^(yuva|gbrap|rgba|bgra|argb|abgr|ya\d)/.test(name),
    chromaBlock: CHROMA_BLOCKS.find(([names]) => names.test(name))?.[1] ?? { width: 1, height: 1 },
  };
}

/** The pixel format and the container in which a codec's video is stored. */
interface Target {
  readonly pixelFormat: string;
  readonly muxer: string;
}

/** What an encoder's options depend on. */
interface Tuning extends Target, Pick<OutputSettings, 'crf' | 'preset'> {
  readonly chromaLocation: 'center' | 'left' | undefined;
  readonly pixelsASecond: number;
}

export interface Codec {
  /** ffmpeg's name for the encoder. */
  readonly encoder: string;
  readonly aliases?: readonly string[];
  /** The pixel formats for 8 bits, and for the codec's greatest depth. */
  readonly pixelFormats: readonly [string, string];
  /** The two pixel formats with alpha, and the muxer that would drop the alpha, if there is one. */
  readonly alpha?: { readonly pixelFormats: readonly [string, string]; readonly lostIn?: string };
  readonly largestSide: number;
  readonly largestHeight?: number;
  /** Absent if the encoder has no setting of quality. */
  readonly largestCrf?: number;
  /** The names that `output.preset` may have. Absent if the encoder has no setting of effort. */
  readonly presets?: readonly string[];
  /** Whether the file can declare that chroma samples are centered. If it cannot, they are sited left. */
  readonly centersChroma?: (target: Target) => boolean;
  /** Set where decoders assume BT.601, whatever a tag says. */
  readonly matrix?: 'bt470bg';
  /** The kind of hardware to which frames must be uploaded, as ffmpeg names it. */
  readonly device?: string;
  readonly filters?: readonly string[];
  options(tuning: Tuning): string[];
}

/** x264's presets, quickest first. */
export const PRESETS = [
  'ultrafast',
  'superfast',
  'veryfast',
  'faster',
  'fast',
  'medium',
  'slow',
  'slower',
  'veryslow',
  'placebo',
];
const DEFAULT_PRESET = 'veryfast';

/**
 * A preset as a number, for encoders that take one: `quickest` for the first, and one less for each after it.
 */
export function speed(preset: string | undefined, quickest: number): string {
  return String(Math.max(0, quickest - PRESETS.indexOf(preset ?? DEFAULT_PRESET)));
}

export const YUV_420 = ['yuv420p', 'yuv420p10le'] as const;

/** AV1's header can say "left" but not "center", and not all of its encoders fill that in. */
export const AV1_CHROMA_LEFT = { 'bsf:v': 'av1_metadata=chroma_sample_position=vertical' };

/** H.264 and H.265 can tag the chroma location only for 4:2:0. */
const is420 = ({ pixelFormat }: Target): boolean =>
  describePixelFormat(pixelFormat).chromaBlock.height > 1;
/**
 * A codec that cannot tag the chroma location relies on its container, and only Matroska can say "center".
 */
const isMatroska = ({ muxer }: Target): boolean => muxer === 'matroska' || muxer === 'webm';

export const CODECS = {
  h264: {
    encoder: 'libx264',
    aliases: ['x264', 'avc'],
    pixelFormats: YUV_420,
    largestSide: 16384,
    largestCrf: 51,
    presets: PRESETS,
    centersChroma: is420,
    options: ({ crf = 17, preset = DEFAULT_PRESET, chromaLocation }) =>
      flags({
        crf,
        preset,
        // Mode 3 moves bits to dark, smooth regions, where bands show first.
        'aq-mode': 3,
        // The packaged ffmpeg of 2018 does not pass the location on to x264 or x265.
        'x264-params': chromaLocation === 'center' ? 'chromaloc=1' : undefined,
      }),
  },
  h265: {
    encoder: 'libx265',
    aliases: ['x265', 'hevc'],
    pixelFormats: YUV_420,
    largestSide: 16384,
    largestCrf: 51,
    presets: PRESETS,
    centersChroma: is420,
    options: ({ crf = 19, preset = DEFAULT_PRESET, muxer, chromaLocation }) =>
      flags({
        crf,
        preset,
        'x265-params': `log-level=error${chromaLocation === 'center' ? ':chromaloc=1' : ''}`,
        // Apple's players know only this tag.
        'tag:v': muxer === 'matroska' ? undefined : 'hvc1',
      }),
  },
  vp9: {
    encoder: 'libvpx-vp9',
    pixelFormats: YUV_420,
    alpha: { pixelFormats: ['yuva420p', 'yuva420p'], lostIn: 'mp4' },
    largestSide: 16384,
    largestCrf: 63,
    presets: PRESETS,
    centersChroma: isMatroska,
    options: ({ crf = 22, preset, pixelFormat }) =>
      flags({
        crf,
        'b:v': 0,
        'cpu-used': speed(preset, 7),
        'row-mt': 1,
        // With alpha, the packaged ffmpeg of 2018 garbles the frames that it still holds at the end.
        'lag-in-frames': pixelFormat.startsWith('yuva') ? 0 : undefined,
      }),
  },
  av1: {
    encoder: 'libsvtav1',
    pixelFormats: YUV_420,
    largestSide: 16384,
    largestHeight: 8704,
    largestCrf: 63,
    presets: PRESETS,
    // ffmpeg treats a crf of 0 as unset, and the encoder then uses 35.
    options: ({ crf = 24, preset }) =>
      flags({ crf: Math.max(1, crf), preset: speed(preset, 12), ...AV1_CHROMA_LEFT }),
  },
  prores: {
    encoder: 'prores_ks',
    pixelFormats: ['yuv422p10le', 'yuv422p10le'],
    alpha: { pixelFormats: ['yuva444p10le', 'yuva444p10le'] },
    // ProRes tags each frame, and takes no notice of the stream's options.
    filters: ['setparams=colorspace=bt709'],
    largestSide: 16384,
    options: ({ pixelFormat }) =>
      flags({ 'profile:v': pixelFormat.includes('444') ? '4444' : 'hq' }),
  },
  ffv1: {
    encoder: 'ffv1',
    pixelFormats: ['bgr0', 'gbrp16le'],
    alpha: { pixelFormats: ['bgra', 'gbrap16le'] },
    largestSide: 65535,
    centersChroma: isMatroska,
    options: () => [],
  },
} satisfies Record<string, Codec>;

export type CodecName = keyof typeof CODECS;

export function findCodec(text: string): CodecName | undefined {
  const wanted = text.toLowerCase().replace('.', '');
  return (Object.keys(CODECS) as CodecName[]).find((name) => {
    const { encoder, aliases = [] }: Codec = CODECS[name];
    return [name, encoder, ...aliases].includes(wanted);
  });
}
