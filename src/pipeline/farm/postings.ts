/** Follows the jobs that are out with workers, until each has a result or must be given back. */
import { randomUUID } from 'node:crypto';
import type { Job, JobResult } from '../../engine/job.js';
import { discard } from '../../kernel/backends/arena.js';
import { pow } from '../../numeric/pow.js';
import { checkedResult, remoteOf, type FarmKind } from './checks.js';
import { ignore, messageOf, readReply, unpack, type Report } from './protocol.js';
import type { RedisState } from './redis-state.js';
import { PATIENT_ROUNDS } from './roster.js';

/**
 * A job is overdue after this multiple of the slowest job of its kind, or of `PATIENT_ROUNDS` if that is
 * more.
 */
const OVERDUE_FACTOR = 4;

export type Ending =
  | { readonly result: JobResult; readonly backends: readonly string[] }
  | { readonly failure: string }
  /** Recalled, or lost by Redis. This does not count as a failure of the job. */
  | { readonly returned: true };

interface Posting {
  readonly slot: string;
  readonly job: Job<FarmKind>;
  readonly end: (ending: Ending) => void;
  /**
   * How many tickets the job has had. Only the latest is tracked, though any of them may bring the result.
   */
  tickets: number;
  holder?: string;
  /**
   * The patrol rounds in which a worker held the ticket, and those in which it was neither held nor queued.
   */
  held: number;
  missed: number;
  collecting?: boolean;
}

const ticketOf = ({ slot, tickets }: Posting): string => `${slot}-${tickets}`;

export class Postings {
  private readonly open = new Map<string, Posting>();
  /** The most rounds that a job of each kind has taken. */
  private readonly longest = new Map<FarmKind, number>();

  constructor(private readonly state: RedisState) {}

  get count(): number {
    return this.open.size;
  }

  add(job: Job<FarmKind>, end: (ending: Ending) => void): void {
    const posting = { slot: randomUUID(), job, end, tickets: 0, held: 0, missed: 0 };
    this.open.set(posting.slot, posting);
    this.attend(posting, this.state.post(posting.slot, job));
    this.issue(posting);
  }

  /** Takes back the oldest job that no worker has begun, if there is one. */
  recall(): void {
    const unbegun = [...this.open.values()].find(
      ({ holder, collecting }) => !holder && !collecting,
    );
    if (unbegun) this.end(unbegun, { returned: true });
  }

  /** Takes back every job, begun or not. */
  recallAll(): void {
    for (const posting of [...this.open.values()]) this.end(posting, { returned: true });
  }

  hear({ name, tickets, replied }: Report): void {
    for (const ticket of tickets) {
      const posting = this.open.get(ticket.slice(0, ticket.lastIndexOf('-')));
      if (posting && ticket === ticketOf(posting)) posting.holder = name;
    }
    const posting = replied === undefined ? undefined : this.open.get(replied);
    if (posting) this.attend(posting, this.collect(posting));
  }

  /**
   * One round of checks on every open job. Messages and keys can both be lost, so only this ensures that
   * every job ends.
   */
  async patrol(held: ReadonlySet<string>, answering: (worker: string) => boolean): Promise<void> {
    const postings = [...this.open.values()];
    const [waiting, ...states] = await Promise.all([
      this.state.waiting(),
      ...postings.map(({ slot }) => this.state.renewSlot(slot)),
    ]);
    postings.forEach((posting, n) => {
      if (!this.open.has(posting.slot)) return;
      const ticket = ticketOf(posting);
      if (states[n] === 'replied') this.attend(posting, this.collect(posting));
      else if (states[n] === 'gone') this.end(posting, { returned: true });
      else if (held.has(ticket)) this.watchHeld(posting);
      else if (waiting.has(ticket)) posting.missed = 0;
      else this.watchMissing(posting, answering);
    });
  }

  /** Forgets every job. */
  clear(): void {
    this.open.clear();
  }

  /**
   * A slow job cannot be told from a hung one, so an overdue job goes to another worker too, with twice the
   * time.
   */
  private watchHeld(posting: Posting): void {
    const usual = Math.max(PATIENT_ROUNDS, this.longest.get(posting.job.kind) ?? 0);
    posting.missed = 0;
    if (++posting.held > OVERDUE_FACTOR * usual * pow(2, posting.tickets - 1)) this.issue(posting);
  }

  private watchMissing(posting: Posting, answering: (worker: string) => boolean): void {
    const { holder } = posting;
    if (holder !== undefined && !answering(holder))
      this.end(posting, { failure: `worker ${holder} stopped while it ran the job` });
    else if (++posting.missed > PATIENT_ROUNDS) this.end(posting, { returned: true });
  }

  private issue(posting: Posting): void {
    Object.assign(posting, { tickets: posting.tickets + 1, holder: undefined, missed: 0 });
    this.attend(posting, this.state.issue(posting.slot, ticketOf(posting)));
  }

  private async collect(posting: Posting): Promise<void> {
    if (posting.collecting) return;
    posting.collecting = true;
    const bytes = await this.state.firstReply(posting.slot);
    posting.collecting = false;
    if (!bytes) return;
    const { kind } = posting.job;
    const ending = endingOf(posting.job, bytes);
    discard(bytes);
    if ('result' in ending)
      this.longest.set(kind, Math.max(posting.held, this.longest.get(kind) ?? 0));
    this.end(posting, ending);
  }

  /** Fails the job if Redis refuses a command for it, as it does when its memory is full. */
  private attend(posting: Posting, work: Promise<void>): void {
    work.catch((error: unknown) =>
      this.end(posting, { failure: `Redis said: ${messageOf(error)}` }),
    );
  }

  private end(posting: Posting, ending: Ending): void {
    if (!this.open.delete(posting.slot)) return;
    this.state.withdraw(posting.slot, 'result' in ending).catch(ignore);
    posting.end(ending);
  }
}

function endingOf(job: Job<FarmKind>, bytes: Buffer): Ending {
  let sender = 'a worker';
  try {
    // The inputs of other jobs go into shared memory.
    const reply = readReply(unpack(bytes, remoteOf(job).isInput ? 'shared' : 'own'));
    sender = `worker ${reply.worker}`;
    if ('failure' in reply) return { failure: `${sender}: ${reply.failure}` };
    return { result: checkedResult(job, reply.result), backends: reply.backends };
  } catch (error) {
    return { failure: `${sender} sent a bad reply: ${messageOf(error)}` };
  }
}
