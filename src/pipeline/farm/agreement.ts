/** Chooses whether a render on a farm uses the CPU's arithmetic or the GPU's, for all machines alike. */
import { anyGpu } from '../../clip/gpu-renderers.js';
import type { Arithmetic, TrialRecord, Workload } from '../../engine/runner.js';
import type { BackendChoice } from '../../runners/choice.js';
import type { Dispatcher } from '../../runners/dispatcher.js';
import { picturesToTry } from '../../runners/trial.js';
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
    return roster.threadsFor('gpu') > 0 && (!work || picturesToTry(work, anyGpu).length > 0);
  }
  const choose = async (): Promise<{ onGpu: boolean }> => ({ onGpu: await allHaveGpus() });
  // The choice is remembered: a resumed render finds its saved work only in the same arithmetic, even if the
  // farm's machines have changed.
  const choice = await (work && remember
    ? remember(['farm', work.count, work.frame(0), work.frame(work.count - 1)], choose)
    : choose());
  return 'onGpu' in choice && choice.onGpu ? 'gpu' : 'cpu';
}
