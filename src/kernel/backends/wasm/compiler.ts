import loadWabt from 'wabt';
import { onceEach } from '../../../cache/once-each.js';
import type { Compiler } from '../cpu-processor.js';
import { printWasm } from './print.js';

type Run = (argumentsAddress: number) => number;

export async function wasmCompiler(): Promise<Compiler> {
  const wabt = await loadWabt();
  return {
    name: 'wasm',
    detail: 'WebAssembly SIMD',
    width: 2,
    print(program) {
      const text = wabt.parseWat('kernel.wat', printWasm(program), { simd: true, threads: true });
      const { buffer } = text.toBinary({});
      text.destroy();
      return buffer;
    },
    link(code) {
      const module = new WebAssembly.Module(new Uint8Array(code));
      const runIn = onceEach(
        (memory: WebAssembly.Memory) =>
          new WebAssembly.Instance(module, { arena: { memory } }).exports.run as Run,
      );
      return ({ memory, parameters }) => runIn(memory)(parameters.byteOffset);
    },
  };
}
