/** The results of nodes that are in memory. Each is counted while it is held, and then kept or freed. */
import type { Node } from './node.js';

interface Result {
  readonly node: Node;
  readonly value: unknown;
}

/** The finished results that nothing holds, kept in case they are asked for again. */
export class Memory {
  /** The results of each kind, least recently used first. */
  private readonly results = new Map<object, Result[]>();

  /** The most recently used result of `kind` that `fits`. */
  find(kind: object, fits: (result: Result) => boolean): Result | undefined {
    return this.results.get(kind)?.findLast(fits);
  }

  remove(result: Result): void {
    const results = this.results.get(result.node.kind)!;
    results.splice(results.indexOf(result), 1);
  }

  /** Adds a result, and evicts the oldest of its kind as far as the kind's limits require. */
  add(result: Result): void {
    const { kind } = result.node;
    const { kept = 0, bytes } = kind;
    const others = this.results.get(kind)?.filter(({ node }) => node.key !== result.node.key);
    const results = [...(others ?? []), result];
    const isTooLarge = (): boolean =>
      bytes !== undefined &&
      results.length > 1 &&
      results.reduce((sum, { value }) => sum + bytes.of(value), 0) > bytes.most;
    while (results.length > kept || isTooLarge()) results.shift();
    this.results.set(kind, results);
  }
}

const BETWEEN_RENDERS = new Memory();

/** A result that is in use, or is being computed. */
export interface Held {
  readonly node: Node;
  readonly promise: Promise<unknown>;
  result?: Result;
  hasFailed?: true;
  holders: number;
}

/** Holds a node's result from the moment that anything computes it. `count` lists want that. */
interface Pin {
  count: number;
  held: Held | undefined;
}

const willDo = (wanted: Node, { node, value }: Partial<Result> & { node: Node }): boolean =>
  node.kind === wanted.kind &&
  (node.key === wanted.key ||
    wanted.kind.serves?.({ params: node.params, value }, wanted.params) === true);

export class Results {
  private readonly held = new Map<string, Held>();
  private readonly pins = new Map<string, Pin>();
  /** Frames may share a long list of nodes, which is then pinned only once. */
  private readonly lists = new WeakMap<readonly Node[], { pinners: number }>();

  /** Renders that share a `memory` share their finished results, but never wait for one another. */
  constructor(readonly memory: Memory) {}

  has(node: Node): boolean {
    return (this.inUse(node) ?? this.remembered(node)) !== undefined;
  }

  /** Finds the node's result, or else starts `compute`. The caller must release it. */
  hold(node: Node, compute: () => Promise<unknown>): Held {
    const isShared = node.kind.isShared?.(node.params) ?? true;
    const found = isShared ? (this.inUse(node) ?? this.revived(node)) : undefined;
    const held = found ?? this.computing(node, compute());
    held.holders++;
    if (isShared) {
      this.held.set(held.node.key, held);
      this.attach(this.pins.get(node.key), held);
    }
    return held;
  }

  release(held: Held): void {
    const { node, result } = held;
    if (--held.holders > 0 || !result) return;
    this.forget(held);
    if (node.kind.free) node.kind.free(result.value);
    else this.memoryFor(node).add(result);
  }

  /** Keeps the nodes' results, without starting them, until the returned function is called. */
  pin(nodes: readonly Node[]): () => void {
    const list = this.lists.get(nodes) ?? { pinners: 0 };
    this.lists.set(nodes, list);
    if (list.pinners++ === 0) for (const node of nodes) this.pinOne(node);
    let isPinned = true;
    return () => {
      if (isPinned && --list.pinners === 0) for (const node of nodes) this.unpinOne(node);
      isPinned = false;
    };
  }

  private pinOne({ key }: Node): void {
    const pin = this.pins.get(key) ?? { count: 0, held: undefined };
    if (pin.count++ === 0) this.pins.set(key, pin);
    if (!pin.held || pin.held.hasFailed) this.attach(pin, this.held.get(key));
  }

  private unpinOne({ key }: Node): void {
    const pin = this.pins.get(key)!;
    if (--pin.count > 0) return;
    this.pins.delete(key);
    if (pin.held) this.release(pin.held);
  }

  private attach(pin: Pin | undefined, held: Held | undefined): void {
    if (!pin || !held || (pin.held && !pin.held.hasFailed)) return;
    pin.held = held;
    held.holders++;
  }

  private memoryFor({ kind }: Node): Memory {
    return kind.outlivesRender ? BETWEEN_RENDERS : this.memory;
  }

  private inUse(node: Node): Held | undefined {
    const pinned = this.pins.get(node.key)?.held;
    const held = pinned && !pinned.hasFailed ? pinned : this.held.get(node.key);
    if (held ?? !node.kind.serves) return held;
    return [...this.held.values()].find((other) => willDo(node, other.result ?? other));
  }

  private remembered(node: Node): Result | undefined {
    return this.memoryFor(node).find(node.kind, (result) => willDo(node, result));
  }

  private revived(node: Node): Held | undefined {
    const result = this.remembered(node);
    if (!result) return undefined;
    if (!node.kind.isConstant) this.memoryFor(node).remove(result);
    return { node: result.node, promise: Promise.resolve(result.value), result, holders: 0 };
  }

  /** The computation counts as a holder, so its result is still kept or freed if every asker has failed. */
  private computing(node: Node, promise: Promise<unknown>): Held {
    const held: Held = { node, promise, holders: 1 };
    promise.then(
      (value) => {
        held.result = { node, value };
        this.release(held);
      },
      () => {
        // A failure is not remembered, so the next asker tries again.
        held.hasFailed = true;
        this.forget(held);
      },
    );
    return held;
  }

  private forget(held: Held): void {
    if (this.held.get(held.node.key) === held) this.held.delete(held.node.key);
  }
}
