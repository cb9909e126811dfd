/** The workers that are present, and whether a render on them uses the CPU's arithmetic or the GPU's. */
import { anyGpu } from '../../clip/gpu-renderers.js';
import type { Arithmetic, TrialRecord, Workload } from '../../engine/runner.js';
import type { BackendChoice } from '../../runners/choice.js';
import type { Dispatcher } from '../../runners/dispatcher.js';
import { picturesToTry } from '../../runners/trial.js';
import { VERSION, type Report } from './protocol.js';

/** A worker that misses this many roll calls counts as gone, and so does a ticket that is missing as long. */
export const PATIENT_ROUNDS = 5;

/** The workers that a coordinator has lately heard from. */
export class Roster {
  private readonly present = new Map<string, { report: Report; missed: number }>();

  constructor(
    private readonly note: (message: string) => void,
    private readonly onChange: (workers: number) => void,
  ) {}

  get namesWithoutGpu(): string[] {
    return this.reports.filter(({ gpu }) => !gpu).map(({ name }) => name);
  }

  get tickets(): Set<string> {
    return new Set(this.reports.flatMap(({ tickets }) => tickets));
  }

  workersFor(arithmetic: Arithmetic): Report[] {
    return this.reports.filter(({ gpu }) => gpu || arithmetic === 'cpu');
  }

  threadsFor(arithmetic: Arithmetic): number {
    return this.workersFor(arithmetic).reduce((sum, { threads }) => sum + threads, 0);
  }

  has(name: string): boolean {
    return this.present.has(name);
  }

  hear(report: Report): void {
    const { name, version, threads } = report;
    if (version !== VERSION) {
      this.note(
        `worker ${name} refuses the jobs: it is version ${version}, and this is ${VERSION}. Install the same version on both`,
      );
      return;
    }
    const before = this.present.size;
    if (threads > 0) this.present.set(name, { report, missed: 0 });
    else this.present.delete(name);
    if (this.present.size !== before) this.onChange(this.present.size);
  }

  /** Counts rounds and not seconds, so that no worker is dropped because the coordinator or Redis paused. */
  nextRound(): void {
    for (const [name, entry] of this.present) {
      if (++entry.missed <= PATIENT_ROUNDS) continue;
      this.present.delete(name);
      this.note(`worker ${name} has stopped answering`);
      this.onChange(this.present.size);
    }
  }

  private get reports(): Report[] {
    return [...this.present.values()].map(({ report }) => report);
  }
}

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
