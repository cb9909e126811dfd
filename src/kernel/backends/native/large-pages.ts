/** Adds at random places in a large array mostly wait for address translation, which 2 MB pages avoid. */
import { functionIn, type Koffi } from './load.js';

const PAGE = 2n ** 21n;
/** Linux's MADV_HUGEPAGE, for pages that are yet to be touched, and MADV_COLLAPSE, for the others. */
const ADVICE = [14, 25];

/** A function that asks for large pages under an array. The system is free to refuse. */
export function largePager(koffi: Koffi): (array: ArrayBufferView) => void {
  let advise: ((...values: unknown[]) => unknown) | null | undefined;
  function find(): typeof advise {
    try {
      return process.platform === 'linux'
        ? functionIn(koffi, 'libc.so.6', 'int madvise(uintptr_t, size_t, int)')
        : null;
    } catch {
      return null;
    }
  }
  return (array) => {
    const start = koffi.address(array);
    const [from, to] = [start + PAGE - 1n, start + BigInt(array.byteLength)].map(
      (end) => end - (end % PAGE),
    );
    if (to! <= from!) return;
    if (advise === undefined) advise = find();
    for (const advice of ADVICE) advise?.(from, to! - from!, advice);
  };
}
