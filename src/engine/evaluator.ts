/**
 * Gives the results of nodes. Each comes from the first of these that has it:
 *
 *     a computation under way, or a result in use ─▶ memory ─▶ saved work ─▶ a new computation
 *
 * A computation asks for its own inputs, so those are never computed for a result that is found. Its jobs go
 * to the runner, and so to a thread, a GPU or a farm.
 */
import { GpuError } from '../kernel/backends/gpu/device.js';
import { inOrder } from './concurrency.js';
import type { Job, JobKind, JobResult, OnSteps } from './job.js';
import type { Batched, Node, NodeKind, Inherited, RenderContext } from './node.js';
import { Memory, Results, type Held } from './results.js';
import type { Machines, Runner } from './runner.js';
import type { SampleStore } from './samples.js';
import {
  Saver,
  type Checkpoints,
  type Interim,
  type SavedWork,
  type SaveListener,
} from './saver.js';

export interface Listener extends SaveListener {
  /** The number of frames done, with a fraction. */
  readonly progress?: (done: number, detail?: string) => void;
}

export interface EvaluatorOptions extends Listener, Omit<Inherited, 'advance'> {
  /** The number of frames in the render. */
  readonly count: number;
  /** The results of earlier renders, which this one adds to. */
  readonly memory?: Memory | undefined;
  readonly store?: SavedWork | undefined;
  readonly samples?: SampleStore | undefined;
}

/** A frame to evaluate. */
export interface Goal<T> {
  readonly node: Node<T>;
  /** Inputs that other frames may need too. Each is kept for as long as consecutive frames list it. */
  readonly shares: readonly Node[];
  /** The key to save the frame under. None if it is quick to make again from what its inputs save. */
  readonly savedAs?: string | undefined;
  /** True if its saved inputs should outlast its segment, as in a transition, which an edit of either shot changes. */
  readonly keepsInputs?: boolean | undefined;
  /** Called as the frame starts. Gives the frame's segment, if only videos need the frame. */
  interim?(): Interim | undefined;
}

type Pinned<T> = Goal<T> & { readonly unpin: () => void };

/** Some frames to evaluate in order. */
export interface Schedule<T> {
  readonly frames: readonly number[];
  /** Called once for each frame, shortly before it starts. */
  goalOf(frame: number): Goal<T>;
  /** Plans again for the machines that are left, after which `goalOf` may be called again. */
  replan(): void;
  /** How many frames may be under way, and how many should start together. */
  ahead(): number;
  readonly together: number;
}

/** Jobs differ in cost, so a short render is cut into this many for each thread. */
const JOBS_PER_THREAD = 16;

/** The nodes of one kind that will be computed in one call. */
interface Batch {
  readonly params: unknown[];
  readonly values: Promise<unknown[]>;
}

/** The state of one try at some frames. When a try ends, or its GPU is lost, what is left of its work stops. */
class Attempt {
  readonly results: Results;
  readonly batches = new Map<string, Batch>();
  hasEnded = false;

  constructor(
    readonly runner: Runner,
    readonly options: EvaluatorOptions,
    memory: Memory,
  ) {
    this.results = new Results(memory);
  }

  refuseIfEnded(): void {
    if (this.hasEnded) throw new Error('the render has ended');
  }
}

class Context implements RenderContext {
  readonly advance: Inherited['advance'];
  readonly watch: Inherited['watch'];
  readonly offer: Inherited['offer'];
  readonly sketchOf: Inherited['sketchOf'];
  readonly machines: Machines;
  readonly pieces: number;
  readonly isStill: boolean;
  readonly samples: SampleStore | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly saver: Saver | undefined,
    inherited: Inherited,
  ) {
    const { runner, options } = attempt;
    ({
      advance: this.advance,
      watch: this.watch,
      offer: this.offer,
      sketchOf: this.sketchOf,
    } = inherited);
    this.machines = runner;
    this.pieces = Math.ceil((JOBS_PER_THREAD * runner.threads) / options.count);
    this.isStill = options.count === 1;
    this.samples = options.samples;
  }

  with(changes: Partial<Inherited>): RenderContext {
    const { advance, watch, offer, sketchOf } = this;
    return new Context(this.attempt, this.saver, { advance, watch, offer, sketchOf, ...changes });
  }

  async run<K extends JobKind>(job: Job<K>, onSteps?: OnSteps): Promise<JobResult<K>> {
    this.attempt.refuseIfEnded();
    return this.attempt.runner.run(job, onSteps);
  }

  async use<T, R>(nodes: readonly Node<T>[], work: (values: T[]) => R | Promise<R>): Promise<R> {
    const all = nodes.map((node) => this.hold(node));
    try {
      return await work((await Promise.all(all.map(({ promise }) => promise))) as T[]);
    } finally {
      for (const held of all) this.attempt.results.release(held);
    }
  }

  get<T>(node: Node<T>): Promise<T> {
    return this.use([node], ([value]) => value!);
  }

  start(node: Node): void {
    this.attempt.results.release(this.hold(node));
  }

  async take<T>(node: Node<T>): Promise<T> {
    const { kind, params } = node;
    const compute = async (): Promise<T> => {
      if ('computeAll' in kind) return this.inBatch(kind, params);
      // The caller registers the node first, since its computation may ask for nodes too.
      await Promise.resolve();
      this.attempt.refuseIfEnded();
      return kind.compute(params, this);
    };
    const saving = this.saver && kind.saving?.(params, this);
    return saving ? this.saver.input(node.key, compute, saving) : compute();
  }

  has(node: Node): boolean {
    return this.attempt.results.has(node);
  }

  recall<P>(kind: NodeKind<P, unknown>, fits: (params: P) => boolean): P | undefined {
    const found = this.attempt.results.memory.find(kind, ({ node }) => fits(node.params as P));
    return found?.node.params as P | undefined;
  }

  checkpoints(identity: unknown): Checkpoints | undefined {
    return this.saver?.checkpoints(identity);
  }

  note(message: string): void {
    this.attempt.options.note?.(message);
  }

  private hold(node: Node): Held {
    return this.attempt.results.hold(node, () => this.take(node));
  }

  private async inBatch<T>(
    kind: Batched<unknown, T> & { name: string },
    params: unknown,
  ): Promise<T> {
    const { batches } = this.attempt;
    const { group, most = Infinity } = kind.batch(params);
    const name = `${kind.name} ${group}`;
    if ((batches.get(name)?.params.length ?? most) >= most) {
      const all: unknown[] = [];
      const values = Promise.resolve().then(() => {
        if (batches.get(name)?.params === all) batches.delete(name);
        this.attempt.refuseIfEnded();
        return kind.computeAll(all, this);
      });
      batches.set(name, { params: all, values });
    }
    const batch = batches.get(name)!;
    const place = batch.params.push(params) - 1;
    return (await batch.values)[place] as T;
  }
}

export class Evaluator {
  private readonly memory: Memory;
  private done = 0;

  constructor(
    private readonly runner: Runner,
    private readonly options: EvaluatorOptions = { count: 1 },
  ) {
    this.memory = options.memory ?? new Memory();
  }

  /** A context for work that belongs to no one frame. */
  context(): RenderContext {
    const attempt = new Attempt(this.runner, this.options, this.memory);
    const advance = (_: number, detail?: string): void => this.advance(0, detail);
    return new Context(attempt, this.saverFor(), { ...this.options, advance, watch: undefined });
  }

  /** Whether a frame is in the saved work. If so, saving new work will not evict it. */
  claim(savedAs: string): boolean {
    const { store } = this.options;
    return store?.claim(store.keyOf(savedAs)) ?? false;
  }

  /** Counts a further `share` of a frame as done, or several frames. */
  advance(share: number, detail?: string): void {
    this.done += share;
    // The rounding keeps a sum of shares from ending just short of a whole frame.
    const done = Math.round(this.done * 1e6) / 1e6;
    this.options.progress?.(done, this.options.count === 1 || share === 0 ? detail : undefined);
  }

  /** Yields each frame with its result, which the caller then owns. */
  async *stream<T>(schedule: Schedule<T>): AsyncGenerator<[number, T]> {
    const { frames } = schedule;
    const doneBefore = this.done;
    for (let given = 0; given < frames.length;) {
      try {
        for await (const result of this.attempt(frames.slice(given), schedule)) {
          given++;
          yield result;
        }
      } catch (error) {
        if (!(error instanceof GpuError) || !this.runner.abandonDevice) throw error;
        // All that lay on the GPU is lost, so the frames that have not been yielded start again.
        this.runner.abandonDevice(error);
        this.done = doneBefore + given;
        schedule.replan();
      }
    }
  }

  private async *attempt<T>(
    frames: readonly number[],
    schedule: Schedule<T>,
  ): AsyncGenerator<[number, T]> {
    const attempt = new Attempt(this.runner, this.options, this.memory);
    const pinned = (index: number): Pinned<T> | undefined => {
      if (index === frames.length) return undefined;
      const goal = schedule.goalOf(frames[index]!);
      return { ...goal, unpin: attempt.results.pin(goal.shares) };
    };
    // A frame's shares are pinned from the start of the frame before, so that there is no gap between them.
    let next = pinned(0);
    const kept = new Set<string>();
    const start = (index: number): Promise<T> => {
      const goal = next!;
      next = pinned(index + 1);
      const saver = this.saverFor(goal.interim?.());
      if (saver && goal.keepsInputs) for (const { key } of savedIn(goal.shares)) kept.add(key);
      if (saver) for (const { key } of retiring(goal, next)) if (!kept.has(key)) saver.retire(key);
      return this.evaluate(goal, attempt, saver).finally(goal.unpin);
    };
    try {
      const ahead = (): number => schedule.ahead();
      for await (const [index, result] of inOrder(frames.keys(), ahead, start, schedule.together))
        yield [frames[index]!, result];
    } finally {
      attempt.hasEnded = true;
      next?.unpin();
    }
  }

  private async evaluate<T>(
    goal: Pinned<T>,
    attempt: Attempt,
    saver: Saver | undefined,
  ): Promise<T> {
    let left = 1;
    const advance = (share: number, detail?: string): void => {
      if (attempt.hasEnded) return;
      this.advance(Math.min(share, left), detail);
      left -= Math.min(share, left);
    };
    const context = new Context(attempt, saver, { ...this.options, advance });
    // The shares are let go before the frame is saved, since the next frames may need their memory.
    const render = (): Promise<T> => context.take(goal.node).finally(goal.unpin);
    const result = await (saver && goal.savedAs ? saver.frame(goal.savedAs, render) : render());
    if (left > 1e-9) advance(left);
    return result;
  }

  private saverFor(interim?: Interim): Saver | undefined {
    const { store, count } = this.options;
    return store && new Saver(store, count === 1, this.options, interim);
  }
}

const savedIn = (nodes: readonly Node[] = []): Node[] =>
  nodes.filter(({ kind }) => 'saving' in kind);

/** The inputs that may have been saved, and that no frame after `goal` is known to need. */
function retiring<T>(goal: Goal<T>, next: Goal<T> | undefined): Node[] {
  if (goal.shares === next?.shares) return [];
  const staying = new Set(savedIn(next?.shares).map(({ key }) => key));
  return savedIn(goal.shares).filter(({ key }) => !staying.has(key));
}
