/** A worker: takes tickets from the farm, and runs their jobs on its threads. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { recent } from '../../cache/recent.js';
import { ARITHMETICS, type Arithmetic } from '../../engine/runner.js';
import { discard } from '../../kernel/backends/arena.js';
import { probeJob } from '../backends/probe.js';
import type { ThreadPool } from '../threads/pool.js';
import { checkedJob } from './checks.js';
import { addressOf, connect, extraConnection, placeOf, reportOutages } from './connection.js';
import {
  callChannel,
  asMessage,
  grantChannel,
  helpQueueOf,
  segmentQueueOf,
  subscribe,
  ignore,
  inputKey,
  messageOf,
  pack,
  PREFIX,
  queueOf,
  readCall,
  readRequest,
  reportChannel,
  slotKey,
  unpack,
  VERSION,
  type Reply,
  type Report,
} from './protocol.js';
import { checkedClipJob, readGrant } from './segment-job.js';
import { SegmentWorker } from './segment-worker.js';
import { removeAbandoned } from './worker-clip.js';

const KEPT_BYTES = 2 ** 28;
const KEPT_INPUTS = 64;

/**
 * A function that fetches a reference orbit, a sampling map or a clip for a worker, and caches the latest ones. It
 * gives undefined if Redis no longer has the input.
 */
export function inputFetcher(redis: Redis): (id: string) => Promise<unknown> {
  const kept = recent<Promise<unknown>>(KEPT_INPUTS, KEPT_BYTES);
  async function fetch(id: string): Promise<unknown> {
    let value: unknown;
    try {
      const packed = await redis.getBuffer(inputKey(id));
      if (!packed) return undefined;
      value = unpack(packed, 'shared');
      kept.set(id, Promise.resolve(value), packed.length);
      return value;
    } finally {
      if (value === undefined) kept.delete(id);
    }
  }
  return (id) => kept(id, () => fetch(id));
}

interface ServeOptions {
  readonly signal: AbortSignal;
  readonly onJoin: (name: string, place: string) => void;
  readonly note: (message: string) => void;
}

const LEAVING_MILLISECONDS = 1000;

/** Containers share host names and process numbers, so a random suffix tells workers apart. */
const freshName = (): string =>
  `${hostname()
    .replace(/[^\w.-]/g, '')
    .slice(0, 64)}-${randomBytes(3).toString('hex')}`;

/** A back end that cannot work should stop this worker, and not fail every job on the farm. */
async function tryThreads(pool: ThreadPool): Promise<void> {
  await pool.run(probeJob());
}

/** Checks a job, and gives the function that runs it. That gives nothing if the job is withdrawn meanwhile. */
type Accept = (
  job: unknown,
  slot: string,
) => () => Promise<{ result: object; backends: readonly string[] } | undefined>;

/** A function that gives the reply to a slot, or nothing if its job is no longer there. */
function answerer(
  store: Redis,
  worker: string,
): (slot: string, accept: Accept) => Promise<Reply | undefined> {
  const fetchInput = inputFetcher(store);
  return async (slot, accept) => {
    let stage = 'refused the job: ';
    try {
      const packed = await store.lindexBuffer(slotKey(slot), 0);
      if (!packed) return undefined;
      const request = readRequest(unpack(packed, 'shared'));
      const whole: Record<string, unknown> = { ...request.job };
      for (const [field, id] of Object.entries(request.inputs)) {
        whole[field] = await fetchInput(id);
        if (whole[field] === undefined) return undefined;
      }
      const run = accept(whole, slot);
      stage = '';
      const outcome = await run();
      return outcome && { worker, result: outcome.result, backends: outcome.backends };
    } catch (error) {
      return failureOf(worker, stage + messageOf(error));
    }
  };
}

const failureOf = (worker: string, cause: string): Reply => ({
  worker,
  failure: asMessage(cause),
});

/** Appends a reply to its slot, if the slot is still open. It also frees the reply's arrays. */
async function sendReply(store: Redis, slot: string, reply: Reply): Promise<void> {
  const packed = pack(reply);
  const parts: unknown[] = 'result' in reply ? Object.values(reply.result) : [];
  for (const part of parts) if (ArrayBuffer.isView(part)) discard(part);
  await store.rpushx(slotKey(slot), packed);
  discard(packed);
}

/** The fields of a BullMQ job that are used. `name` is the slot. */
interface Ticket {
  readonly name: string;
  readonly id?: string;
}

/** Works for every render on the farm, until the signal aborts. */
export async function serve(url: string, pool: ThreadPool, options: ServeOptions): Promise<void> {
  const { signal, note } = options;
  const [address, name] = [addressOf(url), freshName()];
  const redis = await connect(address, signal);
  reportOutages(redis, address, note);
  // Large values have their own connection, so that they never delay the answer to a roll call.
  const [store, listener] = [extraConnection(redis), extraConnection(redis)];
  const answer = answerer(store, name);
  const segments = new SegmentWorker({ name, url, redis, store, pool });
  const tickets = new Set<string>();
  const takers = new Map<string, Worker>();

  async function report(replied?: string): Promise<void> {
    if (redis.status !== 'ready') return;
    const threads = signal.aborted ? 0 : pool.threads;
    const gpu = pool.device !== undefined;
    const state: Report = { name, version: VERSION, threads, gpu, tickets: [...tickets], replied };
    await redis.publish(reportChannel(address), JSON.stringify(state)).catch(ignore);
  }

  async function deliver(slot: string, ticket: string, reply: Reply | undefined): Promise<void> {
    if (reply && 'failure' in reply) note(reply.failure);
    try {
      if (reply) await sendReply(store, slot, reply);
    } catch (error) {
      const cause = `cannot return a result: ${messageOf(error)}`;
      note(cause);
      await sendReply(store, slot, failureOf(name, cause)).catch(ignore);
    }
    tickets.delete(ticket);
    await report(reply && slot);
  }

  /**
   * A result is sent while its thread starts the next job, with at most one result in flight for each thread.
   */
  async function work({ name: slot, id: ticket = '' }: Ticket, accept: Accept): Promise<void> {
    tickets.add(ticket);
    void report();
    const reply = await answer(slot, accept);
    if (signal.aborted) return;
    chooseQueues();
    const delivered = deliver(slot, ticket, reply);
    if (tickets.size >= 2 * pool.threads) await delivered;
  }

  /**
   * A worker that has lost its GPU still serves the renders that are on the CPU. One that has a segment helps
   * with no other.
   */
  function chooseQueues(): void {
    for (const arithmetic of ARITHMETICS) {
      const isAble = arithmetic === 'cpu' || pool.device !== undefined;
      if (!isAble) takers.get(queueOf(arithmetic))?.pause(true).catch(ignore);
      const helper = takers.get(helpQueueOf(arithmetic));
      if (!isAble || segments.isBusy) helper?.pause(true).catch(ignore);
      else if (helper?.isPaused()) helper.resume().catch(ignore);
    }
  }

  function takeJobs(arithmetic: Arithmetic): void {
    for (const queue of [queueOf(arithmetic), helpQueueOf(arithmetic)]) {
      takeFrom(queue, pool.threads, (value) => {
        const job = checkedJob(value);
        return () => pool.runIn(arithmetic, job);
      });
    }
  }

  /** A segment uses all of the threads, so there is one at a time. */
  function takeSegments(): void {
    takeFrom(segmentQueueOf(name), 1, (value, slot) => {
      const job = checkedClipJob(value);
      return () => {
        const outcome = segments.run(job, slot);
        chooseQueues();
        return outcome;
      };
    });
  }

  function takeFrom(queue: string, concurrency: number, accept: Accept): void {
    // BullMQ's check for stalled jobs is off. The coordinator recovers lost jobs, since only it outlasts a
    // restart of Redis.
    const taker = new Worker(queue, (ticket) => work(ticket, accept), {
      connection: redis,
      prefix: PREFIX,
      concurrency,
      skipStalledCheck: true,
      drainDelay: 1,
      runRetryDelay: 250,
    });
    takers.set(queue, taker.on('error', ignore));
  }

  try {
    await Promise.all([tryThreads(pool), removeAbandoned()]);
    if (await pool.usesGpu()) takeJobs('gpu');
    takeJobs('cpu');
    takeSegments();
    await Promise.all([...takers.values()].map((taker) => taker.waitUntilReady()));
    await subscribe(listener, grantChannel(name), readGrant, (grant) => segments.hear(grant));
    await subscribe(listener, callChannel(address), readCall, ({ version }) => {
      if (version !== VERSION)
        note(
          `refusing the jobs of a render: it is version ${version}, and this is ${VERSION}. Install the same version on both`,
        );
      void report();
    });
    await report();
    options.onJoin(name, placeOf(address));
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    const closed = [...takers.values()].map((taker) => taker.close(true));
    const leaving = Promise.all([...closed, takers.size > 0 && report()]);
    const left = Promise.race([leaving, sleep(LEAVING_MILLISECONDS, 0, { ref: false })]);
    await Promise.all([left, segments.close()]);
    for (const connection of [redis, store, listener]) connection.disconnect();
  }
}
