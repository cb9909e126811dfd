/** Follows the jobs that are out with workers, until each has a result or must be given back. */
import { randomUUID } from 'node:crypto';
import { discard } from '../../kernel/backends/arena.js';
import { pow } from '../../numeric/pow.js';
import { ignore, messageOf, readReply, unpack, type Report } from './protocol.js';
import type { Parcel, RedisState } from './redis-state.js';
import { PATIENT_ROUNDS, type Roster } from './roster.js';

const OVERDUE_FACTOR = 4;

/**
 * Whether a wait of so many patrol rounds is too long, beside the `longest` that has ended. A slow job cannot
 * be told from a hung one, so each further one of a job's `tries` gets twice the time.
 */
export const isOverdue = (rounds: number, longest: number, tries: number): boolean =>
  rounds > OVERDUE_FACTOR * Math.max(PATIENT_ROUNDS, longest) * pow(2, tries - 1);

/** A job to post, and how to take its result. */
export interface Order<R> extends Parcel {
  /** Jobs of one kind should take about as long. If a job has no kind, its poster sees to a hung or silent worker. */
  readonly kind?: string;
  /** Where the result's arrays are put. */
  readonly memory: 'own' | 'shared';
  /** Throws if the value is not what the job calls for. */
  checked(value: unknown): R;
}

export type Ending<R> =
  | { readonly result: R }
  | { readonly failure: string }
  /** Recalled, or lost by Redis. This does not count as a failure of the job. */
  | { readonly returned: true };

interface Posting {
  readonly slot: string;
  readonly order: Order<unknown>;
  end(ending: Ending<unknown>): void;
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
  private readonly longest = new Map<string, number>();

  /** The back ends that gave each result are added to `backends`. */
  constructor(
    private readonly state: RedisState,
    private readonly backends: Set<string>,
  ) {}

  get count(): number {
    return this.open.size;
  }

  /** Returns a function that takes the job back. */
  add<R>(order: Order<R>, end: (ending: Ending<R>) => void): () => void {
    const posting = { slot: randomUUID(), order, end, tickets: 0, held: 0, missed: 0 };
    this.open.set(posting.slot, posting);
    this.attend(posting, this.state.post(posting.slot, order));
    this.issue(posting);
    return () => this.end(posting, { returned: true });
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
  async patrol(roster: Roster): Promise<void> {
    const held = roster.tickets;
    const postings = [...this.open.values()];
    const [waiting, ...states] = await Promise.all([
      this.state.waiting([...this.open.keys()]),
      ...postings.map(({ slot }) => this.state.renewSlot(slot)),
    ]);
    postings.forEach((posting, n) => {
      if (!this.open.has(posting.slot)) return;
      const ticket = ticketOf(posting);
      if (states[n] === 'replied') this.attend(posting, this.collect(posting));
      else if (states[n] === 'gone') this.end(posting, { returned: true });
      else if (held.has(ticket)) this.watchHeld(posting);
      else if (waiting.has(ticket)) posting.missed = 0;
      else this.watchMissing(posting, roster);
    });
  }

  /** Forgets every job. */
  clear(): void {
    this.open.clear();
  }

  /** An overdue job goes to another worker too. */
  private watchHeld(posting: Posting): void {
    const { kind } = posting.order;
    posting.missed = 0;
    if (kind && isOverdue(++posting.held, this.longest.get(kind) ?? 0, posting.tickets))
      this.issue(posting);
  }

  private watchMissing(posting: Posting, roster: Roster): void {
    const { holder } = posting;
    if (holder === undefined || roster.has(holder)) {
      if (++posting.missed > PATIENT_ROUNDS) this.end(posting, { returned: true });
    } else if (posting.order.kind)
      this.end(posting, { failure: `worker ${holder} stopped while it ran the job` });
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
    const { kind } = posting.order;
    const ending = endingOf(posting.order, bytes, this.backends);
    discard(bytes);
    if (kind && 'result' in ending)
      this.longest.set(kind, Math.max(posting.held, this.longest.get(kind) ?? 0));
    this.end(posting, ending);
  }

  /** Fails the job if Redis refuses a command for it, as it does when its memory is full. */
  private attend(posting: Posting, work: Promise<void>): void {
    work.catch((error: unknown) =>
      this.end(posting, { failure: `Redis said: ${messageOf(error)}` }),
    );
  }

  private end(posting: Posting, ending: Ending<unknown>): void {
    if (!this.open.delete(posting.slot)) return;
    this.state.withdraw(posting.slot, 'result' in ending).catch(ignore);
    posting.end(ending);
  }
}

function endingOf<R>(order: Order<R>, bytes: Buffer, backends: Set<string>): Ending<R> {
  let sender = 'a worker';
  try {
    const reply = readReply(unpack(bytes, order.memory));
    sender = `worker ${reply.worker}`;
    if ('failure' in reply) return { failure: `${sender}: ${reply.failure}` };
    const result = order.checked(reply.result);
    for (const backend of reply.backends) backends.add(backend);
    return { result };
  } catch (error) {
    return { failure: `${sender} sent a bad reply: ${messageOf(error)}` };
  }
}
