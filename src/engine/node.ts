/** Work is a graph of nodes. A node names a result by all that determines it, and an evaluator gives the result. */
import { digestOf } from '../cache/digest.js';
import type { Formats, FrameBuffer } from '../image/frame-buffer.js';
import type { Tile } from '../image/tile.js';
import type { Size } from '../numeric/size.js';
import type { Job, JobKind, JobResult, OnSteps } from './job.js';
import type { Machines } from './runner.js';
import type { SampleStore } from './samples.js';
import type { Checkpoints } from './saver.js';

/** How a result is saved: only if it was slow to compute, unless `always` is set. A `spare` one is evicted first. */
export interface SavePolicy {
  readonly always?: boolean;
  readonly spare?: boolean;
}

/** One kind of result, of type `T`, for parameters of type `P`. Nodes among the parameters are its inputs. */
export type NodeKind<P, T> = {
  readonly name: string;
  /** The part of the parameters that determines the result, if not all of them. A string is not hashed. */
  identity?(params: P): unknown;
  /** Whether a result for the `known` parameters, which may still be on its way, will do for the `wanted`. */
  serves?(known: { readonly params: P; readonly value?: T }, wanted: P): boolean;
  /** False for a result that its asker hands on or changes. */
  isShared?(params: P): boolean;
  /** Undefined for a result that is never saved. */
  saving?(params: P, context: RenderContext): SavePolicy | undefined;
  /** Frees a result as soon as nothing holds it. */
  free?(value: T): void;
  /** For a kind without `free`: how many results stay in memory when nothing holds them. */
  readonly kept?: number;
  /** All of those but the latest are evicted as needed to fit in this. */
  readonly bytes?: { readonly most: number; of(value: T): number };
  /** True if no user changes a kept result, so that several renders may hold it at once. */
  readonly isConstant?: boolean;
  /** True for results so small that they are kept from one render to the next. */
  readonly outlivesRender?: boolean;
} & ({ compute(params: P, context: RenderContext): Promise<T> } | Batched<P, T>);

/** For results that are cheaper together: nodes that are asked for in the same turn are computed in one call. */
export interface Batched<P, T> {
  /** Only nodes of the same `group` share a call, and at most `most` of them. */
  batch(params: P): { readonly group: string; readonly most?: number };
  computeAll(params: readonly P[], context: RenderContext): Promise<T[]>;
}

export class Node<T = unknown, P = unknown> {
  private digest: string | undefined;

  constructor(
    readonly kind: NodeKind<P, T>,
    readonly params: P,
  ) {}

  /** Equal for nodes that have the same result. */
  get key(): string {
    if (this.digest) return this.digest;
    const identity = this.kind.identity?.(this.params) ?? this.params;
    const name = typeof identity === 'string' ? identity : digestOf(identity);
    return (this.digest = `${this.kind.name} ${name}`);
  }

  /** An input enters the key of another node through its own key. */
  toJSON(): string {
    return this.key;
  }
}

/** A picture that is still being rendered. */
export interface PictureUpdate {
  /** The whole picture's buffer, in which the rows of `tile` are new. It is valid only during the call. */
  readonly buffer: FrameBuffer;
  readonly tile: Tile;
  /** The share of the work that is done. */
  readonly done: number;
  /** The samples so far, if the picture has a number of them. */
  readonly samples?: number;
}

/** Renders a picture from the samples that it has so far. Gives nothing if it has none, or is finishing. */
export type PictureSoFar = (formats: Formats) => Promise<FrameBuffer | undefined>;

/** What a context passes down to the inputs of a node. */
export interface Inherited {
  /** Reports that a further `share` of the frame is done. */
  readonly advance: (share: number, detail?: string) => void;
  /** Shows a picture while it is rendered. */
  readonly watch?: ((update: PictureUpdate) => void | Promise<void>) | undefined;
  /** Hears of a picture that improves as a whole while it is rendered, and can be asked for at any time. */
  readonly offer?: ((soFar: PictureSoFar) => void) | undefined;
  /** Set for a rough sketch of a picture of this size. Results that are near enough may then stand in. */
  readonly sketchOf?: Size | undefined;
}

/** All that a node's computation can ask of the evaluator. */
export interface RenderContext extends Inherited {
  readonly machines: Machines;
  /** The least number of jobs to cut a picture into, so that no thread is idle. */
  readonly pieces: number;
  /** Whether the render has just one frame. */
  readonly isStill: boolean;
  /** Where to find and keep samples, if the render does so. */
  readonly samples: SampleStore | undefined;
  run<K extends JobKind>(job: Job<K>, onSteps?: OnSteps): Promise<JobResult<K>>;
  /** Passes the nodes' results to `work`. None is freed until `work` has ended. */
  use<T, R>(nodes: readonly Node<T>[], work: (values: T[]) => R | Promise<R>): Promise<R>;
  /** The result of a node whose kind has no `free`. */
  get<T>(node: Node<T>): Promise<T>;
  /** A result of the caller's own, which the evaluator neither shares nor frees. */
  take<T>(node: Node<T>): Promise<T>;
  /** Starts a node early. Its result waits only if a frame lists the node among its `shares`. */
  start(node: Node): void;
  /** Whether asking for the node would start no work. */
  has(node: Node): boolean;
  /** The parameters of the latest result in memory that `fits`. */
  recall<P>(kind: NodeKind<P, unknown>, fits: (params: P) => boolean): P | undefined;
  /** Where to save unfinished work that `identity` determines. Undefined if the render saves nothing. */
  checkpoints(identity: unknown): Checkpoints | undefined;
  note(message: string): void;
  with(changes: Partial<Inherited>): RenderContext;
}

/** A context for an input that is this `share` of the work, and is not the picture that is being watched. */
export const partOfWork = (context: RenderContext, share: number): RenderContext =>
  context.with({
    advance: (done, detail) => context.advance(share * done, detail),
    watch: undefined,
  });

/** For a small result that takes orbits, such as a probe's. It is saved wherever samples are kept. */
export const savedWithSamples = (_: unknown, { samples }: RenderContext): SavePolicy | undefined =>
  samples && { always: samples.keepsAll };
