/**
 * Density pictures, for the engine:
 *
 *     survey ─▶ ranges of samples ─▶ hits, of a frame and its neighbors ─▶ developed colors
 */
import { BUFFER_NODE, type Source } from '../engine/compositor.js';
import { Node, partOfWork, type NodeKind, type RenderContext } from '../engine/node.js';
import type { Renderer, Subject } from '../engine/renderer.js';
import {
  colorsIn,
  recycle,
  targetBuffer,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { isRemote } from '../kernel/backends/arena.js';
import type { Size } from '../numeric/size.js';
import type { Negative } from './color/develop.js';
import type { Neighbor } from './color/temporal.js';
import { EXPOSURE, HITS, SURVEY, type Exposed, type Exposure, type Hits } from './exposure.js';
import { densityBytes, densityExcess, whyDensityIsFlat } from './limits.js';
import type { DensityPicture } from './picture.js';
import { warpBetween } from './plot/projection.js';
import { filmLength } from './plot/unfold.js';
import { densitySurroundings, type DensitySurroundings, type Surveyed } from './surroundings.js';

/** A picture that is being watched takes jobs of about a fifth of a second, so that it grows steadily. */
const WATCHED_PACE = { jobSteps: 4e8, stepsPerEntry: 200, together: 1 };
/** Showing the unfinished picture takes at most 1 / `SHOWING_SHARE` of the time. */
const SHOWING_SHARE = 5;

interface Developed {
  readonly own: Exposed;
  /** Pairs of frames, one earlier and one later. */
  readonly neighbors: readonly (readonly Exposed[])[];
  readonly formats: Formats;
}

/** Linear light stays on the GPU, if the hits are there. */
async function develop(
  { own: { picture, size }, formats: all }: Developed,
  { film, heaviest }: Hits,
  context: RenderContext,
  neighbors?: Negative['neighbors'],
): Promise<FrameBuffer> {
  const formats = colorsIn(all);
  if (formats.length === 0) return {};
  const into = targetBuffer(size, formats, isRemote(film) ? context.machines.device : undefined);
  const negative = { picture, size, hits: film, heaviest, ...(neighbors && { neighbors }) };
  return context.run({ kind: 'develop', ...negative, formats, into });
}

/** Shows the picture as its samples come in. */
async function developInView(params: Developed, context: RenderContext): Promise<FrameBuffer> {
  const { watch, machines } = context;
  const exposure = await context.get(new Node(EXPOSURE, params.own));
  async function soFar(): Promise<FrameBuffer> {
    const hits = await exposure.soFar(context);
    return develop(params, hits, context).finally(() => recycle(hits.film));
  }
  const tile = { top: 0, rows: params.own.size.height };
  const ranges = exposure.gather(context, { ...WATCHED_PACE, ahead: () => machines.threads + 1 });
  let due = 0;
  do {
    const { samples, wanted } = exposure;
    const started = performance.now();
    if (!watch || samples === 0 || samples === wanted || started < due) continue;
    await watch({ buffer: await soFar(), tile, done: samples / wanted, samples });
    due = started + SHOWING_SHARE * (performance.now() - started);
  } while (!(await ranges.next()).done);
  return soFar();
}

const hitsOf = (exposed: Exposed): Node<Hits> => new Node(HITS, { ...exposed, withNumbers: false });

/** The frames' hits in order of time, with the picture's own in the middle. */
const inTimeOrder = ({ own, neighbors }: Omit<Developed, 'formats'>): Exposed[] => [
  ...neighbors.map(([before]) => before!).reverse(),
  own,
  ...neighbors.map(([, after]) => after!),
];

function developAmongNeighbors(params: Developed, context: RenderContext): Promise<FrameBuffer> {
  const { own, neighbors: pairs } = params;
  const frames = inTimeOrder(params);
  const nodes = frames.map(hitsOf);
  // The frame's progress counts only the hits that no earlier frame has asked for.
  const missing = nodes.filter((node) => !context.has(node)).length;
  return partOfWork(context, 1 / Math.max(1, missing)).use(nodes, (all) => {
    const hits = all[pairs.length]!;
    function neighborOf(other: Exposed): Neighbor {
      const { film, scale } = all[frames.indexOf(other)]!;
      const warp = warpBetween(own.picture.view, other.picture.view, own.size);
      return { hits: film, scale: scale / hits.scale, warp };
    }
    const neighbors = pairs.map(
      ([before, after]) => [neighborOf(before!), neighborOf(after!)] as const,
    );
    return develop(params, hits, context, neighbors);
  });
}

const DEVELOPED: NodeKind<Developed, FrameBuffer> = {
  name: 'developed',
  ...BUFFER_NODE,
  async compute(params, context) {
    const { own, neighbors, formats } = params;
    const isDenoised = neighbors.length > 0 && colorsIn(formats).length > 0;
    const denoised = isDenoised ? await developAmongNeighbors(params, context) : undefined;
    if (formats.includes('numbers')) {
      // Raw numbers keep their fireflies.
      const node = new Node(HITS, { ...own, clampsFireflies: false, withNumbers: true });
      return context.use([node], async ([hits]) => ({
        ...(denoised ?? (await develop(params, hits!, context))),
        numbers: hits!.numbers!,
      }));
    }
    if (denoised) return denoised;
    if (context.watch ?? context.has(new Node(EXPOSURE, own)))
      return developInView(params, context);
    return context.use([hitsOf(own)], ([hits]) => develop(params, hits!, context));
  },
};

function inputsOf(
  { value, surroundings }: Subject<DensityPicture, DensitySurroundings>,
  size: Size,
): Omit<Developed, 'formats'> {
  const { surveyed = value, neighbors = [], clampsFireflies = false } = surroundings;
  const exposed = (one: Surveyed): Exposed => ({
    picture: one.picture,
    size,
    survey: new Node(SURVEY, { picture: one.surveyed, size }),
    clampsFireflies,
  });
  return {
    own: exposed({ picture: value, surveyed }),
    neighbors: neighbors.map((pair) => pair.map(exposed)),
  };
}

export const densityRenderer: Renderer<DensityPicture, DensitySurroundings> = {
  savesStills: true,
  reduced(picture, { isDraft = false, samples = (stated) => stated }) {
    const { sampling } = picture;
    const changed = { take: 0, samples: samples(sampling.samples), draft: isDraft };
    return { ...picture, sampling: { ...sampling, ...changed } };
  },
  surroundings: densitySurroundings,
  settle({ subjects, size }) {
    const plan = (): Source[] =>
      subjects.map((subject) => {
        const inputs = inputsOf(subject, size);
        return {
          node: (formats) => new Node(DEVELOPED, { ...inputs, formats }),
          samples: () =>
            inTimeOrder(inputs).map((one) => ({
              name: hitsOf(one).key,
              bytes: filmLength(one.picture, size) * Float32Array.BYTES_PER_ELEMENT,
            })),
          // A cross-fade may have too many pictures to hold the hits of them all.
          shares: () =>
            inTimeOrder(inputs).flatMap((one) => [
              one.survey,
              ...(subject.isAlone ? [hitsOf(one)] : []),
            ]),
        };
      });
    return { pictures: subjects.map(({ value }) => value), plan };
  },
  isBegun(subject, size, { memory }) {
    const { key } = new Node(EXPOSURE, inputsOf(subject, size).own);
    const kept = memory.find(EXPOSURE, ({ node }) => node.key === key);
    return Boolean((kept?.value as Exposure | undefined)?.samples);
  },
  // The frame's size does not bound a survey's time.
  mostWork: () => Infinity,
  wholeBytes: densityBytes,
  excess: densityExcess,
  whyFlat: whyDensityIsFlat,
};
