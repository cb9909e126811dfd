/** A density picture's survey and hits, as nodes. */
import { Node, partOfWork, type NodeKind, type RenderContext } from '../engine/node.js';
import { deviceFor } from '../engine/runner.js';
import { recycle, sharedFloats } from '../image/frame-buffer.js';
import { isRemote } from '../kernel/backends/arena.js';
import { grouped } from '../messages/wording.js';
import { Exposure, uncolored, type Hits } from './exposure.js';
import type { DensityWork } from './jobs.js';
import { DENSITY_LIMITS } from './modes.js';
import { TAKES } from './picture.js';
import { withFirefliesClamped, type SamplingMap } from './sampling/sampling-map.js';

/** The work in a whole draft, in the steps of `SamplingMap.cost`. */
const DRAFT_STEPS = 6e8;

export const SURVEY: NodeKind<DensityWork, SamplingMap> = {
  name: 'survey',
  identity: ({ picture, size }) => [uncolored(picture), size],
  kept: 4,
  isConstant: true,
  saving: (_, { isStill }) => (isStill ? { always: true } : { spare: true }),
  compute: (work, context) => context.run({ kind: 'survey', ...work }),
};

/** All that a picture's hits depend on. */
export interface Exposed extends DensityWork {
  readonly survey: Node<SamplingMap>;
  /** True for a denoised picture's hits. Their fireflies are clamped, and their specks removed. */
  readonly isDenoised: boolean;
  readonly isPlate?: boolean;
}

/** One of the picture's independent `parts`, which together have its samples and its noise. */
async function begin(
  exposed: Exposed,
  context: RenderContext,
  part = 0,
  parts = 1,
): Promise<Exposure> {
  const { picture, size } = exposed;
  const surveyed = await context.get(exposed.survey);
  const map = exposed.isDenoised ? withFirefliesClamped(surveyed) : surveyed;
  const { samples, noise, draft, take } = picture.sampling;
  const sampling = {
    ...picture.sampling,
    samples: Math.ceil(Math.min(samples, draft ? DRAFT_STEPS / map.cost : Infinity) / parts),
    noise: noise && noise * Math.sqrt(parts),
    take: take + part * TAKES,
  };
  return Exposure.resumed({ picture: { ...picture, sampling }, size, map }, context);
}

const identityOf = (exposed: Exposed): unknown => ({
  ...exposed,
  picture: uncolored(exposed.picture),
});

/** An exposure that is being watched stays in memory, so that other colors, or a second look, go on from it. */
export const EXPOSURE: NodeKind<Exposed, Exposure> = {
  name: 'exposure',
  identity: identityOf,
  kept: 1,
  compute: (exposed, context) => begin(exposed, context),
};

interface Finished extends Exposed {
  readonly withNumbers: boolean;
  /** Hears of the exposure as it begins. Functions are no part of a node's key. */
  readonly onBegun?: ((exposure: Exposure) => void) | undefined;
}

type Timed = Hits & { readonly seconds: number };

async function finishPart(
  params: Finished,
  whole: RenderContext,
  part = 0,
  parts = 1,
): Promise<Timed> {
  const context = partOfWork(whole, 1 / parts);
  const exposure = await begin(params, context, part, parts);
  if (part === 0) params.onBegun?.(exposure);
  // All the frames under way may be waiting for a plate, so it takes every thread.
  const pieces = params.isPlate ? context.machines.threads : context.pieces;
  const hits = await exposure.finish(context, params.withNumbers, pieces);
  if (exposure.fallsShort) {
    const most = grouped(DENSITY_LIMITS.samplesAPixel);
    context.note(
      `the noise stays above sampling.noise, which draws at most ${most} samples a pixel. Set sampling.samples for more`,
    );
  }
  return { ...hits, seconds: exposure.seconds };
}

/** Draws the samples as two halves, so that a speck in one can be told from detail. */
async function withoutSpecks(params: Finished, context: RenderContext): Promise<Timed> {
  const { picture, size } = params;
  const [first, second] = await Promise.all([
    finishPart(params, context, 0, 2),
    finishPart(params, context, 1, 2),
  ]);
  const halves: [Float32Array, Float32Array] = [first.film, second.film];
  const device = halves.some(isRemote) ? context.machines.device : undefined;
  const film = device?.array(first.film.length) ?? sharedFloats(first.film.length);
  await context.run({
    kind: 'despeckle',
    picture,
    size,
    halves,
    gain: second.scale / first.scale,
    film,
  });
  halves.forEach(recycle);
  const isEmpty = first.isEmpty && second.isEmpty;
  return {
    ...first,
    film,
    scale: first.scale / 2,
    isEmpty,
    seconds: first.seconds + second.seconds,
  };
}

export const HITS: NodeKind<Finished, Hits> = {
  name: 'hits',
  identity: identityOf,
  isShared: ({ withNumbers }) => !withNumbers,
  // Slow hits that later frames need are saved, so that a clip can resume among those frames.
  saving: ({ isDenoised, isPlate = false, picture, size }, { isStill, machines, samples }) =>
    (isDenoised || isPlate) && !isStill && !samples && !deviceFor(machines, picture, size)
      ? { spare: true }
      : undefined,
  async compute(params, context) {
    // A still's histogram is saved anyway.
    const samples = context.isStill ? undefined : context.samples;
    const { key } = new Node(HITS, params);
    const kept = await samples?.find<Hits>(key)[0]?.read();
    if (kept) return kept;
    const { seconds, ...hits } = await (params.isDenoised ? withoutSpecks : finishPart)(
      params,
      context,
    );
    await samples?.put(key, [], hits, seconds);
    return hits;
  },
  free: ({ film }) => recycle(film),
};
