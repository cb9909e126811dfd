/** Chooses whether a render on a farm uses the CPU's arithmetic or the GPU's, for all machines alike. */
import type { Arithmetic } from '../backends/arithmetic.js';
import type { BackendChoice } from '../backends/choice.js';
import type { Dispatcher } from '../backends/dispatcher.js';
import { anyGpu } from '../backends/gpu-runner.js';
import { subjectsIn } from '../backends/trial-jobs.js';
import type { TrialRecord, Workload } from '../jobs/runner.js';
import type { Roster } from './roster.js';

interface Machines {
  readonly backend: BackendChoice;
  readonly roster: Roster;
  /** The coordinator's own threads, if they iterate orbits. */
  readonly here: Dispatcher | undefined;
}

/** Every machine has a CPU, so `auto` chooses the GPU only if every machine has one of those too. */
export async function agreeOnArithmetic(
  { backend, roster, here }: Machines,
  work?: Workload,
  remember?: TrialRecord,
): Promise<Arithmetic> {
  if (backend !== 'auto') return backend === 'gpu' ? 'gpu' : 'cpu';
  async function allHaveGpus(): Promise<boolean> {
    if (roster.threadsFor('gpu') < roster.threadsFor('cpu')) return false;
    if (here) return here.usesGpu(work, remember);
    return roster.threadsFor('gpu') > 0 && (!work || subjectsIn(work, anyGpu).length > 0);
  }
  const choose = async (): Promise<{ onGpu: boolean }> => ({ onGpu: await allHaveGpus() });
  // The choice is remembered: a resumed render finds its saved work only in the same arithmetic, even if the
  // farm's machines have changed.
  const choice = await (work && remember
    ? remember(['farm', work.count, work.frame(0), work.frame(work.count - 1)], choose)
    : choose());
  return 'onGpu' in choice && choice.onGpu ? 'gpu' : 'cpu';
}
