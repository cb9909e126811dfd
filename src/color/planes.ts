import type { Arena } from '../kernel/arena.js';
import type { KernelArray } from '../kernel/language/arrays.js';
import type { Inputs } from '../kernel/language/builder.js';

/** Linear light, an array for each channel. */
export interface Planes {
  readonly red: Float64Array;
  readonly green: Float64Array;
  readonly blue: Float64Array;
}

/** `Planes` as a kernel's parameters. */
export const PLANES = { red: 'f64', green: 'f64', blue: 'f64' } as const;

export function channelsOf({ red, green, blue }: Inputs<typeof PLANES>): KernelArray[] {
  return [red, green, blue];
}

/** Planes that are not cleared, for a kernel that writes every value. */
export function stalePlanes(arena: Arena, length: number): Planes {
  return { red: arena.doubles(length), green: arena.doubles(length), blue: arena.doubles(length) };
}

export function blackPlanes(arena: Arena, length: number): Planes {
  const planes = stalePlanes(arena, length);
  for (const plane of [planes.red, planes.green, planes.blue]) plane.fill(0);
  return planes;
}
