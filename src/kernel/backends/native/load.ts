import type * as Koffi from 'koffi';
import { withLibrary } from './cache.js';
import { compileLibrary, findToolchain } from './toolchain.js';

/** The function that `declaration` names in some C, which is compiled unless the cache holds it. */
export function loadC(
  koffi: Pick<typeof Koffi, 'load'>,
  source: string,
  declaration: string,
  toolchain = findToolchain(),
): (...values: unknown[]) => number {
  return withLibrary(
    JSON.stringify([toolchain, source]),
    (path) => compileLibrary(toolchain, source, path),
    (path) => koffi.load(path).func(declaration) as (...values: unknown[]) => number,
  );
}
