/**
 * Loads the files of dist/bundle/, and gpu.js, with the bytecode that V8 made of them in an earlier run.
 * Node itself cannot do that before version 22.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { memoFolder } from '../kernel/backends/native/cache.js';
import { BYTECODE_TAG, underFirstFlags } from './v8-flags.js';

type Body = (exports: unknown, require: unknown, module: object, filename: string) => void;

const memoOf = memoFolder(`bytecode ${process.version} ${process.arch} ${BYTECODE_TAG}`);
const modules = new Map<string, { exports: unknown }>();
const unsaved: (() => void)[] = [];

function compile(filename: string): Body {
  const source = readFileSync(filename);
  // The source is part of the cache key, since V8 checks only its length before it trusts the bytecode.
  const memo = memoOf(filename, source);
  const wrapped = `(function (exports, require, module, __filename) {${source.toString('latin1')}\n})`;
  const script = underFirstFlags(() => new Script(wrapped, { filename, cachedData: memo.data }));
  if (!memo.data || script.cachedDataRejected)
    unsaved.push(() => memo.write(underFirstFlags(() => script.createCachedData())));
  return script.runInThisContext() as Body;
}

/** The exports of the CommonJS file at `path`, which must be ASCII. */
export function loadBundled(path: string): unknown {
  let module = modules.get(path);
  if (!module) {
    modules.set(path, (module = { exports: {} }));
    const outside = createRequire(path);
    const require = (name: string): unknown =>
      name.startsWith('./') ? loadBundled(join(dirname(path), name)) : outside(name);
    compile(path)(module.exports, require, module, path);
  }
  return module.exports;
}

/** To be called after some work, since V8 compiles a function only when it first runs. */
export function keepCompiledCode(): void {
  for (const save of unsaved.splice(0)) save();
}
