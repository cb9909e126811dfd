/** The finished results that nothing is using, kept in case they are asked for again. */
import type { Node, NodeKind } from './node.js';

export interface Result<T = unknown, P = unknown> extends Node<T, never, P> {
  readonly value: T;
}

export class Memory {
  /** For each kind, from the longest unused on. */
  private readonly results = new Map<object, Result[]>();

  /** The latest result of a kind that fits. */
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

  /** Frees the oldest results of its kind, if they no longer fit. */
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

  /** Frees the results that would not be collected by themselves. */
  freeAll(): void {
    for (const results of this.results.values()) {
      if (!results[0]?.kind.free) continue;
      for (const { kind, value } of results.splice(0)) kind.free!(value);
    }
  }
}
