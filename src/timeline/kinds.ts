/** Questions about a frame's or a clip's pictures that their kinds answer. */
import { isDensity, type DensityPicture, type Sampling } from '../density/picture.js';
import { kindFor } from '../scene/keys/keys.js';
import type { Scene } from '../scene/scene.js';
import type { Frame } from './frame.js';

/** The frame's density pictures. */
export const densitiesIn = ({ pictures }: Frame): DensityPicture[] =>
  pictures.map(({ value }) => value).filter(isDensity);

/** The frame's picture, if it has just one, and that is a density. */
export const onlyDensityIn = (frame: Frame): DensityPicture | undefined =>
  frame.pictures.length === 1 ? densitiesIn(frame)[0] : undefined;

/**
 * The frame with changed sampling in each of its density pictures. The result does not depend on neighboring
 * frames, for a survey or for denoising.
 */
export function resampled(frame: Frame, change: (sampling: Sampling) => Partial<Sampling>): Frame {
  const pictures = frame.pictures.map(({ weight, value }) => ({
    weight,
    value: isDensity(value)
      ? { ...value, sampling: { ...value.sampling, take: 0, ...change(value.sampling) } }
      : value,
  }));
  const clampsFireflies = frame.neighbors ? true : frame.clampsFireflies;
  return { ...frame, pictures, surveyed: undefined, neighbors: undefined, clampsFireflies };
}

export const frameHasAlpha = ({ pictures }: Frame): boolean =>
  pictures.some(({ value }) => kindFor(value.mode).isTranslucent(value));

/** Whether the clip's output file needs an alpha channel, which every frame then has. */
export const sceneHasAlpha = (scene: Scene): boolean =>
  scene.tracks.mode.some(({ value }) => kindFor(value).isEverTranslucent(value, scene));
