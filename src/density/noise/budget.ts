/**
 * How many samples a picture gets. With `sampling.noise`, they are drawn in rounds of fixed lengths, and the
 * noise is measured after each. So the number depends on neither the threads nor an interruption.
 */
import { pow } from '../../numeric/pow.js';
import { noiseBetween, type Patches } from './measure.js';

/** The first rounds end at these shares of the least number of samples. Each later round doubles the samples. */
const FIRST_ROUNDS = [1 / 8, 1 / 4, 1];

export interface Aim {
  readonly least: number;
  readonly most: number;
  /** Null if the least number is enough. */
  readonly noise: number | null;
}

/** What was measured after each round so far. It does not depend on the noise that is aimed for. */
export interface Readings {
  /** The first round's noise is unknown, since there is no earlier round to compare it with. */
  readonly rounds: readonly { readonly samples: number; readonly noise?: number }[];
  readonly latest: Patches;
}

export class Budget {
  /** The samples at the end of the present round. */
  readonly goal: number;
  /** The samples that the noise calls for, by the latest estimate, whatever the least and the most. */
  readonly needed: number;
  /** Whether the present round is the last. */
  readonly isFinal: boolean;
  readonly readings: Readings | undefined;

  /** `readings` are ignored if they come from rounds of other lengths. */
  constructor(
    readonly aim: Aim,
    readings?: Readings,
  ) {
    const { least, most, noise } = aim;
    const fits = readings?.rounds.every(({ samples }, n) => samples === this.endOf(n));
    this.readings = fits && noise !== null ? readings : undefined;
    let round = 0;
    let needed = 0;
    let enough = least;
    let isFinal = noise === null;
    for (const reading of this.readings?.rounds ?? []) {
      if (isFinal) break;
      round++;
      // An empty picture may only lack samples, so it says nothing until it has the least number.
      if (reading.noise === undefined || (reading.noise === 0 && reading.samples < least)) continue;
      // Variance falls as 1 / samples. So the last round is cut short, and the count is continuous in a clip.
      const excess = reading.noise / noise!;
      needed = Math.ceil(reading.samples * excess * excess);
      enough = Math.max(least, reading.samples, needed);
      isFinal = enough <= this.endOf(round);
    }
    this.needed = needed;
    this.goal = Math.min(most, isFinal ? enough : this.endOf(round));
    this.isFinal = isFinal || this.goal === most;
  }

  /** The samples in the finished picture, by the latest estimate. */
  get expected(): number {
    return Math.min(this.aim.most, Math.max(this.aim.least, this.goal, this.needed));
  }

  /** The budget once the present round is done, and has given these patches. */
  after(latest: Patches): Budget {
    const { rounds = [], latest: earlier } = this.readings ?? {};
    const reading = { samples: latest.samples, noise: earlier && noiseBetween(earlier, latest) };
    return new Budget(this.aim, { rounds: [...rounds, reading], latest });
  }

  private endOf(round: number): number {
    const last = FIRST_ROUNDS.length - 1;
    const share = FIRST_ROUNDS[round] ?? pow(2, round - last);
    return Math.max(round + 1, Math.ceil(share * this.aim.least));
  }
}
