import type { Arithmetic } from '../../engine/runner.js';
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

  threadsFor(arithmetic: Arithmetic): number {
    return this.reports
      .filter(({ gpu }) => gpu || arithmetic === 'cpu')
      .reduce((sum, { threads }) => sum + threads, 0);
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
