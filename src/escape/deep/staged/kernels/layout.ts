/**
 * The reference orbit of z^d + c, for Zhuoran's staged linear approximation (LA).
 *
 * The orbit is cut into blocks. Only a block's first point is kept, since doubles can replay the rest.
 * Several leaps begin at each block, each longer than the last. A leap's first step is exact, so a leap may
 * start where Z is close to 0: q = (Z + δ)^d − Z^d. Its other steps are linear: δ ← A·q + B·e, where c = C +
 * e.
 */
import type { KernelArray } from '../../../../kernel/language/arrays.js';
import type { Builder } from '../../../../kernel/language/builder.js';
import { Bundle } from '../../../../kernel/language/bundles.js';
import type { Mask, Vec } from '../../../../kernel/language/values.js';

/** The last block is the orbit's last point, and has neither steps nor leaps. */
export const STAGED_BLOCK = { re: 0, im: 1, exponent: 2, steps: 3, first: 4, leaps: 5 } as const;

/** A leap's radii are log₂ of the largest |q| and |e|. The leap ends at the block `next`. */
export const LEAP = {
  radiusZ: 0,
  radiusC: 1,
  next: 2,
  steps: 3,
  aRe: 4,
  aIm: 5,
  aExponent: 6,
  bRe: 7,
  bIm: 8,
  bExponent: 9,
} as const;

export const lengthOf = (layout: object): number => Object.keys(layout).length;

export const MOST_BLOCK_STEPS = 32;

/**
 * Reads the named fields of each `live` lane's row in a table. Neighboring lanes mostly want the same row,
 * which is quicker to read than a gather.
 */
export function rowOf<Layout extends Record<string, number>, Name extends keyof Layout>(
  k: Builder,
  [table, layout]: readonly [KernelArray, Layout],
  names: readonly Name[],
  row: Vec,
  live: Mask,
): Record<Name, Vec> {
  const start = row.mul(lengthOf(layout));
  const first = start.toInt();
  const read = (at: (offset: number) => Vec): Record<Name, Vec> =>
    Object.fromEntries(names.map((name) => [name, at(layout[name]!)])) as Record<Name, Vec>;
  const values = new Bundle(
    k,
    read((offset) => table.at(first, offset)),
  );
  k.when(live.and(start.sub(first.spread()).abs().above(0)).any(), () =>
    values.set(read((offset) => table.gather(start, offset))),
  );
  return values.get();
}
