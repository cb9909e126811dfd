/** The runtime of Node. The bundle finds each package by the exact form of its `createRequire` call. */
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import type * as Fontkit from 'fontkit';
import type { Runtime } from '../runtime/runtime.js';

type Package<Name extends 'culori' | 'colorMaps' | 'toml'> = ReturnType<Runtime[Name]>;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

const ZEROS = Buffer.alloc(4096);

export const runtime: Runtime = {
  // The one-file build starts far sooner than culori's ES modules.
  culori: () => createRequire(import.meta.url)('culori/require') as Package<'culori'>,
  colorMaps: () => createRequire(import.meta.url)('d3-scale-chromatic') as Package<'colorMaps'>,
  toml: () => createRequire(import.meta.url)('smol-toml') as Package<'toml'>,
  font() {
    const require = createRequire(import.meta.url);
    return (require('fontkit') as typeof Fontkit).openSync(
      require.resolve('#font'),
    ) as Fontkit.Font;
  },
  ownBuffer: (bytes) => Buffer.allocUnsafeSlow(bytes).buffer,
  sharedBuffer: (bytes) => new SharedArrayBuffer(bytes),
  // V8 copies and clears shared memory word by word, while a Buffer's `fill` uses memcpy.
  copy: (to, from) => void bytesOf(to).fill(bytesOf(from), 0, from.byteLength),
  zero: (array) => void bytesOf(array).fill(ZEROS),
  nextTurn: () => setImmediate(),
};
