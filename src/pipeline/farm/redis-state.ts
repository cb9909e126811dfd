/** All that one render keeps in Redis. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { BulkReader, extraConnection, type Address } from './connection.js';
import {
  callChannel,
  ignore,
  inputKey,
  mailboxKey,
  pack,
  PREFIX,
  readReport,
  reportChannel,
  slotKey,
  subscribe,
  VERSION,
  type Call,
  type Report,
  type Request,
} from './protocol.js';

const CLOSING_MILLISECONDS = 3000;
const KEPT_EVENTS = 100;

/** A job, and where to post it. */
export interface Parcel {
  readonly job: object;
  readonly queue: string;
  /** The job's field that many jobs share, if it has one. */
  readonly input: string | undefined;
}

/** A reference, a sampling map or a clip, which is stored once for all its jobs. */
interface Input {
  readonly id: string;
  /** Whether a job that uses this input has been posted since the last `renew`. */
  fresh: boolean;
}

export class RedisState {
  private readonly listener: Redis;
  private mailReader: BulkReader | undefined;
  private readonly queues = new Map<string, Queue>();
  private readonly inputs = new Map<object, Input>();
  private readonly mailboxes = new Set<string>();
  private readonly slots = new Map<string, { input?: object; queue: Queue; tickets: string[] }>();

  /** Stored keys expire `lifetime` milliseconds after their last renewal, in case this process dies. */
  constructor(
    private readonly redis: Redis,
    private readonly address: Address,
    private readonly lifetime: number,
  ) {
    this.listener = extraConnection(redis);
  }

  /** Renders are counted by their listening, so that the last to leave can clear Redis. */
  listen(hear: (report: Report) => void, isRender: boolean): Promise<void> {
    return subscribe(this.listener, reportChannel(this.address), readReport, hear, isRender);
  }

  subscribe<T>(
    channel: string,
    read: (value: unknown) => T,
    hear: (message: T) => void,
  ): Promise<void> {
    return subscribe(this.listener, channel, read, hear);
  }

  /** Gives the number of listeners that the message reached. */
  publish(channel: string, message: object): Promise<number> {
    return this.redis.publish(channel, JSON.stringify(message));
  }

  /** Gives the number of workers that the call reached. */
  callRoll(): Promise<number> {
    return this.publish(callChannel(this.address), { version: VERSION } satisfies Call);
  }

  /** Opens a slot. Commands keep their order, so a ticket may be issued without waiting for this. */
  async post(slot: string, { job, queue, input: field = '' }: Parcel): Promise<void> {
    const value = Reflect.get(job, field) as object | undefined;
    this.slots.set(slot, { input: value, queue: this.queueNamed(queue), tickets: [] });
    const isNew = value && !this.inputs.has(value);
    if (value)
      this.inputs.set(value, { id: this.inputs.get(value)?.id ?? randomUUID(), fresh: true });
    const request: Request = value
      ? { job: { ...job, [field]: undefined }, inputs: { [field]: this.inputs.get(value)!.id } }
      : { job, inputs: {} };
    const key = slotKey(slot);
    await Promise.all([
      isNew && this.store(value),
      this.redis.multi().rpush(key, pack(request)).pexpire(key, this.lifetime).exec(),
    ]);
  }

  /** Queues a slot for the next free worker. */
  async issue(slot: string, ticket: string): Promise<void> {
    const posted = this.slots.get(slot);
    posted?.tickets.push(ticket);
    await posted?.queue.add(slot, {}, { jobId: ticket });
  }

  firstReply(slot: string): Promise<Buffer | null> {
    return this.redis.lindexBuffer(slotKey(slot), 1);
  }

  /** Deletes a slot and its tickets. A worker that has replied removes the ticket that it held. */
  async withdraw(slot: string, replied = false): Promise<void> {
    const { queue, tickets: issued } = this.slots.get(slot)!;
    const tickets = replied && issued.length === 1 ? [] : issued;
    this.slots.delete(slot);
    // BullMQ will not remove a locked job, and a dead worker leaves its lock, so the locks are deleted first.
    const locks = tickets.map((ticket) => queue.toKey(`${ticket}:lock`));
    await Promise.all([
      this.redis.unlink(slotKey(slot), ...locks),
      ...tickets.map((ticket) => queue.remove(ticket, { removeChildren: false })),
    ]);
  }

  /** The tickets that no worker has taken, in the queues of these slots. */
  async waiting(slots: readonly string[]): Promise<Set<string>> {
    const queues = new Set(slots.flatMap((slot) => this.slots.get(slot)?.queue ?? []));
    const lists = await Promise.all([...queues].map((queue) => queue.getRanges(['wait'], 0, -1)));
    return new Set(lists.flat());
  }

  /** Extends the life of a slot, and says what it holds. */
  async renewSlot(slot: string): Promise<'gone' | 'open' | 'replied'> {
    const key = slotKey(slot);
    const [length] = await Promise.all([
      this.redis.llen(key),
      this.redis.pexpire(key, this.lifetime),
    ]);
    return length === 0 ? 'gone' : length === 1 ? 'open' : 'replied';
  }

  /** Opens a list to which a worker can append. Redis has no empty lists, so a blank item heads it. */
  openMailbox(): string {
    const id = randomUUID();
    const key = mailboxKey(id);
    this.mailboxes.add(id);
    this.redis.multi().rpush(key, '').pexpire(key, this.lifetime).exec().catch(ignore);
    return id;
  }

  /** The item that was appended `nth`, from 0. */
  mail(id: string, nth: number): Promise<Buffer | null> {
    return (this.mailReader ??= new BulkReader(this.redis)).item(mailboxKey(id), nth + 1);
  }

  closeMailbox(id: string): void {
    if (this.mailboxes.delete(id)) this.redis.unlink(mailboxKey(id)).catch(ignore);
  }

  /** Renews the mailboxes and the inputs in use, deletes other inputs, and stores again any that Redis has lost. */
  async renew(): Promise<void> {
    for (const id of this.mailboxes)
      this.redis.pexpire(mailboxKey(id), this.lifetime).catch(ignore);
    const used = new Set([...this.slots.values()].map(({ input }) => input));
    await Promise.all(
      [...this.inputs].map(async ([value, input]) => {
        const key = inputKey(input.id);
        if (!input.fresh && !used.has(value)) {
          this.inputs.delete(value);
          await this.redis.unlink(key);
          return;
        }
        input.fresh = false;
        if (!(await this.redis.pexpire(key, this.lifetime))) await this.store(value);
      }),
    );
  }

  async close(): Promise<void> {
    if (this.redis.status === 'ready') {
      await Promise.race([
        this.clear().catch(ignore),
        sleep(CLOSING_MILLISECONDS, 0, { ref: false }),
      ]);
    }
    for (const queue of this.queues.values()) queue.close().catch(ignore);
    this.listener.disconnect();
    this.mailReader?.close();
    this.redis.disconnect();
  }

  private queueNamed(name: string): Queue {
    const queue =
      this.queues.get(name) ??
      new Queue(name, {
        connection: this.redis,
        prefix: PREFIX,
        streams: { events: { maxLen: KEPT_EVENTS } },
        defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      }).on('error', ignore);
    this.queues.set(name, queue);
    return queue;
  }

  private async store(value: object): Promise<void> {
    const input = this.inputs.get(value);
    if (input) await this.redis.set(inputKey(input.id), pack(value), 'PX', this.lifetime);
  }

  /** The last render to leave also removes the queue, and whatever a killed render left. */
  private async clear(): Promise<void> {
    const { redis } = this;
    const inputs = [...this.inputs.values()].map(({ id }) => inputKey(id));
    this.inputs.clear();
    for (const id of this.mailboxes) this.closeMailbox(id);
    await Promise.all([
      ...[...this.slots.keys()].map((slot) => this.withdraw(slot)),
      ...inputs.map((key) => redis.unlink(key)),
    ]);
    await this.listener.unsubscribe();
    const [, others] = (await redis.pubsub('NUMSUB', reportChannel(this.address))) as [
      string,
      number,
    ];
    if (others > 0) return;
    // A render that starts just now finds its slots gone, as after a restart, and posts them again.
    for await (const keys of redis.scanStream({
      match: `${PREFIX}:*`,
      count: 1000,
    }) as AsyncIterable<string[]>) {
      if (keys.length > 0) await redis.unlink(keys);
    }
  }
}
