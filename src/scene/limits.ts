import { MOST_COLORS } from '../palette/lines.js';

/** Each sits above real use, and is stated in docs/limits.md. */
export const LIMITS = {
  sceneBytes: 1_000_000,
  paletteBytes: 16_000_000,
  locationBytes: 4_000_000,
  nesting: 16,
  /** Values in a scene once its aliases are expanded. */
  values: 200_000,
  characters: 16_000_000,
  params: 256,
  layers: 8,
  /** Cross-fades at one time that are mixed in every combination. A scene with more mixes them in turn. */
  independentFades: 8,
  captions: 32,
  captionLength: 1000,
  keyframes: 10_000,
  paletteColors: MOST_COLORS,
  side: 32_768,
  pixels: 2 ** 29,
  /** Glow and captions hold the frame's light in one thread, and motion blur does so twice. */
  blurredPixels: 2 ** 26,
  /** A histogram of doubles, and what is made of it, must fit in a thread's 4 GB. */
  densitySums: 2 ** 28,
  fps: 1000,
  frames: 10_000_000,
  iterations: 1e12,
  /** The most that an orbit takes one by one. Only the skips of z^k + c count further. */
  steps: 1_000_000_000,
  /** Of a reference orbit: for staged approximation, and with a table of BLAs. */
  stagedSteps: 2 ** 27,
  blaSteps: 2 ** 23,
  samples: 1e13,
  reviewFrames: 10_000,
  /** Of all a scene's reviewed frames together. */
  reviewPixels: 2 ** 30,
  reviewSide: 2048,
  tonePoints: 64,
  /** In octaves. A double must hold an offset along both of the screen's axes. */
  stretch: 20,
  /** The decimal exponent of a number that keeps every digit. */
  exponent: 1_000_000,
  /** The precision of a reference orbit, which is enough for a zoom with that exponent. */
  orbitBits: 4_000_000,
} as const;
