import type { Size } from '../timeline/frame.js';

/** What the name of one of ffmpeg's pixel formats says of it. */
export interface StoredFormat {
  readonly name: string;
  /** In each channel. */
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
