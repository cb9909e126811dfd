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
