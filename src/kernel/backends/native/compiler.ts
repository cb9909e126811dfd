import type { Compiler } from '../cpu-processor.js';
import { dialectsFor } from './dialects.js';
import { largePager } from './large-pages.js';
import { loadC, loadKoffi, type Koffi } from './load.js';
import { printC } from './print.js';
import { heeded } from './stop.js';
import { findToolchain, NativeError } from './toolchain.js';

function asNativeError(error: unknown): NativeError {
  return error instanceof NativeError
    ? error
    : new NativeError((error as Error).message.split('\n', 1)[0]);
}

function findKoffi(): Koffi {
  try {
    return loadKoffi();
  } catch {
    throw new NativeError('the package koffi is not installed, or does not load');
  }
}

/**
 * A compiler for each vector width that this processor has, widest first. Their kernels return early once the
 * thread is asked to stop. This function and each compiler's `link` may throw a `NativeError`.
 */
export function nativeCompilers(): Compiler[] {
  const toolchain = findToolchain();
  const koffi = findKoffi();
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
        throw asNativeError(error);
      }
    },
  }));
}
