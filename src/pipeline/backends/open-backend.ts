/** Runs jobs on this thread's CPU. It chooses the back end, and changes it if native code fails. */
import { runtime } from '#runtime';
import type { Job, OnSteps } from '../../engine/job.js';
import { CpuProcessor, type Compiler } from '../../kernel/backends/cpu-processor.js';
import { cacheFolder, cacheIsUsable } from '../../kernel/backends/native/cache.js';
import { nativeCompilers } from '../../kernel/backends/native/compiler.js';
import { quickestMachine } from '../../kernel/backends/native/gmp.js';
import { NativeError } from '../../kernel/backends/native/toolchain.js';
import { bigIntMachine, type MachineMaker } from '../../kernel/big/machine.js';
import { followsOrbits, type BackendChoice } from '../../runners/choice.js';
import type { Outcome } from '../../runners/dispatcher.js';
import { runOnCpu } from '../../runners/run-job.js';
import { NATIVE_CURE } from './choice.js';

interface Cpu {
  readonly processor: CpuProcessor;
  /** What the user should be told. */
  readonly notes: readonly string[];
  /** Runs `work`, and again on WebAssembly if a native kernel could not be built or loaded. */
  readonly attempt: <T>(work: () => Promise<T>) => Promise<T>;
}

const loadWasm = async (): Promise<Compiler> =>
  (await import('../../kernel/backends/wasm/compiler.js')).wasmCompiler();

async function openCpu(choice: BackendChoice): Promise<Cpu> {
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
    runtime.diskCache(),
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

/** A function that runs jobs, one at a time. */
export async function openBackend(
  choice: BackendChoice,
  onSteps?: OnSteps,
): Promise<(job: Job) => Promise<Outcome>> {
  const { processor, attempt, notes } = await openCpu(choice);
  // GMP needs the C compiler too.
  const machine = (): MachineMaker =>
    processor.compiler.name === 'native' ? quickestMachine() : bigIntMachine;
  return async (job) => ({
    result: await attempt(() => runOnCpu(job, { processor, machine, onSteps })),
    backends: followsOrbits(job) ? [processor.compiler.name] : [],
    notes: [...notes],
  });
}
