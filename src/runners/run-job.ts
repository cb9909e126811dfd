/** Runs a job of any kind on a processor. */
import { DENSITY_ON_CPU } from '../density/work.js';
import type { Handlers, Hardware, Job, JobKind, JobResult } from '../engine/job.js';
import { escapeHandlers, keepReference, samplerOnCpu } from '../escape/work.js';
import { composite } from '../image/composite.js';
import type { CpuProcessor } from '../kernel/backends/cpu-processor.js';
import type { Processor } from '../kernel/backends/processor.js';
import { shrink } from '../image/shrink.js';

const COMPOSITING: Handlers<'composite' | 'shrink'> = {
  shrink: (job, { processor }) => shrink(processor, job),
  composite: (job, { processor }) => composite(processor, job),
};

/** A function that runs the jobs of the kinds' `handlers`, and the compositor's. */
export function jobRunner<P extends Processor>(
  ...handlers: Partial<Handlers<JobKind, P>>[]
): <K extends JobKind>(job: Job<K>, on: Hardware<P>) => Promise<JobResult<K>> {
  const all = Object.assign({}, COMPOSITING, ...handlers) as Handlers<JobKind, P>;
  return (job, on) => {
    keepReference(on.processor, job);
    return on.processor.arena.scope(() => all[job.kind](job, on));
  };
}

export const runOnCpu = jobRunner<CpuProcessor>(escapeHandlers(samplerOnCpu), DENSITY_ON_CPU);
