/** One part of a blend. The weights of a blend are positive and sum to 1. */
export interface Weighted<T> {
  readonly weight: number;
  readonly value: T;
}

/** The value with the greatest weight. The first one wins a tie. */
export function strongestOf<T>(parts: readonly Weighted<T>[]): T {
  return parts.reduce((best, part) => (part.weight > best.weight ? part : best)).value;
}

export const clampedShare = (share: number): number => Math.min(1, Math.max(0, share));

/** The four whole numbers nearest to `place`, with the weights of a cubic B-spline. */
export function splineAround(place: number): Weighted<number>[] {
  const cube = (x: number): number => x * x * x;
  return [-1, 0, 1, 2].map((step) => {
    const value = Math.floor(place) + step;
    const gap = Math.abs(value - place);
    return { weight: (cube(2 - gap) - 4 * cube(Math.max(0, 1 - gap))) / 6, value };
  });
}
