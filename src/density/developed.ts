/** The nodes that give a density picture's colors, from hits of its own or from plates. */
import { BUFFER_NODE } from '../engine/compositor.js';
import {
  Node,
  partOfWork,
  type NodeKind,
  type PictureSoFar,
  type RenderContext,
} from '../engine/node.js';
import {
  colorsIn,
  recycle,
  targetBuffer,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { isRemote } from '../kernel/backends/arena.js';
import type { Weighted } from '../numeric/weighted.js';
import { toNumber } from '../numeric/wide.js';
import { pixelSize } from '../picture/depth.js';
import type { Negative } from './color/develop.js';
import type { Metering } from './color/meter.js';
import type { Neighbor } from './color/temporal.js';
import type { Exposure, Hits } from './exposure.js';
import { meanMetering } from './glide.js';
import { EXPOSURE, HITS, type Exposed } from './hit-nodes.js';
import type { DensityWork } from './jobs.js';
import type { DensityPicture } from './picture.js';
import { warpBetween } from './plot/projection.js';
import type { Pair } from './surroundings.js';

/** A picture that is being watched takes jobs of about a fifth of a second, so that it grows steadily. */
const WATCHED_PACE = { jobSteps: 4e8, stepsPerEntry: 200, together: 1 };
/** Showing the unfinished picture takes at most 1 / `SHOWING_SHARE` of the time. */
const SHOWING_SHARE = 5;

/** What every way of developing a picture takes. */
export interface Developing extends DensityWork {
  readonly probes: readonly Weighted<Node<Metering[]>>[];
  readonly formats: Formats;
}

/** Hits that are ready to develop. */
type Exposing = Pick<Negative, 'hits' | 'heaviest' | 'neighbors'> & Pick<Hits, 'scale'>;

const exposing = ({ film, heaviest, scale }: Hits): Exposing => ({ hits: film, heaviest, scale });

/** A sketch must be quick, so it meters itself unless its probes are at hand. */
async function meteringsOf(
  { probes, formats }: Developing,
  context: RenderContext,
): Promise<Weighted<Metering[]>[]> {
  const isSkipped = context.sketchOf && !probes.every(({ value }) => context.has(value));
  if (isSkipped || colorsIn(formats).length === 0) return [];
  return Promise.all(
    probes.map(async ({ weight, value }) => ({ weight, value: await context.get(value) })),
  );
}

/** Linear light stays on the GPU, if the hits are there. */
async function develop(
  params: Developing,
  { scale, ...negative }: Exposing,
  context: RenderContext,
): Promise<FrameBuffer> {
  const { picture, size } = params;
  const formats = colorsIn(params.formats);
  if (formats.length === 0) return {};
  const films = Array.isArray(negative.hits)
    ? negative.hits.map(({ hits }) => hits)
    : [negative.hits];
  const glide = meanMetering(await meteringsOf(params, context), scale);
  const into = targetBuffer(
    size,
    formats,
    films.some(isRemote) ? context.machines.device : undefined,
  );
  const range = picture.color.range?.map((density) => density / scale) ?? null;
  const inHits = { ...picture, color: { ...picture.color, range } };
  const { levels, ...frame } = await context.run({
    kind: 'develop',
    picture: inHits,
    size,
    ...negative,
    glide,
    formats,
    into,
  });
  return {
    ...frame,
    ...(levels && { levels: levels.map((hits) => hits.map((count) => count * scale)) }),
  };
}

/** The probes run beside the picture's own samples. */
function startProbes(params: Developing, context: RenderContext): void {
  // A failure is raised when the picture asks for its probes again.
  meteringsOf(params, context).catch(() => undefined);
}

function noteIfEmpty(
  { color }: DensityPicture,
  all: readonly Hits[],
  context: RenderContext,
): void {
  if (!all.every(({ isEmpty }) => isEmpty)) return;
  context.note(
    `no orbit reached the view, so the picture is ${color.background ? 'empty' : 'black'}. Check view and sampling, or raise samples`,
  );
}

/** A picture with samples of its own. */
export interface Developed extends Developing {
  readonly own: Exposed;
  readonly neighbors: readonly Pair<Exposed>[];
}

async function developSoFar(
  params: Developing,
  exposure: Exposure,
  context: RenderContext,
): Promise<FrameBuffer | undefined> {
  const hits = await exposure.soFar(context);
  if (hits && exposure.isDone) noteIfEmpty(params.picture, [hits], context);
  return hits && develop(params, exposing(hits), context).finally(() => recycle(hits.film));
}

/** Shows the picture as its samples come in. */
async function developInView(params: Developed, context: RenderContext): Promise<FrameBuffer> {
  const { watch, machines } = context;
  const exposure = await context.get(new Node(EXPOSURE, params.own));
  const soFar = async (): Promise<FrameBuffer> => (await developSoFar(params, exposure, context))!;
  const tile = { top: 0, rows: params.size.height };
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

export const hitsOf = (exposed: Exposed): Node<Hits> =>
  new Node(HITS, { ...exposed, withNumbers: false });

/** As `hitsOf`, for hits whose picture is on offer while they are gathered. */
function offeredHits(
  params: Developing,
  exposed: Exposed,
  context: RenderContext,
  withNumbers = false,
): Node<Hits> {
  const onBegun = (exposure: Exposure): void =>
    context.offer?.((formats) => developSoFar({ ...params, formats }, exposure, context));
  return new Node(HITS, { ...exposed, withNumbers, onBegun });
}

/** The frames' hits in order of time, with the picture's own in the middle. */
export const inTimeOrder = ({
  own,
  neighbors,
}: Pick<Developed, 'own' | 'neighbors'>): Exposed[] => [
  ...neighbors.map(({ value: [before] }) => before).reverse(),
  own,
  ...neighbors.map(({ value: [, after] }) => after),
];

/** The frame's progress counts only the hits that no earlier frame has asked for. */
function withHits<T>(
  nodes: Node<Hits>[],
  context: RenderContext,
  work: (all: Hits[]) => Promise<T>,
): Promise<T> {
  const missing = nodes.filter((node) => !context.has(node)).length;
  return partOfWork(context, 1 / Math.max(1, missing)).use(nodes, work);
}

function developAmongNeighbors(params: Developed, context: RenderContext): Promise<FrameBuffer> {
  const { own, neighbors: pairs } = params;
  const frames = inTimeOrder(params);
  const nodes = frames.map((one) =>
    one === own ? offeredHits(params, own, context) : hitsOf(one),
  );
  return withHits(nodes, context, (all) => {
    const hits = all[pairs.length]!;
    noteIfEmpty(params.picture, [hits], context);
    function neighborOf(other: Exposed): Neighbor {
      const { film, scale } = all[frames.indexOf(other)]!;
      const warp = warpBetween(own.picture.view, other.picture.view, own.size);
      return { hits: film, scale: scale / hits.scale, warp };
    }
    const neighbors = pairs.map(({ weight, value: [before, after] }) => ({
      weight,
      value: [neighborOf(before), neighborOf(after)] as const,
    }));
    return develop(params, { ...exposing(hits), ...(pairs.length > 0 && { neighbors }) }, context);
  });
}

/** The least time between two looks at a denoised picture that is being watched. */
const SHOWING_MILLISECONDS = 400;

/** A denoised picture is gathered in two halves, and the first stands for it until both are done. */
async function developHalvesInView(
  params: Developed,
  context: RenderContext,
): Promise<FrameBuffer> {
  const tile = { top: 0, rows: params.size.height };
  let timer: ReturnType<typeof setTimeout> | undefined;
  let done = 0;
  let hasEnded = false;
  async function show(soFar: PictureSoFar): Promise<void> {
    const started = performance.now();
    // A failure is raised by the render itself.
    const buffer = await soFar(params.formats).catch(() => undefined);
    if (hasEnded) return;
    if (buffer) await context.watch?.({ buffer, tile, done: Math.min(0.99, done) });
    showLater(soFar, SHOWING_SHARE * (performance.now() - started));
  }
  function showLater(soFar: PictureSoFar, milliseconds = 0): void {
    timer = setTimeout(() => void show(soFar), Math.max(SHOWING_MILLISECONDS, milliseconds));
  }
  function advance(share: number, detail?: string): void {
    done += share;
    context.advance(share, detail);
  }
  try {
    return await developAmongNeighbors(params, context.with({ offer: showLater, advance }));
  } finally {
    hasEnded = true;
    clearTimeout(timer);
  }
}

export const DEVELOPED: NodeKind<Developed, FrameBuffer> = {
  name: 'developed',
  ...BUFFER_NODE,
  async compute(params, context) {
    const { own, formats } = params;
    startProbes(params, context);
    const isDenoised = own.isDenoised && colorsIn(formats).length > 0;
    if (formats.includes('numbers')) {
      const denoised = isDenoised ? await developAmongNeighbors(params, context) : undefined;
      // Raw numbers keep their fireflies.
      const node = offeredHits(params, { ...own, isDenoised: false }, context, true);
      return context.use([node], async ([hits]) => {
        noteIfEmpty(params.picture, [hits!], context);
        const colors = denoised ?? (await develop(params, exposing(hits!), context));
        return { ...colors, numbers: hits!.numbers! };
      });
    }
    if (!isDenoised && (context.watch ?? context.has(new Node(EXPOSURE, own))))
      return developInView(params, context);
    return context.watch
      ? developHalvesInView(params, context)
      : developAmongNeighbors(params, context);
  },
};

/** A picture that is cut from a plate, or from two that cross-fade. */
interface Fetched extends Developing {
  readonly plates: readonly Weighted<Exposed>[];
  /** The survey of the plate after those, which starts early so that no thread waits for it. */
  readonly upcoming: Node | undefined;
}

export const FETCHED: NodeKind<Fetched, FrameBuffer> = {
  name: 'fetched',
  ...BUFFER_NODE,
  identity: (params) => ({ ...params, upcoming: null }),
  compute(params, context) {
    const { picture, size, plates, upcoming } = params;
    startProbes(params, context);
    const nodes = plates.map(({ value }) => hitsOf(value));
    const developed = withHits(nodes, context, (all) => {
      noteIfEmpty(picture, all, context);
      // The frame's hits are in units of the first plate's.
      const [{ value: first }, { heaviest, scale: unit }] = [plates[0]!, all[0]!];
      const sides =
        toNumber(pixelSize(first.picture.view, first.size)) /
        toNumber(pixelSize(picture.view, size));
      const scale = unit * sides * sides;
      const hits = plates.map(({ weight, value: plate }, n) => ({
        size: plate.size,
        hits: all[n]!.film,
        gain: (weight * all[n]!.scale) / scale,
        warp: warpBetween(picture.view, plate.picture.view, size, plate.size),
      }));
      return develop(params, { hits, heaviest, scale }, context);
    });
    if (upcoming) context.start(upcoming);
    return developed;
  },
};
