/** Decides which deep frames share a reference orbit, and computes each such orbit once. */
import { log2 } from '../numeric/wide.js';
import { offsetBetween } from '../render/camera.js';
import type { Reference, ReferenceRequest } from '../render/deep/reference.js';
import { dynamicsKey } from '../render/dynamics.js';
import { needsPerturbation, pixelSize } from '../timeline/depth.js';
import type { EscapePicture, Size } from '../timeline/frame.js';
import type { Order, Runner } from './runner.js';

/** A reference serves views whose centers are within this many of their pixels. */
const SHARING_PIXELS = 2 ** 13;

/** A reference that some frames have in common. It is freed with the last of them. */
export class SharedReference {
  private reference: Promise<Reference> | undefined;

  /** `request` is final once the whole clip has been planned. */
  constructor(public request: ReferenceRequest) {}

  /** Widens this to serve `other` too, if their centers are near enough. */
  admit(other: ReferenceRequest): boolean {
    const [deeper, wider] =
      other.finest < this.request.finest ? [other, this.request] : [this.request, other];
    const { re, im } = offsetBetween(deeper.center, wider.center, wider.finest);
    if (!(Math.hypot(re, im) < SHARING_PIXELS)) return false;
    const iterations = Math.max(deeper.dynamics.iterations, wider.dynamics.iterations);
    this.request = { ...deeper, dynamics: { ...deeper.dynamics, iterations } };
    return true;
  }

  get(order: Order): Promise<Reference> {
    const onSteps = (steps: number): void =>
      order.advance(0, `reference orbit: ${steps.toLocaleString('en')} steps`);
    const job = { kind: 'reference', ...this.request } as const;
    const compute = (): Promise<Reference> => order.runner.run<'reference'>(job, onSteps);
    return (this.reference ??= order.saver?.setUp(job, compute) ?? compute());
  }
}

export function requestOf({ dynamics, view }: EscapePicture, size: Size): ReferenceRequest {
  return { dynamics, center: view.center, finest: Math.floor(log2(pixelSize(view, size))) };
}

/** Whether a GPU will perturb a picture. Its floats need that long before doubles do. */
export type GpuRule = (picture: EscapePicture, size: Size) => boolean;

export async function gpuRuleOf(runner: Runner): Promise<GpuRule> {
  if (!(await runner.usesGpu?.())) return () => false;
  return (await import('../render/deep/gpu-sampler.js')).gpuPerturbs;
}

/** A function to be given the pictures of a clip in order, before any is rendered. */
export function referencePlanner(
  gpuPerturbs: GpuRule,
): (picture: EscapePicture, size: Size) => SharedReference | undefined {
  const latest = new Map<string, SharedReference>();
  return (picture, size) => {
    if (!needsPerturbation(picture, size) && !gpuPerturbs(picture, size)) return undefined;
    const [request, key] = [requestOf(picture, size), dynamicsKey(picture.dynamics)];
    if (!latest.get(key)?.admit(request)) latest.set(key, new SharedReference(request));
    return latest.get(key);
  };
}
