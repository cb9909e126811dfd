/** Decides which deep frames share a reference orbit, and computes each such orbit once. */
import type { OnSteps } from '../../engine/job.js';
import { Node, type NodeKind, type RenderContext } from '../../engine/node.js';
import type { Checkpoints } from '../../engine/saver.js';
import { discard } from '../../kernel/backends/arena.js';
import { LIMITS } from '../../keys/limits.js';
import { formatSeconds, grouped } from '../../messages/wording.js';
import { halfDiagonal, type Size } from '../../numeric/size.js';
import { offsetBetween } from '../../picture/camera.js';
import { finestOctave } from '../../picture/depth.js';
import { wholePowerOf } from '../../picture/dynamics.js';
import { dynamicsKey } from '../../picture/picture.js';
import type { EscapeWork } from '../jobs.js';
import { methodOf, needsPerturbation } from '../method.js';
import { ESCAPE_LIMITS, type EscapePicture } from '../picture.js';
import type { BlaReference } from './bla/layout.js';
import type { ExactOrbit } from './exact-orbit.js';
import { endsWithin, isStaged, tableOf, type Reference } from './reference.js';
import { leastBits, mostSteps, requestOf, type ReferenceRequest } from './request.js';
import { leapGain } from './staged/leaps.js';

/** A reference serves views whose centers are within this many of their pixels. */
const SHARING_PIXELS = 2 ** 13;

/** An orbit with more steps × bits than this may take over 20 s or so, and is saved in parts (legs). */
const LONG_WALK = 1e9;
const LEG_SECONDS = 10;

async function iterateInLegs(
  request: ReferenceRequest,
  context: RenderContext,
  checkpoints: Checkpoints,
  onSteps: OnSteps,
): Promise<ExactOrbit> {
  const found = await checkpoints.found<ExactOrbit>().next();
  let [from, latest] = found.done ? [] : found.value;
  if (from?.next) checkpoints.report(0, `${grouped(from.next.steps)} steps of the reference`);
  for (;;) {
    const earlier = from;
    from = await context.run(
      { kind: 'exactOrbit', ...request, from, seconds: LEG_SECONDS },
      onSteps,
    );
    if (earlier) discard(earlier.blocks);
    if (!from.next) return from;
    latest = (await checkpoints.put(from, [from.blocks.length], latest)) ?? latest;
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

export type ReferenceNode = Node<Reference, ReferenceRequest>;

const REFERENCE: NodeKind<ReferenceRequest, Reference> = {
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
  isConstant: true,
  bytes: {
    most: 2 ** 26,
    of: (reference) => reference.blocks.byteLength + tableOf(reference).byteLength,
  },
  saving: () => ({}),
  async compute(request, context) {
    const describe = stepsDescriber(Math.min(request.dynamics.iterations, mostSteps(request)));
    const onSteps = (steps: number): void => context.advance(0, describe(steps));
    const isLong = request.dynamics.iterations * leastBits(request) > LONG_WALK;
    const checkpoints = isLong ? context.checkpoints(request) : undefined;
    const from = checkpoints && (await iterateInLegs(request, context, checkpoints, onSteps));
    return context.run({ kind: 'reference', ...request, from }, onSteps);
  },
};

/** Merges two requests into one that serves both, if their centers are near enough. */
function widened(one: ReferenceRequest, other: ReferenceRequest): ReferenceRequest | undefined {
  const [deeper, wider] = other.finest < one.finest ? [other, one] : [one, other];
  const { re, im } = offsetBetween(deeper.center, wider.center, wider.finest);
  if (!(Math.hypot(re, im) < SHARING_PIXELS)) return undefined;
  const iterations = Math.max(deeper.dynamics.iterations, wider.dynamics.iterations);
  return { ...deeper, dynamics: { ...deeper.dynamics, iterations } };
}

/**
 * A reference orbit has spare precision, and an orbit that outlasts it is rebased to its start. So while the
 * user zooms in, the previous view's reference is good enough for a sketch, though it is shallower and shorter.
 */
const SLACK = { octaves: 10, iterations: 2 };

function servesSketch(kept: ReferenceRequest, wanted: ReferenceRequest): boolean {
  return (
    kept.staged === wanted.staged &&
    dynamicsKey(kept.dynamics) === dynamicsKey(wanted.dynamics) &&
    kept.finest <= wanted.finest + SLACK.octaves &&
    kept.dynamics.iterations * SLACK.iterations >= wanted.dynamics.iterations &&
    widened(kept, { ...wanted, finest: wanted.finest + SLACK.octaves }) !== undefined
  );
}

/** Whether a GPU will perturb a picture. Floats need perturbation at far shallower zooms than doubles do. */
export type GpuRule = (picture: EscapePicture, size: Size) => boolean;

export const WITHOUT_GPU: GpuRule = () => false;

/** A picture's own reference, of a kind that a GPU can use too. */
export const referenceForAny = (picture: EscapePicture, size: Size): ReferenceNode =>
  new Node(REFERENCE, requestOf(picture, size, true));

/** The reference of each picture that needs one. Consecutive pictures share one where they can. */
export function referencesOf(
  pictures: readonly EscapePicture[],
  size: Size,
  context: RenderContext,
  gpuPerturbs = WITHOUT_GPU,
): (ReferenceNode | undefined)[] {
  function requestFor(picture: EscapePicture, isForGpu: boolean): ReferenceRequest {
    const request = requestOf(picture, size, isForGpu);
    if (!context.sketchOf) return request;
    // A sketch's new reference is made precise enough for the full size, which can then reuse it.
    const kept = context.recall(REFERENCE, (other) => servesSketch(other, request));
    return kept ?? requestOf(picture, context.sketchOf, isForGpu);
  }
  const latest = new Map<string, { request: ReferenceRequest; node?: ReferenceNode }>();
  const groups = pictures.map((picture) => {
    const isForGpu = gpuPerturbs(picture, size);
    if (!isForGpu && !needsPerturbation(picture, size)) return undefined;
    const request = requestFor(picture, isForGpu);
    const key = [dynamicsKey(picture.dynamics), request.staged].join();
    const group = latest.get(key);
    const both = group && widened(group.request, request);
    if (both) group.request = both;
    else latest.set(key, { request });
    return latest.get(key);
  });
  return groups.map((group) => group && (group.node ??= new Node(REFERENCE, group.request)));
}

/** Whether a GPU will be able to perturb from a reference. It has only BLAs. */
export const suitsGpu = ({ params }: ReferenceNode): boolean => !params.staged;

/** The reference, if a GPU can perturb from it. */
export const forGpu = (reference?: Reference): BlaReference | undefined =>
  reference && !isStaged(reference) ? reference : undefined;

/** Beyond the limit that every map supports, the most leaps and single steps for a mean and a longest orbit. */
const MOST_WORK = { mean: ESCAPE_LIMITS.blaSteps, longest: 16 * ESCAPE_LIMITS.blaSteps };

/** The highest iteration limit that a picture can afford, if this share of its orbits may run to it. */
export function affordableLimit({ picture, size, reference }: EscapeWork, share: number): number {
  if (!reference || !isStaged(reference)) return ESCAPE_LIMITS.blaSteps;
  const { dynamics, view } = picture;
  const corner = finestOctave(view, size) + Math.log2(halfDiagonal(size));
  const gain = leapGain(reference, wholePowerOf(dynamics)!, corner);
  return Math.min(
    endsWithin(reference, dynamics.iterations) ? LIMITS.iterations : ESCAPE_LIMITS.stagedSteps,
    Math.floor(gain * Math.min(MOST_WORK.longest, MOST_WORK.mean / share)),
  );
}

/** What a job needs to iterate a picture's orbits. */
export async function workOn(
  picture: EscapePicture,
  size: Size,
  reference: ReferenceNode | undefined,
  context: RenderContext,
  method = methodOf(picture, size),
): Promise<EscapeWork> {
  return { picture, size, method, reference: reference && (await context.get(reference)) };
}
