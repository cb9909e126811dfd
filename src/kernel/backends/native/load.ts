import { createRequire } from 'node:module';
import { withLibrary } from './cache.js';
import { linking } from './stop.js';
import { compileLibrary, findToolchain } from './toolchain.js';

export type Koffi = typeof import('koffi');
type CFunction = (...values: unknown[]) => number;

export const loadKoffi = (): Koffi =>
  linking(() => createRequire(import.meta.url)('koffi') as Koffi);

export const functionIn = (koffi: Koffi, library: string, declaration: string): CFunction =>
  linking(() => koffi.load(library).func(declaration) as CFunction);

/** Loads the function that `declaration` names from C source, which is compiled unless it is cached. */
export function loadC(
  koffi: Koffi,
  source: string,
  declaration: string,
  toolchain = findToolchain(),
): CFunction {
  return withLibrary(
    JSON.stringify([toolchain, source]),
    (path) => compileLibrary(toolchain, source, path),
    (path) => functionIn(koffi, path, declaration),
  );
}
