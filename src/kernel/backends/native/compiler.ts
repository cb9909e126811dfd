/** The native back end: kernels are printed as C, built by the system's compiler and called by koffi. */
import type { Compiler } from '../cpu-processor.js';
import { quietly } from './cache.js';
import { dialectsFor } from './dialects.js';
import { printC } from './print-c.js';
import { heeded } from './stop.js';
import {
  findToolchain,
  functionIn,
  loadC,
  loadKoffi,
  NativeError,
  type Koffi,
} from './toolchain.js';

const PAGE = 2n ** 21n;
/** Linux's MADV_HUGEPAGE, for pages that are yet to be touched, and MADV_COLLAPSE, for the others. */
const ADVICE = [14, 25];

/**
 * A function that asks for large pages under an array. The system is free to refuse. Adds at random
 * places in a large array mostly wait for address translation, which 2 MB pages avoid.
 */
function largePager(koffi: Koffi): (array: ArrayBufferView) => void {
  let advise: ReturnType<typeof functionIn> | null | undefined;
  const find = (): typeof advise =>
    quietly(() => functionIn(koffi, 'libc.so.6', 'int madvise(uintptr_t, size_t, int)')) ?? null;
  return (array) => {
    const start = koffi.address(array);
    const [from, to] = [start + PAGE - 1n, start + BigInt(array.byteLength)].map(
      (end) => end - (end % PAGE),
    );
    if (to! <= from! || process.platform !== 'linux') return;
    if (advise === undefined) advise = find();
    for (const advice of ADVICE) advise?.(from, to! - from!, advice);
  };
}

/**
 * A compiler for each vector width that this processor has, widest first. Their kernels return early once the
 * thread is asked to stop. This function and each compiler's `link` may throw a `NativeError`.
 */
export function nativeCompilers(): Compiler[] {
  const toolchain = findToolchain();
  const koffi = quietly(loadKoffi);
  if (!koffi) throw new NativeError('the package koffi is not installed, or does not load');
  return dialectsFor(toolchain.macros).map((dialect) => ({
    name: 'native',
    detail: `${dialect.name}, built by ${toolchain.command}`,
    width: dialect.width,
    distance: (from, to) => Number(koffi.address(to) - koffi.address(from)),
    favor: largePager(koffi),
    print: (program) => Buffer.from(printC(program, dialect)),
    link(code) {
      const source = new TextDecoder().decode(code);
      try {
        const run = loadC(koffi, source, 'int run(void *, void *, void *)', toolchain);
        // An arena's memory stays in place as it grows.
        return ({ origin, parameters }) => run(origin, parameters, heeded);
      } catch (error) {
        if (error instanceof NativeError) throw error;
        throw new NativeError((error as Error).message.split('\n', 1)[0]);
      }
    },
  }));
}
