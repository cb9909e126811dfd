/**
 * A driver may kill a dispatch and report no error, as Metal does. Its buffer then holds zeros, or
 * an earlier dispatch's results. So the last thing that each thread writes is a number that marks
 * this dispatch: its seal.
 */
import { GpuError, type Dispatch, type Results } from './device.js';

/** The kernel parameter that holds the seal. */
export const SEAL = 'seal';
export const CUT_SHORT = 'its driver stopped some work before it had finished';

/** Never 0, and exact in a float. */
export const freshSeal = (): number => 1 + Math.floor(Math.random() * (2 ** 24 - 1));

/** The results of a printed kernel, if every thread finished. */
export async function runSealed(
  run: (dispatch: Dispatch) => Promise<Results>,
  { kernel, values, threads }: Dispatch,
): Promise<Results> {
  const seal = freshSeal();
  const results = await run({ kernel, values: { ...values, [SEAL]: seal }, threads });
  for (let thread = 1; thread <= threads; thread++) {
    if (results[thread * kernel.results - 1] !== seal) throw new GpuError(CUT_SHORT);
  }
  return results;
}
