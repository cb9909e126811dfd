/** Frames a second, as an exact fraction. */
export interface Rate {
  readonly numerator: number;
  readonly denominator: number;
}

export function framesToSeconds(frames: number, { numerator, denominator }: Rate): number {
  return (frames * denominator) / numerator;
}

/** Not rounded to a whole frame. */
export function secondsToFrames(seconds: number, { numerator, denominator }: Rate): number {
  return (seconds * numerator) / denominator;
}

export function rateText({ numerator, denominator }: Rate): string {
  return `${numerator}/${denominator}`;
}

export const nearestFrame = (seconds: number, rate: Rate): number =>
  Math.round(secondsToFrames(seconds, rate));
