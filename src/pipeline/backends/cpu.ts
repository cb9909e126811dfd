/** Chooses this thread's CPU back end, and changes it if native code fails. */
import { cacheFolder, cacheIsUsable } from '../../kernel/backends/native/cache.js';
import { nativeCompilers } from '../../kernel/backends/native/compiler.js';
import { NativeError } from '../../kernel/backends/native/toolchain.js';
import { CpuProcessor, type Compiler } from '../../kernel/backends/cpu-processor.js';
import { NATIVE_CURE, type BackendChoice } from './choice.js';
import { diskCache } from './disk-cache.js';

interface Cpu {
  readonly processor: CpuProcessor;
  /** What the user should be told. */
  readonly notes: readonly string[];
  /** Runs `work`, and again on WebAssembly if a native kernel could not be built or loaded. */
  readonly attempt: <T>(work: () => Promise<T>) => Promise<T>;
}

const loadWasm = async (): Promise<Compiler> =>
  (await import('../../kernel/backends/wasm/compiler.js')).wasmCompiler();

export async function openCpu(choice: BackendChoice): Promise<Cpu> {
  const notes: string[] = [];
  let refusal: Error | undefined;

  function giveUp(error: unknown): Promise<Compiler> {
    if (!(error instanceof NativeError)) throw error;
    if (choice === 'native')
      refusal = new Error(`cannot use --backend native: ${error.message}. ${NATIVE_CURE}`);
    return loadWasm();
  }

  function loadNative(): Compiler | Promise<Compiler> {
    try {
      const [widest] = nativeCompilers();
      if (!cacheIsUsable()) {
        notes.push(
          `compiling kernels afresh: ${cacheFolder()} must be a folder that only you can write to`,
        );
      }
      return widest!;
    } catch (error) {
      return giveUp(error);
    }
  }

  const processor = new CpuProcessor(
    await (choice === 'wasm' ? loadWasm() : loadNative()),
    diskCache(),
  );
  async function attempt<T>(work: () => Promise<T>): Promise<T> {
    if (refusal) throw refusal;
    try {
      return await work();
    } catch (error) {
      processor.use(await giveUp(error));
      notes.push(`using WebAssembly: ${(error as Error).message}`);
      return attempt(work);
    }
  }
  return { processor, notes, attempt };
}
