/**
 * Gives the results of nodes. Each comes from the first of these that has it:
 *
 *     a computation under way, or a result in use ─▶ memory ─▶ saved work ─▶ a new computation
 *
 * A computation asks the same evaluator for its own inputs, so those are never computed for a result that is found.
 */
import { Memory, type Result } from './memory.js';
import type { Node, SavePolicy } from './node.js';

/** What an evaluator needs of a render's context. */
export interface Context {
  readonly saver?: {
    setUp<T>(key: string, compute: () => Promise<T>, saving: SavePolicy): Promise<T>;
  };
}

/** A result that is in use, or is being computed. */
interface Held {
  readonly node: Node<unknown, never>;
  readonly promise: Promise<unknown>;
  result?: Result;
  holders: number;
}

const BETWEEN_RENDERS = new Memory();

export class Evaluator<C extends Context> {
  private readonly held = new Map<string, Held>();
  private isClosed = false;

  /** Evaluators that share a `memory` share their finished results, but never wait for one another. */
  constructor(private readonly memory = new Memory()) {}

  /** Whether asking for the node would start no work. */
  has(node: Node<unknown, C>): boolean {
    return (this.inUse(node) ?? this.remembered(node)) !== undefined;
  }

  /** Returns a node's result. Only for kinds without `free`, since the result is released at once. */
  get<T>(node: Node<T, C>, context: C): Promise<T> {
    return this.use([node], context, ([value]) => value!);
  }

  /** Passes the nodes' results to `work`. No result is freed until `work` has ended. */
  async use<T, R>(
    nodes: readonly Node<T, C>[],
    context: C,
    work: (values: T[]) => R | Promise<R>,
  ): Promise<R> {
    if (this.isClosed) throw new Error('the render has ended');
    const batches = new Map<object, Batch<T>>();
    const all = nodes.map((node) => this.hold(node, () => start(node, context, batches)));
    try {
      return await work((await Promise.all(all.map(({ promise }) => promise))) as T[]);
    } finally {
      for (const held of all) this.release(held);
    }
  }

  /** Frees the results that need freeing, including any on a lost GPU, and refuses further work. */
  close(): void {
    this.isClosed = true;
    this.memory.freeAll();
  }

  private memoryFor({ kind }: Node<unknown, never>): Memory {
    return kind.outlivesRender ? BETWEEN_RENDERS : this.memory;
  }

  private inUse({ key, kind, params }: Node<unknown, C>): Held | undefined {
    if (this.held.has(key) || !kind.serves) return this.held.get(key);
    return [...this.held.values()].find(
      ({ node, result }) => node.kind === kind && kind.serves!(result ?? node, params),
    );
  }

  private remembered(node: Node<unknown, C>): Result | undefined {
    const { key, kind, params } = node;
    return this.memoryFor(node).find(
      kind,
      (result) => result.key === key || kind.serves?.(result, params) === true,
    );
  }

  private hold(node: Node<unknown, C>, compute: () => Promise<unknown>): Held {
    const held = this.inUse(node) ?? this.revived(node) ?? this.computing(node, compute());
    this.held.set(held.node.key, held);
    held.holders++;
    return held;
  }

  private revived(node: Node<unknown, C>): Held | undefined {
    const result = this.remembered(node);
    if (!result) return undefined;
    this.memoryFor(node).remove(result);
    return { node: result, promise: Promise.resolve(result.value), result, holders: 0 };
  }

  /** The computation counts as a holder, so its result is still cached or freed if every caller has failed. */
  private computing(node: Node<unknown, C>, promise: Promise<unknown>): Held {
    const held: Held = { node, promise, holders: 1 };
    promise.then(
      (value) => {
        held.result = { ...node, value };
        this.release(held);
      },
      // A failure is not remembered, so the next asker tries again.
      () => this.held.delete(node.key),
    );
    return held;
  }

  private release(held: Held): void {
    const { node, result } = held;
    if (--held.holders > 0 || !result) return;
    this.held.delete(node.key);
    if (this.isClosed && node.kind.free) node.kind.free(result.value);
    else this.memoryFor(node).add(result);
  }
}

/** The missing nodes of one kind that are computed together. */
interface Batch<T> {
  readonly params: unknown[];
  readonly values: Promise<T[]>;
}

/** Defers the computation until the caller has registered the node, since it may call the evaluator again. */
async function start<T, C extends Context>(
  { kind, params, key }: Node<T, C>,
  context: C,
  batches: Map<object, Batch<T>>,
): Promise<T> {
  if ('computeAll' in kind) {
    const all: unknown[] = [];
    if (!batches.has(kind))
      batches.set(kind, {
        params: all,
        values: Promise.resolve().then(() => kind.computeAll(all, context)),
      });
    const batch = batches.get(kind)!;
    const place = batch.params.push(params) - 1;
    return (await batch.values)[place]!;
  }
  await Promise.resolve();
  const saving = context.saver && kind.saving?.(params, context);
  const compute = (): Promise<T> => kind.compute(params, context);
  return saving ? context.saver.setUp(key, compute, saving) : compute();
}
