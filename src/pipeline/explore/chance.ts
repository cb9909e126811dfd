import { createHash } from 'node:crypto';

/** Gives numbers from 0 to 1. */
export type Chance = () => number;

/** The same seed gives the same numbers on every machine. */
export function chanceFrom(seed: number): Chance {
  let drawn = 0;
  return () => createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32LE() / 2 ** 32;
}

export const oneOf = <T>(options: readonly T[], chance: Chance): T =>
  options[Math.floor(chance() * options.length)]!;
