/** A sequence of frames: planned a span at a time, rendered a few at once, and given in order. */
import type { Rendered } from '../output/sink.js';
import type { Frame } from '../timeline/frame.js';
import { inOrder } from './in-order.js';
import { renderFrame } from './one-frame.js';
import { causesIn, planFrames, type FramePlan } from './plan.js';
import { gpuRuleOf } from './references.js';
import type { Needs } from './rows.js';
import type { Order, Runner } from './runner.js';
import { Saver } from './saved/saver.js';
import type { Store } from './saved/store.js';
import { spansOf, type Span } from './spans.js';

interface Sequence {
  readonly count: number;
  frame(index: number): Frame;
  readonly needs: Needs;
  /** Whether zooms may be built from samples that their frames share. */
  readonly reuse?: boolean;
}

export interface Listener {
  /** The number of frames done, with a fraction. */
  progress?(done: number, detail?: string): void;
  note?(message: string): void;
}

/** Each frame's key. The saved ones are claimed first, so that saving new work cannot evict them. */
function claimFrames(
  { count, needs }: Sequence,
  { first, frames, digests }: Span,
  plans: ReadonlyMap<number, FramePlan>,
  store: Store,
  listener: Listener,
): string[] {
  // A density still is saved as its histogram, which serves any colors.
  if (count === 1 && frames[0]!.layers.every(({ value }) => value.mode !== 'escape')) return [];
  const keys = digests.map((digest, index) =>
    store.keyOf('frame', digest, needs.toSorted(), causesIn(plans.get(index))),
  );
  const found = [...keys.keys()].filter((index) => store.claim(keys[index]!));
  for (const index of found) plans.get(index)?.reuse?.skip();
  if (found.length > 0) {
    const among =
      frames.length === count ? `${count} frames` : `the ${frames.length} from frame ${first} on`;
    const amount = count === 1 ? 'the whole picture' : `${found.length} of ${among}`;
    listener.note?.(`resuming: found ${amount}`);
  }
  return keys;
}

/** Jobs differ in cost, so a short render is cut into this many for each thread. */
const JOBS_PER_THREAD = 16;
/** Frames are started ahead until each thread has this many pixels to work on. */
const PIXELS_AHEAD = 2 ** 21;

/** The sequence's frames, in order. Only with a `store` is any work saved or found. */
export async function* renderFrames(
  sequence: Sequence,
  runner: Runner,
  listener: Listener = {},
  store?: Store,
): AsyncGenerator<Rendered> {
  const { count, needs } = sequence;
  const { width, height } = sequence.frame(0).size;
  const ahead = (): number =>
    1 + Math.ceil(runner.threads * Math.min(2, PIXELS_AHEAD / (width * height)));
  let done = 0;
  const order: Order = {
    runner,
    needs,
    pieces: Math.ceil((JOBS_PER_THREAD * runner.threads) / count),
    advance(share, detail) {
      done += share;
      // The rounding keeps a sum of shares from ending just short of a whole frame.
      listener.progress?.(
        Math.round(done * 1e6) / 1e6,
        count === 1 || share === 0 ? detail : undefined,
      );
    },
    note: (message) => listener.note?.(message),
  };
  // Numbers are those of pixel centers, which only an exact frame has.
  const mayReuse = sequence.reuse === true && !needs.includes('numbers');
  const gpuPerturbs = await gpuRuleOf(runner);
  const tell = (detail?: string): void => order.advance(0, detail);
  for await (const span of spansOf(sequence, store !== undefined, tell)) {
    const plans = planFrames(span.frames, mayReuse, gpuPerturbs);
    const keys = store ? claimFrames(sequence, span, plans, store, listener) : [];
    const frames = inOrder(span.frames.entries(), ahead, ([index, frame]) => {
      const plan = plans.get(index);
      plans.delete(index);
      const saver = store && new Saver(store, count === 1, (message) => order.note(message));
      return renderFrame(frame, plan, keys[index], { ...order, saver });
    });
    for await (const [, rendered] of frames) yield rendered;
  }
}
