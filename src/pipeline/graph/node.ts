/** A node names a result by all that determines it. Whoever needs the result asks an evaluator for the node. */
import { digestOf } from '../saved/keys.js';

/** How a result goes into the saved work: only if it was slow, unless `always`; and evicted first if it is `spare`. */
export interface Saving {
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
  /** Whether a result for other parameters will do as well. */
  serves?(known: Known<P, T>, wanted: P): boolean;
  /** How many results stay in memory while nothing uses them. Past the latest, they must fit in `bytes`. */
  readonly kept: number;
  readonly bytes?: { readonly most: number; of(value: T): number };
  /** True for results that are so small that they are kept from one render to the next. */
  readonly outlivesRender?: boolean;
  /** Undefined for a result that is never saved. */
  saving?(params: P, context: C): Saving | undefined;
  /** For a result whose memory is not collected by itself. It can be held only through `Evaluator.use`. */
  free?(value: T): void;
} & (
  | { compute(params: P, context: C): Promise<T> }
  /** For results that are cheaper together. Such a kind is never saved. */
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
