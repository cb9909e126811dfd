/** A node names a result by all that determines it. Whoever needs the result asks an evaluator for the node. */
import { digestOf } from '../saved/keys.js';

/**
 * How a result is saved. It is saved only if it was slow to compute, unless `always` is set. A `spare`
 * result is evicted first.
 */
export interface SavePolicy {
  readonly always?: boolean;
  readonly spare?: boolean;
}

/** The parameters of a result that exists, or is being computed. */
export interface Known<P, T> {
  readonly params: P;
  readonly value?: T;
}

/** One kind of result. `C` is the context of the render that asks for it. */
export type NodeKind<P, T, C> = {
  readonly name: string;
  /** The part of the parameters that determines the result, if that is not all of them. */
  identity?(params: P): unknown;
  /** Whether a known result, computed for other parameters, can be used for the `wanted` ones. */
  serves?(known: Known<P, T>, wanted: P): boolean;
  /** How many unused results stay in memory. All but the latest are evicted as needed to fit in `bytes`. */
  readonly kept: number;
  readonly bytes?: { readonly most: number; of(value: T): number };
  /** True for results that are so small that they are kept from one render to the next. */
  readonly outlivesRender?: boolean;
  /** Undefined for a result that is never saved. */
  saving?(params: P, context: C): SavePolicy | undefined;
  /**
   * Frees a result that garbage collection does not. Such a result can be held only through
   * `Evaluator.use`.
   */
  free?(value: T): void;
} & (
  | { compute(params: P, context: C): Promise<T> }
  /** For results that are cheaper to compute in a batch. Such a kind is never saved. */
  | { computeAll(params: readonly P[], context: C): Promise<T[]> }
);

export interface Node<T, C, P = unknown> {
  readonly kind: NodeKind<P, T, C>;
  readonly params: P;
  /** Equal for nodes that have the same result. */
  readonly key: string;
}

export const keyOf = ({ name }: { readonly name: string }, identity: unknown): string =>
  digestOf([name, identity]);

export function nodeOf<P, T, C>(kind: NodeKind<P, T, C>, params: P): Node<T, C, P> {
  return { kind, params, key: keyOf(kind, kind.identity?.(params) ?? params) };
}
