/** Decides which deep frames share a reference orbit, and computes each such orbit once. */
import type { ExactOrbit } from '../../escape/deep/exact-orbit.js';
import { endsWithin, tableOf, type Reference } from '../../escape/deep/reference.js';
import {
  leastBits,
  mostSteps,
  requestOf,
  type ReferenceRequest,
} from '../../escape/deep/request.js';
import { needsPerturbation } from '../../escape/method.js';
import type { EscapePicture } from '../../escape/picture.js';
import { discard } from '../../kernel/backends/arena.js';
import { formatSeconds, grouped } from '../../messages/wording.js';
import type { Size } from '../../numeric/size.js';
import { offsetBetween } from '../../picture/camera.js';
import { dynamicsKey } from '../../picture/dynamics.js';
import { nodeOf, type NodeKind } from '../graph/node.js';
import type { RenderContext, Runner, Workload } from '../jobs/runner.js';
import type { Saver } from '../saved/saver.js';

/** A reference serves views whose centers are within this many of their pixels. */
const SHARING_PIXELS = 2 ** 13;

/** An orbit with more steps × bits than this may take over 20 s or so, and is saved in parts (legs). */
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

/** Describes an orbit's progress. The orbit may end at any step, so the time left is an upper bound. */
function stepsDescriber(most: number): (steps: number) => string {
  let first: { steps: number; time: number } | undefined;
  return (steps) => {
    const time = performance.now() / 1000;
    // Each of a hybrid's orbits starts from 0 again.
    if (!first || steps < first.steps) first = { steps, time };
    const left = ((most - steps) * (time - first.time)) / (steps - first.steps);
    const done = `reference orbit: ${grouped(steps)} ${steps === 1 ? 'step' : 'steps'}`;
    return left >= 1 ? `${done}, at most ${formatSeconds(left)} more of it` : done;
  };
}

const orbitOf = ({ dynamics, center, finest, staged }: ReferenceRequest): string =>
  JSON.stringify([dynamicsKey(dynamics), center, finest, staged]);

export const REFERENCE: NodeKind<ReferenceRequest, Reference, RenderContext> = {
  name: 'reference',
  // The probe for `iterations: auto` has usually computed the same orbit already, and at least as far.
  serves({ params, value }, wanted) {
    const { iterations } = params.dynamics;
    if (orbitOf(params) !== orbitOf(wanted)) return false;
    return (
      iterations >= wanted.dynamics.iterations ||
      (value !== undefined && endsWithin(value, iterations))
    );
  },
  kept: 4,
  bytes: {
    most: 2 ** 26,
    of: (reference) => reference.blocks.byteLength + tableOf(reference).byteLength,
  },
  saving: () => ({}),
  async compute(request, context) {
    const describe = stepsDescriber(Math.min(request.dynamics.iterations, mostSteps(request)));
    const onSteps = (steps: number): void => context.advance(0, describe(steps));
    const { runner, saver } = context;
    const isLong = request.dynamics.iterations * leastBits(request) > LONG_WALK;
    const from = isLong && saver ? await iterateInLegs(request, runner, saver, onSteps) : undefined;
    return runner.run({ kind: 'reference', ...request, from }, onSteps);
  },
};

/** Merges two requests into one that serves both, if their centers are near enough. */
export function widened(
  one: ReferenceRequest,
  other: ReferenceRequest,
): ReferenceRequest | undefined {
  const [deeper, wider] = other.finest < one.finest ? [other, one] : [one, other];
  const { re, im } = offsetBetween(deeper.center, wider.center, wider.finest);
  if (!(Math.hypot(re, im) < SHARING_PIXELS)) return undefined;
  const iterations = Math.max(deeper.dynamics.iterations, wider.dynamics.iterations);
  return { ...deeper, dynamics: { ...deeper.dynamics, iterations } };
}

/** A reference orbit that several frames share. It is freed with the last of those frames. */
export class SharedReference {
  private reference: Promise<Reference> | undefined;

  /** `request` is final once its span of frames has been planned. */
  constructor(public request: ReferenceRequest) {}

  get(context: RenderContext): Promise<Reference> {
    if (this.reference) return this.reference;
    const request = context.substitute?.(this.request) ?? this.request;
    return (this.reference = context.evaluator.get(nodeOf(REFERENCE, request), context));
  }
}

/** Whether a GPU will perturb a picture. Floats need perturbation at far shallower zooms than doubles do. */
export type GpuRule = (picture: EscapePicture, size: Size) => boolean;

export async function gpuRuleOf(runner: Runner, work: Workload): Promise<GpuRule> {
  if (!(await runner.usesGpu?.(work))) return () => false;
  return (await import('../backends/reach.js')).gpuPerturbs;
}

/**
 * Returns a function that assigns each picture its reference orbit. Call it on a clip's pictures in order,
 * before any is rendered.
 */
export function referencePlanner(
  gpuPerturbs: GpuRule,
): (picture: EscapePicture, size: Size) => SharedReference | undefined {
  const latest = new Map<string, SharedReference>();
  return (picture, size) => {
    const isForGpu = gpuPerturbs(picture, size);
    if (!needsPerturbation(picture, size) && !isForGpu) return undefined;
    const request = requestOf(picture, size, isForGpu);
    const key = [dynamicsKey(picture.dynamics), request.staged].join();
    const shared = latest.get(key);
    const both = shared && widened(shared.request, request);
    if (both) shared.request = both;
    else latest.set(key, new SharedReference(request));
    return latest.get(key);
  };
}
