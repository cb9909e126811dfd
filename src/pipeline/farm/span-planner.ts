/** Plans a clip's spans for the coordinator. One that has no threads leaves even that to its workers. */
import { digestOf } from '../../cache/digest.js';
import {
  plannedSpans,
  resumingNote,
  type PlannedSpan,
  type Saving,
  type Sequence,
} from '../../clip/frames.js';
import { endOf, segmentsOf, type FrameRange } from '../../clip/segments.js';
import type { Listener } from '../../engine/evaluator.js';
import type { Farm } from './farm.js';
import type { Postings } from './postings.js';
import { segmentQueueOf, type Report } from './protocol.js';
import { checkedPlan, type Clip, type PlanJob, type PlanResult } from './segment-job.js';
import { planSpan } from './segment-writer.js';

/** A span whose saved segments have been restored. */
export interface Span extends FrameRange {
  /** Of its frames' keys. */
  readonly digest: string;
  planHere(): Promise<PlannedSpan>;
}

interface Setting {
  readonly sequence: Sequence;
  readonly saving: Saving | undefined;
  readonly listener: Required<Listener>;
  readonly postings: Postings;
  /** The workers that can take segments. */
  able(): readonly Report[];
  bar(worker: string, cause: string): void;
}

/** A span that the workers are asked to plan. */
interface Question {
  readonly job: PlanJob;
  readonly asked: Set<string>;
  readonly answer: (result: PlanResult | undefined) => void;
}

const spanOf = (planned: PlannedSpan): Span => ({
  first: planned.first,
  count: planned.count,
  digest: digestOf(planned.keys),
  planHere: () => Promise.resolve(planned),
});

export class SpanPlanner {
  private question: Question | undefined;

  constructor(
    private readonly farm: Farm,
    private readonly clip: Clip,
    private readonly setting: Setting,
  ) {}

  async *spans(): AsyncGenerator<Span> {
    const { farm } = this;
    const { sequence, listener, saving } = this.setting;
    // A plan may show that GPUs cannot render the clip, and only the coordinator can give them up.
    if (farm.ownThreads > 0 || this.clip.arithmetic === 'gpu') {
      for await (const planned of plannedSpans(sequence, farm, listener, saving))
        yield spanOf(planned);
      return;
    }
    for (let { first } = sequence; first < endOf(sequence);) {
      const result = await this.fromWorkers(first);
      const span = result
        ? await this.restored(first, result)
        : spanOf(await planSpan(sequence, first, farm, listener, saving));
      yield span;
      first = endOf(span);
    }
  }

  /**
   * Every able worker is asked, since each needs the plan anyway. The first answer is used, so a worker that
   * hangs or stops delays nothing.
   */
  ask(): void {
    const { question, setting } = this;
    if (!question) return;
    const { job, asked, answer } = question;
    const able = setting.able();
    if (able.length === 0) answer(undefined);
    for (const { name } of able.filter((worker) => !asked.has(worker.name))) {
      asked.add(name);
      const queue = segmentQueueOf(name);
      const checked = (value: unknown): PlanResult => checkedPlan(job, value);
      setting.postings.add({ job, queue, input: 'clip', memory: 'own', checked }, (ending) => {
        if ('result' in ending) answer(ending.result);
        else if ('failure' in ending) setting.bar(name, ending.failure);
        else asked.delete(name);
      });
    }
  }

  /** Gives nothing if no worker is able. */
  private fromWorkers(span: number): Promise<PlanResult | undefined> {
    return new Promise<PlanResult | undefined>((answer) => {
      this.question = { job: { kind: 'plan', clip: this.clip, span }, asked: new Set(), answer };
      this.ask();
    }).finally(() => (this.question = undefined));
  }

  private async restored(first: number, { keys, remarks }: PlanResult): Promise<Span> {
    const { sequence, listener, saving } = this.setting;
    const range = { first, count: keys.length };
    for (const note of remarks.notes) listener.note(note);
    const videos = saving?.videos;
    await videos?.restore(first, keys);
    const found = [...segmentsOf(sequence, range)]
      .filter((segment) => videos?.lacks(segment.first) === false)
      .reduce((sum, { count }) => sum + count, 0);
    if (found > 0) {
      listener.found(found);
      listener.note(resumingNote(found, first - sequence.first, range.count, sequence.count));
    }
    // The segments must not be restored, or counted as found, a second time.
    const again = saving && {
      store: saving.store,
      videos: {
        restore: () => Promise.resolve(),
        lacks: () => true,
        interimOf: (frameNumber: number) => videos?.interimOf(frameNumber),
      },
    };
    let planned: Promise<PlannedSpan> | undefined;
    return {
      ...range,
      digest: digestOf(keys),
      planHere: () => (planned ??= planSpan(sequence, first, this.farm, listener, again)),
    };
  }
}
