/** Runs jobs on this thread's CPU. */
import type { StepListener } from '../../escape/deep/exact-orbit.js';
import { cpuEngine, runJob } from '../jobs/engine.js';
import { followsOrbits, type Job, type JobResult } from '../jobs/job.js';
import type { BackendChoice } from './choice.js';
import { openCpu } from './cpu.js';

export interface Outcome {
  readonly result: JobResult;
  /** The back ends that computed the job's orbits. */
  readonly backends: readonly string[];
  /** What the user should be told. Each is shown once, however many jobs give it. */
  readonly notes: readonly string[];
}

/** A function that runs jobs, one at a time. */
export async function openBackend(
  choice: BackendChoice,
  onSteps?: StepListener,
): Promise<(job: Job) => Promise<Outcome>> {
  const { processor, attempt, notes } = await openCpu(choice);
  const engine = cpuEngine(processor, onSteps);
  return async (job) => ({
    result: await attempt(() => runJob(engine, job)),
    backends: followsOrbits(job) ? [processor.compiler.name] : [],
    notes: [...notes],
  });
}
