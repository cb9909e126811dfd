/** Runs a job of any kind on a processor. */
import { DENSITY_HANDLERS } from '../density/work.js';
import type { Handlers, Hardware, Job, JobKind, JobResult } from '../engine/job.js';
import { escapeHandlers, keepReference, samplerOnCpu } from '../escape/work.js';
import { composite } from '../image/composite.js';

const COMPOSITING: Handlers<'composite'> = {
  composite: (job, { processor }) => composite(processor, job),
};

/** A function that runs the jobs of the kinds' `handlers`, and the compositor's. */
export function jobRunner<On extends Hardware>(
  ...handlers: Partial<Handlers<JobKind, On>>[]
): <K extends JobKind>(job: Job<K>, on: On) => Promise<JobResult<K>> {
  const all = Object.assign({}, COMPOSITING, ...handlers) as Handlers<JobKind, On>;
  return (job, on) => {
    keepReference(on.processor, job);
    return on.processor.arena.scope(() => all[job.kind](job, on));
  };
}

export const runOnCpu = jobRunner(escapeHandlers(samplerOnCpu), DENSITY_HANDLERS);
