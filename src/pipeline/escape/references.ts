/** Decides which deep frames share a reference orbit, and computes each such orbit once. */
import { discard } from '../../kernel/backends/arena.js';
import { offsetBetween } from '../../render/camera.js';
import { bitsFor, type ExactOrbit, type ReferenceRequest } from '../../render/deep/exact-orbit.js';
import type { Reference } from '../../render/deep/reference.js';
import { dynamicsKey } from '../../render/dynamics.js';
import { finestOctave, needsPerturbation } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import type { Order, Runner, Workload } from '../jobs/runner.js';
import type { Saver } from '../saved/saver.js';

/** A reference serves views whose centers are within this many of their pixels. */
const SHARING_PIXELS = 2 ** 13;

/** An orbit with more steps × bits than this takes over 20 s or so, and is saved leg by leg. */
const LONG_WALK = 1e9;
const LEG_SECONDS = 10;

async function iterateInLegs(
  request: ReferenceRequest,
  runner: Runner,
  saver: Saver,
  onSteps: (steps: number) => void,
): Promise<ExactOrbit> {
  const key = saver.store.keyOf('exactOrbit', request);
  let latest = saver.store.find(key).toSorted((a, b) => b.part[0]! - a.part[0]!)[0];
  let from = latest && ((await saver.readPiece(latest)) as ExactOrbit | undefined);
  if (from?.next) saver.report(0, `${from.next.steps.toLocaleString('en')} steps of the reference`);
  for (;;) {
    const earlier = from;
    from = await runner.run(
      { kind: 'exactOrbit', ...request, from, seconds: LEG_SECONDS },
      onSteps,
    );
    if (earlier) discard(earlier.blocks);
    if (!from.next) return from;
    const keeping = { part: [from.blocks.length], replaces: latest ? [latest] : [] };
    latest = (await saver.putPiece(key, from, keeping)) ?? latest;
  }
}

/** Whether the first's orbit is the second's, or that and more steps. */
function covers(one: ReferenceRequest, other: ReferenceRequest): boolean {
  const orbitOf = ({ dynamics, center, finest }: ReferenceRequest): string =>
    JSON.stringify([dynamicsKey(dynamics), center, finest]);
  return one.dynamics.iterations >= other.dynamics.iterations && orbitOf(one) === orbitOf(other);
}

/** A reference that some frames have in common. It is freed with the last of them. */
export class SharedReference {
  private reference: Promise<Reference> | undefined;

  /** `request` is final once its span of frames has been planned. */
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
    const { request } = this;
    const { runner, saver } = order;
    const isLong = request.dynamics.iterations * bitsFor(request) > LONG_WALK;
    async function compute(): Promise<Reference> {
      const from =
        isLong && saver ? await iterateInLegs(request, runner, saver, onSteps) : undefined;
      return runner.run({ kind: 'reference', ...request, from }, onSteps);
    }
    if (this.reference) return this.reference;
    // `iterations: auto` has mostly followed the same orbit already, and at least as far.
    const { references: latest = {} } = order;
    if (!latest.known || !covers(latest.known.request, request))
      latest.known = {
        request,
        reference: saver?.setUp(['reference', request], compute) ?? compute(),
      };
    return (this.reference = latest.known.reference);
  }
}

export function requestOf({ dynamics, view }: EscapePicture, size: Size): ReferenceRequest {
  return { dynamics, center: view.center, finest: Math.floor(finestOctave(view, size)) };
}

/** Whether a GPU will perturb a picture. Floats need perturbation at far shallower zooms than doubles do. */
export type GpuRule = (picture: EscapePicture, size: Size) => boolean;

export async function gpuRuleOf(runner: Runner, work: Workload): Promise<GpuRule> {
  if (!(await runner.usesGpu?.(work))) return () => false;
  return (await import('../../render/gpu/reach.js')).gpuPerturbs;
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
