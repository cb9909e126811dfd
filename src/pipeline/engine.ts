import { Processor } from '../kernel/processor.js';
import { wasmCompiler } from '../kernel/wasm/compiler.js';
import { cpuSampler } from '../render/escape/sampler.js';
import type { BackendChoice } from './backends.js';
import { runJob, type Job, type JobResult } from './job.js';

export interface Outcome {
  readonly result: JobResult;
  /** The back ends that computed its orbits. */
  readonly backends: readonly string[];
  /** What the user should be told. Each is shown once, however many jobs give it. */
  readonly notes: readonly string[];
}

/** A function that runs jobs on this thread, one at a time, with the back end chosen. */
export async function openBackend(choice: BackendChoice): Promise<(job: Job) => Promise<Outcome>> {
  void choice;
  const processor = new Processor(await wasmCompiler());
  return async (job) => ({
    result: await runJob(
      { processor, sampler: (picture, size) => cpuSampler(processor, picture, size) },
      job,
    ),
    backends: [processor.compiler.name],
    notes: [],
  });
}
