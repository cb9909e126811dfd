/**
 * ffmpeg's encoders other than those of `CODECS`. ffmpeg ignores an option that an encoder lacks,
 * and falls to a low bit rate, so each family turns `crf` and `preset` into options of its own.
 */
import { pow } from '../numeric/pow.js';
import { AV1_CHROMA_LEFT, CODECS, PRESETS, speed, YUV_420, type Codec } from './codecs.js';
import { flags } from '../node/ffmpeg.js';

type Family = Partial<Omit<Codec, 'encoder'>>;

/** The range of `crf`, and a value that leaves few visible flaws. */
interface Scale {
  readonly largest: number;
  readonly usual: number;
}

const H264_SCALE: Scale = { largest: 51, usual: 19 };
const MPEG_SCALE: Scale = { largest: 51, usual: 12 };
const VP8_SCALE: Scale = { largest: 63, usual: 10 };
const AV1_SCALE: Scale = { largest: 63, usual: 24 };

type Options = Parameters<typeof flags>[0];

/** A family with a quality setting. `options` gets the scene's `crf`, or else the scale's usual value. */
function tuned(scale: Scale, options: (crf: number, preset?: string) => Options): Family {
  return {
    largestCrf: scale.largest,
    options: ({ crf = scale.usual, preset }) => flags(options(crf, preset)),
  };
}

/** For encoders that read a quality of 0 as "automatic". */
const nonzero = (value: number): number => Math.max(1, Math.round(value));
/** VP9 and AV1 have 256 quantizers, of which a `crf` names about every fourth. */
const quantizerIndex = (crf: number): number => nonzero(4 * crf);
/** MPEG's quantizer runs from 1 to 31. As in H.264, each step of `crf` multiplies it by a constant factor. */
const qscale = (crf: number): number => Math.round(pow(31, crf / MPEG_SCALE.largest));
/** For encoders whose quality rises from 1 to 100. */
const percent = (crf: number): number => Math.round(100 - (99 * crf) / H264_SCALE.largest);

/** Maps x264's presets evenly onto an encoder's own `steps`, quickest first. Other names pass unchanged. */
function step(preset: string | undefined, steps: readonly string[]): string | undefined {
  if (preset === undefined || steps.includes(preset) || !PRESETS.includes(preset)) return preset;
  return steps[Math.round((PRESETS.indexOf(preset) * (steps.length - 1)) / (PRESETS.length - 1))];
}

/** For the formats whose standard puts chroma in the center. */
const CENTERED: Family = { centersChroma: () => true };

const EIGHT_BITS = ['yuv420p', 'yuv420p'] as const;
/** Graphics cards want U and V interleaved. */
const INTERLEAVED = ['nv12', 'p010le'] as const;

const QSCALE: Family = {
  pixelFormats: EIGHT_BITS,
  ...tuned(MPEG_SCALE, (crf) => ({ 'q:v': qscale(crf), qmin: 1 })),
};
const JPEG: Family = {
  pixelFormats: ['yuvj420p', 'yuvj420p'],
  ...CENTERED,
  matrix: 'bt470bg',
};

/**
 * For encoders that take only a bit rate: the bits for each pixel at the usual `crf`. As in H.264, raising
 * `crf` by six halves the rate.
 */
const BITS_A_PIXEL = 0.4;
const BIT_RATE: Family = {
  pixelFormats: EIGHT_BITS,
  largestCrf: H264_SCALE.largest,
  options({ crf = H264_SCALE.usual, pixelsASecond }) {
    const rate = BITS_A_PIXEL * pixelsASecond * pow(2, (H264_SCALE.usual - crf) / 6);
    // Drivers hold the rate in 31 bits.
    return flags({ 'b:v': `${Math.min(2e6, Math.ceil(rate / 1000))}k` });
  },
};

const NVENC_STEPS = ['p1', 'p2', 'p3', 'p4', 'p5', 'p6', 'p7'];
const NVENC_OLDER_PRESETS =
  'fast medium slow default hp hq bd ll llhq llhp lossless losslesshp'.split(' ');
const nvenc = (scale: Scale): Family => ({
  pixelFormats: ['yuv420p', 'p010le'],
  presets: [...new Set([...PRESETS, ...NVENC_STEPS, ...NVENC_OLDER_PRESETS])],
  // The default bit rate of 2 Mbit/s would cap the quality.
  ...tuned(scale, (crf, preset) => ({
    rc: 'vbr',
    cq: nonzero(crf),
    'b:v': 0,
    preset: NVENC_OLDER_PRESETS.find((name) => name === preset) ?? step(preset, NVENC_STEPS),
  })),
});

const QSV_STEPS = ['veryfast', 'faster', 'fast', 'medium', 'slow', 'slower', 'veryslow'];
const qsv = (quality: (crf: number) => Options): Family => ({
  pixelFormats: INTERLEAVED,
  presets: PRESETS,
  ...tuned(H264_SCALE, (crf, preset) => ({ ...quality(crf), preset: step(preset, QSV_STEPS) })),
});

const AMF_STEPS = ['speed', 'balanced', 'quality'];
const amf = (scale: Scale, quantizers: (crf: number) => Options): Family => ({
  pixelFormats: INTERLEAVED,
  presets: [...PRESETS, ...AMF_STEPS],
  ...tuned(scale, (crf, preset) => ({
    rc: 'cqp',
    ...quantizers(crf),
    quality: step(preset, AMF_STEPS),
  })),
});

const uploaded = (device: string, ...quality: Parameters<typeof tuned>): Family => ({
  device,
  pixelFormats: INTERLEAVED,
  ...tuned(...quality),
});
const vaapi = (scale: Scale, quantizer: (crf: number) => number): Family =>
  uploaded('vaapi', scale, (crf) => ({ rc_mode: 'CQP', global_quality: quantizer(crf) }));

/** ffmpeg offers constant quality only on Apple silicon. */
const VIDEOTOOLBOX: Family = {
  ...(process.platform === 'darwin' && process.arch === 'x64'
    ? BIT_RATE
    : tuned(H264_SCALE, (crf) => ({ 'q:v': percent(crf) }))),
  pixelFormats: ['yuv420p', 'p010le'],
};

const VVENC_STEPS = ['faster', 'fast', 'medium', 'slow', 'slower'];

/** Each family, with a pattern for its encoders' names. The first match wins. */
const FAMILIES: readonly (readonly [RegExp, Family])[] = [
  [/^libx264rgb$/, { ...CODECS.h264, pixelFormats: ['rgb24', 'rgb24'] }],
  [/^(libx262|libxavs)$/, { pixelFormats: EIGHT_BITS, ...tuned(H264_SCALE, (crf) => ({ crf })) }],
  [
    /^(libvpx|vp8)$/,
    {
      pixelFormats: EIGHT_BITS,
      alpha: { pixelFormats: ['yuva420p', 'yuva420p'] },
      ...CENTERED,
      presets: PRESETS,
      // VP8 has no constant-quality mode, so the quantizer is fixed. Alpha rules out alt-ref frames.
      ...tuned(VP8_SCALE, (crf, preset) => ({
        crf: Math.round(crf),
        qmin: Math.round(crf),
        qmax: Math.round(crf),
        'b:v': '1G',
        'cpu-used': speed(preset, 7),
        'auto-alt-ref': 0,
      })),
    },
  ],
  [
    /^libaom-av1$/,
    {
      presets: PRESETS,
      ...tuned(AV1_SCALE, (crf, preset) => ({
        crf,
        'b:v': 0,
        'cpu-used': speed(preset, 8),
        'row-mt': 1,
        ...AV1_CHROMA_LEFT,
      })),
    },
  ],
  [
    /^librav1e$/,
    {
      presets: PRESETS,
      ...tuned({ ...AV1_SCALE, usual: 15 }, (crf, preset) => ({
        qp: quantizerIndex(crf),
        speed: speed(preset, 10),
        ...AV1_CHROMA_LEFT,
      })),
    },
  ],
  [
    /^libvvenc$/,
    {
      pixelFormats: ['yuv420p10le', 'yuv420p10le'],
      presets: PRESETS,
      ...tuned(AV1_SCALE, (qp, preset = 'faster') => ({ qp, preset: step(preset, VVENC_STEPS) })),
    },
  ],
  [
    /^(lib)?theora$/,
    {
      pixelFormats: EIGHT_BITS,
      ...CENTERED,
      ...tuned({ ...H264_SCALE, usual: 8 }, (crf) => ({ 'q:v': percent(crf) / 10 })),
    },
  ],

  [/^(mpeg1video|h261|h263p?)$/, { ...QSCALE, ...CENTERED }],
  [/^(mpeg2video|mpeg4|libxvid|msmpeg4(v[23])?|wmv[12]|flv1?|rv[12]0|asv[12]|snow)$/, QSCALE],
  [/^jpeg2000$/, { ...QSCALE, pixelFormats: YUV_420 }],
  [/^svq1$/, { ...QSCALE, pixelFormats: ['yuv410p', 'yuv410p'] }],
  [/^cinepak$/, { ...QSCALE, pixelFormats: ['rgb24', 'rgb24'] }],
  [/^speedhq$/, { ...JPEG, ...QSCALE }],
  [/^mjpeg$/, { ...QSCALE, ...JPEG }],
  [/^(ljpeg|amv)$/, JPEG],

  [/^av1_nvenc$/, nvenc(AV1_SCALE)],
  [/nvenc/, nvenc(H264_SCALE)],
  [/^(h264|hevc|vp9|av1)_qsv$/, qsv((crf) => ({ global_quality: nonzero(crf) }))],
  [/^mpeg2_qsv$/, qsv((crf) => ({ 'q:v': nonzero(crf) }))],
  [/^h264_amf$/, amf(H264_SCALE, (qp) => ({ qp_i: qp, qp_p: qp, qp_b: qp }))],
  [/^hevc_amf$/, amf(H264_SCALE, (qp) => ({ qp_i: qp, qp_p: qp }))],
  [
    /^av1_amf$/,
    amf(AV1_SCALE, (crf) => ({ qp_i: quantizerIndex(crf), qp_p: quantizerIndex(crf) })),
  ],
  [/^(h264|hevc)_vaapi$/, uploaded('vaapi', H264_SCALE, (crf) => ({ qp: nonzero(crf) }))],
  [/^(vp9|av1)_vaapi$/, vaapi(AV1_SCALE, quantizerIndex)],
  [/^vp8_vaapi$/, vaapi(VP8_SCALE, (crf) => nonzero(2 * crf))],
  [/^mpeg2_vaapi$/, vaapi(MPEG_SCALE, qscale)],
  [/^(h264|hevc)_vulkan$/, uploaded('vulkan', H264_SCALE, (qp) => ({ qp }))],
  [/^av1_vulkan$/, uploaded('vulkan', AV1_SCALE, (crf) => ({ qp: quantizerIndex(crf) }))],
  [/^(h264|hevc)_videotoolbox$/, VIDEOTOOLBOX],
  [
    /_mf$/,
    {
      pixelFormats: ['nv12', 'nv12'],
      ...tuned(H264_SCALE, (crf) => ({ rate_control: 'quality', quality: percent(crf) })),
    },
  ],
  [/^lib(openh264|kvazaar)$|_(v4l2m2m|omx|mediacodec|rkmpp)$/, BIT_RATE],
];

/** An encoder of no family, such as a lossless one, takes neither `crf` nor `preset`. */
export function otherCodec(encoder: string): Codec {
  const [, family] = FAMILIES.find(([names]) => names.test(encoder)) ?? [];
  return { pixelFormats: YUV_420, largestSide: 65535, options: () => [], ...family, encoder };
}
