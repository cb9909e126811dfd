/** The runtime of Node. The bundle finds each package by the exact form of its `createRequire` call. */
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { memoFolder } from '../kernel/backends/native/cache.js';
import type { Runtime } from '../runtime/runtime.js';

type Package<Name extends 'charsets' | 'culori' | 'colorMaps' | 'toml' | 'fontkit'> = ReturnType<
  Runtime[Name]
>;

const bufferOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

const ZEROS = Buffer.alloc(4096);

/** A digest of the sources, which only the bundle has. */
declare const SOURCE_DIGEST: string | undefined;

export const runtime: Runtime = {
  charsets: () => createRequire(import.meta.url)('chardet') as Package<'charsets'>,
  // The one-file build starts far sooner than culori's ES modules.
  culori: () => createRequire(import.meta.url)('culori/require') as Package<'culori'>,
  colorMaps: () => createRequire(import.meta.url)('d3-scale-chromatic') as Package<'colorMaps'>,
  toml: () => createRequire(import.meta.url)('smol-toml') as Package<'toml'>,
  fontkit: () => createRequire(import.meta.url)('fontkit') as Package<'fontkit'>,
  fontBytes: (name) =>
    readFileSync(createRequire(import.meta.url).resolve(name === 'text' ? '#font' : '#math-font')),
  ownBuffer: (bytes) => Buffer.allocUnsafeSlow(bytes).buffer,
  // V8 maps a resizable buffer itself. malloc would keep a freed buffer for the thread that made it.
  freshPages: (bytes) => new ArrayBuffer(bytes, { maxByteLength: bytes }),
  sharedBuffer: (bytes) => new SharedArrayBuffer(bytes),
  // V8 copies and clears shared memory word by word, while a Buffer's `fill` uses memcpy.
  copy: (to, from) => void bufferOf(to).fill(bufferOf(from), 0, from.byteLength),
  zero: (array) => void bufferOf(array).fill(ZEROS),
  areEqual: (a, b) => Buffer.compare(a, b) === 0,
  inspect: (value) =>
    inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity }),
  sha256: (data) => hash('sha256', data),
  diskCache() {
    if (typeof SOURCE_DIGEST !== 'string') return undefined;
    const memoOf = memoFolder('made by the bundle');
    return (key, make) => {
      const memo = memoOf(key, SOURCE_DIGEST);
      const bytes = memo.data ?? make();
      if (!memo.data) memo.write(Buffer.from(bytes));
      return bytes;
    };
  },
  debounced(action, milliseconds) {
    const timer = setTimeout(action, milliseconds).unref();
    return () => void timer.refresh();
  },
  nextTurn: () => setImmediate(),
};
