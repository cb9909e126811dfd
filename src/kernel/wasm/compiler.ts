import loadWabt from 'wabt';
import type { Compiler } from '../processor.js';
import { printWasm } from './print.js';

export async function wasmCompiler(): Promise<Compiler> {
  const wabt = await loadWabt();
  return {
    name: 'wasm',
    detail: 'WebAssembly SIMD',
    width: 2,
    compile(program, { memory }) {
      const text = wabt.parseWat('kernel.wat', printWasm(program), { simd: true, threads: true });
      const { buffer } = text.toBinary({});
      text.destroy();
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(buffer.slice()), {
        arena: { memory },
      });
      return exports.run as () => number;
    },
  };
}
