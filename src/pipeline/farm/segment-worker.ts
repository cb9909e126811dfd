/** A worker's side of segments: it tells each coordinator how its segment is getting on, and stops if it is unwanted. */
import type { Redis } from 'ioredis';
import type { ThreadPool } from '../threads/pool.js';
import { HelpedRunner } from './helped-runner.js';
import { ignore, pulseChannel, slotKey } from './protocol.js';
import { PATIENT_ROUNDS } from './roster.js';
import type {
  Clip,
  Grant,
  PlanJob,
  PlanResult,
  Pulse,
  SegmentJob,
  SegmentResult,
} from './segment-job.js';
import { WorkerClip } from './worker-clip.js';

const MOST_MILLISECONDS_BETWEEN_PULSES = 1000;
const KEPT_CLIPS = 4;

interface Means {
  readonly name: string;
  readonly url: string;
  readonly redis: Redis;
  /** The connection for large values. */
  readonly store: Redis;
  readonly pool: ThreadPool;
}

export class SegmentWorker {
  /** By id, least recently used first. */
  private readonly clips = new Map<string, WorkerClip>();
  private readonly closings = new Set<Promise<void>>();
  private running: { readonly clip: WorkerClip; readonly slot: string } | undefined;

  constructor(private readonly means: Means) {}

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** Gives nothing if the job is withdrawn, or its coordinator has gone. */
  async run(
    job: PlanJob | SegmentJob,
    slot: string,
  ): Promise<{ result: PlanResult | SegmentResult; backends: string[] } | undefined> {
    const clip = this.turnTo(job.clip);
    this.running = { clip, slot };
    try {
      return { result: await clip.run(job), backends: clip.runner.backends };
    } catch (error) {
      if (clip.isClosed) return undefined;
      this.drop(clip);
      throw error;
    } finally {
      this.running = undefined;
    }
  }

  hear({ clip, helpers }: Grant): void {
    this.clips.get(clip)?.runner.grant(helpers);
  }

  async close(): Promise<void> {
    for (const clip of this.clips.values()) this.drop(clip);
    await Promise.all(this.closings);
  }

  private turnTo(wanted: Clip): WorkerClip {
    const { clips } = this;
    const clip = clips.get(wanted.id) ?? this.open(wanted);
    clips.delete(wanted.id);
    for (const other of clips.values()) {
      if (clips.size >= KEPT_CLIPS) this.drop(other);
      else other.rest();
    }
    clips.set(wanted.id, clip);
    return clip;
  }

  private open(wanted: Clip): WorkerClip {
    const { url, pool, store } = this.means;
    const clip = new WorkerClip(wanted, new HelpedRunner(url, pool, wanted), store);
    const { patience } = wanted;
    const interval = Math.min(MOST_MILLISECONDS_BETWEEN_PULSES, patience / PATIENT_ROUNDS);
    let unheard = 0;
    const check = async (): Promise<void> => {
      const { running } = this;
      const slot = running?.clip === clip ? running.slot : undefined;
      const [isAlive, isWanted] = await Promise.all([
        this.isAlive(clip),
        slot && this.pulse(clip, slot),
      ]);
      unheard = isAlive ? 0 : unheard + interval;
      if (this.running !== running) return;
      // A coordinator may only be reconnecting, so a segment that is under way waits for it.
      if (slot ? !isWanted || unheard > patience : !isAlive) this.drop(clip);
    };
    const timer = setInterval(() => {
      if (clip.isClosed) clearInterval(timer);
      else if (this.means.redis.status === 'ready') check().catch(ignore);
    }, interval).unref();
    return clip;
  }

  /** A killed coordinator leaves its slots behind, but no longer listens. */
  private async isAlive({ clip }: WorkerClip): Promise<boolean> {
    const [, listeners] = await this.means.redis.pubsub('NUMSUB', pulseChannel(clip.id));
    return listeners !== 0;
  }

  /** Gives whether the job is still wanted. */
  private async pulse(clip: WorkerClip, slot: string): Promise<boolean> {
    const { name, redis } = this.means;
    const pulse: Pulse = { worker: name, ...clip.pulse };
    const [slots] = await Promise.all([
      redis.exists(slotKey(slot)),
      redis.publish(pulseChannel(clip.clip.id), JSON.stringify(pulse)),
    ]);
    return slots > 0;
  }

  private drop(clip: WorkerClip): void {
    if (clip.isClosed) return;
    this.clips.delete(clip.clip.id);
    const closing = clip.close().finally(() => this.closings.delete(closing));
    this.closings.add(closing);
  }
}
