import { MOST_COLORS } from '../palette/formats/reading.js';

/** Each limit is above what real scenes need, and is stated in docs/limits.md. Each kind of picture has more. */
export const LIMITS = {
  sceneBytes: 1_000_000,
  paletteBytes: 16_000_000,
  locationBytes: 4_000_000,
  nesting: 16,
  /** Values in a scene once its aliases are expanded. */
  values: 200_000,
  characters: 16_000_000,
  params: 256,
  /**
   * Up to this many simultaneous cross-fades are mixed in every combination. More are mixed one after
   * another.
   */
  independentFades: 8,
  captions: 32,
  captionLength: 1000,
  fontBytes: 32_000_000,
  marks: 64,
  orbitSteps: 10_000,
  markers: 1000,
  shots: 256,
  panels: 64,
  /** The panels of all of a film's shots together. */
  allPanels: 1024,
  /** How many files a chain of `extends` may pass through. */
  extendsDepth: 16,
  keyframes: 10_000,
  paletteColors: MOST_COLORS,
  side: 65_535,
  /** The most pixels in a frame that is held whole, and not streamed in bands. */
  wholePixels: 2 ** 29,
  /** The most pixels that one job adds effects to. It holds their linear light, and twice for motion blur. */
  blurredPixels: 2 ** 26,
  fps: 1000,
  frames: 10_000_000,
  iterations: 1e12,
  /**
   * The most steps that an orbit takes one by one. Only z^k + c, which can skip steps, may iterate further.
   */
  steps: 1_000_000_000,
  reviewFrames: 10_000,
  /** The pixels of all of a scene's reviewed frames together. */
  reviewPixels: 2 ** 30,
  reviewSide: 2048,
  tonePoints: 64,
  /** The largest `view.stretch.amount`, in octaves. A double must resolve offsets along both screen axes. */
  stretch: 20,
  /** The largest decimal exponent of a number that is kept as exact text. */
  exponent: 1_000_000,
} as const;
