/** The finished results that nothing is using, kept in case they are asked for again. */
import type { Node, NodeKind } from './node.js';

export interface Result<T = unknown, P = unknown> extends Node<T, never, P> {
  readonly value: T;
}

export class Memory {
  /** The results of each kind, least recently used first. */
  private readonly results = new Map<object, Result[]>();

  /** The most recently used result of `kind` that satisfies `fits`. */
  find<P, T>(
    kind: NodeKind<P, T, never>,
    fits: (result: Result<T, P>) => boolean,
  ): Result<T, P> | undefined {
    return ((this.results.get(kind) ?? []) as Result<T, P>[]).findLast(fits);
  }

  remove(result: Result): void {
    const results = this.results.get(result.kind)!;
    results.splice(results.indexOf(result), 1);
  }

  /** Adds a result, and evicts the oldest results of the same kind if the kind's limits are exceeded. */
  add(result: Result): void {
    const { kind } = result;
    const results = this.results.get(kind) ?? [];
    this.results.set(kind, results);
    results.push(result);
    const { bytes } = kind;
    const isTooLarge = (): boolean =>
      bytes !== undefined &&
      results.length > 1 &&
      results.reduce((sum, { value }) => sum + bytes.of(value), 0) > bytes.most;
    while (results.length > kind.kept || isTooLarge()) {
      const { value } = results.shift()!;
      kind.free?.(value);
    }
  }

  /** Frees the results that garbage collection would not free. */
  freeAll(): void {
    for (const results of this.results.values()) {
      if (!results[0]?.kind.free) continue;
      for (const { kind, value } of results.splice(0)) kind.free!(value);
    }
  }
}
