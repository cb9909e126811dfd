/** Tells a picture's kind of mode, and gives access to what only that kind has. */
import type { ModeKind } from '../scene/modes/mode.js';
import { MODES } from '../scene/modes/modes.js';
import type { EscapePicture, DensityPicture, Frame, Picture, Sampling } from './frame.js';

export const kindOf = ({ mode }: Picture): ModeKind => MODES[mode].kind;

export const isEscape = (picture: Picture): picture is EscapePicture =>
  kindOf(picture) === 'escape';

export const isDensity = (picture: Picture): picture is DensityPicture =>
  kindOf(picture) === 'density';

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
