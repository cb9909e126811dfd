/** A density picture, which plots where sampled orbits go. */
import { bindStep, type Step } from '../formula/step.js';
import type { Formula } from '../formula/tree.js';
import type { Rectangle } from '../numeric/complex.js';
import { hasAlpha, type Color, type Palette } from '../palette/palette.js';
import { constantsOf } from '../picture/depth.js';
import { isEver, type Fields, type Keyframed } from '../picture/moment.js';
import { blendHasAlpha, type Dynamics, type Picture } from '../picture/picture.js';
import type {
  ANGLE_KEYS,
  COUNTING_KEYS,
  DENSITY_COLOR_KEYS,
  DensityClip,
  SAMPLING_KEYS,
} from './keys.js';
import { isDensityMode, MODES, type DensityModeName } from './modes.js';

/** Which orbits one density counts. */
export type Channel = Fields<typeof COUNTING_KEYS>;

export interface Sampling extends Omit<Fields<typeof SAMPLING_KEYS>, 'c'> {
  /**
   * The window from which c is drawn. Like `z0`, it is null if the value is fixed. At most one of them is
   * null.
   */
  readonly c: Rectangle | null;
  /** Reduces the number of samples so that the picture takes about a second. */
  readonly draft: boolean;
  /** Selects a different set of samples for the same seed. It is 0, except in a denoised clip. */
  readonly take: number;
}

export type Turn = Fields<typeof ANGLE_KEYS>;

export interface DensityColor extends Fields<typeof DENSITY_COLOR_KEYS> {
  /** One for each channel. */
  readonly gains: readonly number[];
}

export interface DensityPicture extends Picture {
  readonly mode: DensityModeName;
  /** `dynamics.iterations` is the largest of the channels' limits. */
  readonly dynamics: Dynamics;
  readonly turn: Turn;
  /** One channel, or three: red, green and blue. */
  readonly channels: readonly Channel[];
  readonly sampling: Sampling;
  /** In a tinted mode, the value that colors an orbit: a formula of c, and of z0 under the name `z`. */
  readonly domain: Formula | null;
  readonly color: DensityColor;
}

export const isDensity = (picture: Picture): picture is DensityPicture =>
  isDensityMode(picture.mode);

/** Whether the colors are less than opaque. A background hides the palette's alpha. Null means `auto`. */
export const showsAlpha = (
  mode: DensityModeName,
  background: Color | null,
  palette: Keyframed<Palette>,
): boolean =>
  background ? hasAlpha(background) : MODES[mode].hasPalette && blendHasAlpha(palette);

export const isTranslucent = ({ mode, color }: Pick<DensityPicture, 'mode' | 'color'>): boolean =>
  showsAlpha(mode, color.background, color.palette);

export function domainOf({ domain, dynamics }: DensityPicture): Step | null {
  return domain && bindStep([{ weight: 1, value: domain }], constantsOf(dynamics));
}

/** How many frames on each side are used to denoise a frame. */
export const REACH = 2;
/** This many consecutive frames have different samples, or their noise would not average out. */
export const TAKES = 2 * REACH + 1;
/** Floats can index every pixel exactly in a frame up to this size. */
const MOST_PIXELS = 2 ** 24;

export const isDenoisedClip = (clip: DensityClip): boolean =>
  !clip.still &&
  clip.size.width * clip.size.height <= MOST_PIXELS &&
  isEver(clip, 'color.denoise', (value) => value > 0);
