import type { OutputSettings } from '../scene/scene.js';
import { flags } from './flags.js';

export interface Codec {
  /** ffmpeg's name for it. */
  readonly encoder: string;
  readonly aliases: readonly string[];
  /** Its pixel format at 8 bits, and at its greatest depth. */
  readonly pixelFormats: readonly [string, string];
  /** The same with alpha, and the one muxer that would drop it, if any. */
  readonly alpha?: { readonly pixelFormats: readonly [string, string]; readonly lostIn?: string };
  readonly largestSide: number;
  readonly largestHeight?: number;
  readonly largestCrf?: number;
  readonly filters?: readonly string[];
  options(settings: OutputSettings, muxer: string): string[];
}

/** Quickest first. */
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

/** For encoders that take a number: `quickest` for the first preset, and one less for each next. */
function speed(preset: string | undefined, quickest: number): string {
  return String(Math.max(0, quickest - PRESETS.indexOf(preset ?? DEFAULT_PRESET)));
}

const YUV_420 = ['yuv420p', 'yuv420p10le'] as const;

export const CODECS = {
  h264: {
    encoder: 'libx264',
    aliases: ['x264', 'avc'],
    pixelFormats: YUV_420,
    largestSide: 16384,
    largestCrf: 51,
    // Mode 3 moves bits to dark, smooth regions, where bands show first.
    options: ({ crf = 17, preset = DEFAULT_PRESET }) => flags({ crf, preset, 'aq-mode': 3 }),
  },
  h265: {
    encoder: 'libx265',
    aliases: ['x265', 'hevc'],
    pixelFormats: YUV_420,
    largestSide: 16384,
    largestCrf: 51,
    options: ({ crf = 19, preset = DEFAULT_PRESET }, muxer) =>
      flags({
        crf,
        preset,
        'x265-params': 'log-level=error',
        // Apple's players know only this tag.
        'tag:v': muxer === 'matroska' ? undefined : 'hvc1',
      }),
  },
  vp9: {
    encoder: 'libvpx-vp9',
    aliases: [],
    pixelFormats: YUV_420,
    alpha: { pixelFormats: ['yuva420p', 'yuva420p'], lostIn: 'mp4' },
    largestSide: 16384,
    largestCrf: 63,
    options: ({ crf = 22, preset, pixelFormat }) =>
      flags({
        crf,
        'b:v': 0,
        'cpu-used': speed(preset, 7),
        'row-mt': 1,
        // With alpha, the packaged ffmpeg of 2018 garbles the frames that it still holds at the end.
        'lag-in-frames': pixelFormat?.startsWith('yuva') ? 0 : undefined,
      }),
  },
  av1: {
    encoder: 'libsvtav1',
    aliases: [],
    pixelFormats: YUV_420,
    largestSide: 16384,
    largestHeight: 8704,
    largestCrf: 63,
    // ffmpeg takes a crf of 0 as none, and the encoder then uses 35.
    options: ({ crf = 24, preset }) => flags({ crf: Math.max(1, crf), preset: speed(preset, 12) }),
  },
  prores: {
    encoder: 'prores_ks',
    aliases: [],
    pixelFormats: ['yuv422p10le', 'yuv422p10le'],
    alpha: { pixelFormats: ['yuva444p10le', 'yuva444p10le'] },
    // ProRes tags each frame, and takes no notice of the stream's options.
    filters: ['setparams=colorspace=bt709'],
    largestSide: 16384,
    options: ({ pixelFormat }) =>
      flags({ 'profile:v': pixelFormat?.includes('444') ? '4444' : 'hq' }),
  },
  ffv1: {
    encoder: 'ffv1',
    aliases: [],
    pixelFormats: ['bgr0', 'gbrp16le'],
    alpha: { pixelFormats: ['bgra', 'gbrap16le'] },
    largestSide: 65535,
    options: () => [],
  },
} satisfies Record<string, Codec>;

export type CodecName = keyof typeof CODECS;

export function findCodec(text: string): CodecName | undefined {
  const wanted = text.toLowerCase().replace('.', '');
  return (Object.keys(CODECS) as CodecName[]).find((name) =>
    [name, CODECS[name].encoder, ...CODECS[name].aliases].includes(wanted),
  );
}

/** Any other encoder of ffmpeg's, such as a graphics card's. Settings reach it unchanged. */
export function otherCodec(encoder: string): Codec {
  return {
    encoder,
    aliases: [],
    pixelFormats: YUV_420,
    largestSide: 65535,
    options: ({ crf, preset }) => flags({ crf, preset }),
  };
}
