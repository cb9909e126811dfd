/** The cells of a reused zoom's bands, as nodes. */
import { recent } from '../../cache/recent.js';
import { digestOf } from '../../cache/digest.js';
import { onceEach } from '../../cache/once-each.js';
import type { JobResult } from '../../engine/job.js';
import { Node, type NodeKind, type RenderContext } from '../../engine/node.js';
import type { KeptPart, SampleEstimate, SampleStore } from '../../engine/samples.js';
import { copyInto, discard, isRemote } from '../../kernel/backends/arena.js';
import type { Block, Heap } from '../../kernel/backends/heap.js';
import { roundedSum } from '../../numeric/exact.js';
import type { Size } from '../../numeric/size.js';
import { log2 } from '../../numeric/wide.js';
import { finestOctave } from '../../picture/depth.js';
import { dynamicsKey, type Dynamics } from '../../picture/picture.js';
import { colorPrecision } from '../color/colorer.js';
import { placingOf } from '../color/look-shape.js';
import {
  referenceForAny,
  suitsGpu,
  workOn,
  type GpuRule,
  type ReferenceNode,
} from '../deep/sharing.js';
import { methodOf, type Method } from '../method.js';
import type { EscapePicture } from '../picture.js';
import { withScratch } from './crowding.js';
import { jobCells, type BandPlan, type StripPlan } from './strip-plan.js';
import { bandScratch, cellsLength, cutArc, type Arc } from './strip/band.js';
import { zoomOfBand, type BandShape } from './strip/geometry.js';
import { takesDifferences } from './strip/slopes.js';
import { PAINT_SCRATCH, type Painting } from './strip/texture.js';

/** One frame's picture, and its reference if it is deep. */
export interface ZoomFrame {
  readonly picture: EscapePicture;
  readonly reference: ReferenceNode | undefined;
  /** True if the scene sets its own iteration limit. Under `auto`, exceeding the limit would do no harm. */
  readonly isStated?: boolean;
}

/** A result that lies in a strip's heap. */
export interface InHeap extends Block {
  readonly heap: Heap;
}

export const freeInHeap = (block: InHeap): void => block.heap.free(block);

/** How a band is sampled. `name` is equal for bands with the same cells, which hold no colors. */
interface BandWork extends ZoomFrame {
  readonly name: string;
  readonly size: Size;
  readonly shape: BandShape;
  readonly method: Method;
  readonly arcs: readonly Arc[];
}

/** Kept cells will do if their anchor is the same to within about this share of a cell. */
const SAME_PLACE = 0.01;
/** Under `iterations: auto`, they will do if they had at least this share of the iterations. */
const ENOUGH_ITERATIONS = 0.8;

/** The name of a band's kept cells. It leaves out what a zoom's timing changes a little, and the eye cannot see. */
const keptNameOf = onceEach(({ picture, size, shape }: BandWork): string => {
  const { dynamics, view } = picture;
  const places = Math.ceil(-Math.log10(2) * finestOctave(view, size) - Math.log10(SAME_PLACE));
  const center = [view.center.re, view.center.im].map((part) => roundedSum(part, '0', places));
  return digestOf([dynamicsKey(dynamics), { ...view, center }, measuredBy(picture), size, shape]);
});

/** The colors' settings that decide what a cell holds. */
const measuredBy = (picture: EscapePicture): unknown => [
  placingOf(picture.color),
  colorPrecision(picture),
  takesDifferences(picture),
];

/** An arc's kept cells, from the limit that is nearest to the wanted one. */
function keptCells(
  work: BandWork,
  arc: Arc,
  samples: SampleStore,
): KeptPart<Float32Array> | undefined {
  const wanted = work.picture.dynamics.iterations;
  const willDo = ([first, count, iterations]: readonly number[]): boolean =>
    first === arc.first &&
    count === arc.count &&
    (work.isStated ? iterations === wanted : iterations! >= ENOUGH_ITERATIONS * wanted);
  const gap = ({ part }: KeptPart<unknown>): number => Math.abs(part[2]! - wanted);
  const parts = samples.find<Float32Array>(keptNameOf(work)).filter(({ part }) => willDo(part));
  return parts.sort((a, b) => gap(a) - gap(b))[0];
}

/** Each arc is saved separately, so that an interruption loses little. A device's cells cannot be saved. */
const ARC: NodeKind<{ work: BandWork; arc: Arc; into?: Float32Array }, JobResult<'band'>> = {
  name: 'arc',
  identity: ({ work, arc }) => `${work.name} ${arc.first} ${arc.count}`,
  saving: ({ into }, { samples }) => (isRemote(into!) || samples ? undefined : { spare: true }),
  async compute({ work: band, arc, into }, context) {
    const { samples } = context;
    const kept = samples && (await keptCells(band, arc, samples)?.read(into));
    if (kept) return { cells: kept };
    const { picture, size, reference, method, shape } = band;
    const work = await workOn(picture, size, reference, context, method);
    const job = { ...work, shape, arc, into, ...(samples && { isTimed: true as const }) };
    const { cells, seconds = 0 } = await context.run<'band'>({ kind: 'band', ...job });
    const part = [arc.first, arc.count, picture.dynamics.iterations];
    await samples?.put(keptNameOf(band), part, cells, seconds);
    // Cells from another machine arrive in a buffer of their own.
    return { cells: cells.buffer instanceof ArrayBuffer ? cells : into! };
  },
};

const CELLS: NodeKind<{ work: BandWork; heap: Heap; bytes: number }, InHeap> = {
  name: 'cells',
  identity: ({ work }) => work.name,
  free: freeInHeap,
  async compute({ work, heap, bytes }, context) {
    const block = heap.allocate(bytes);
    async function sample(arc: Arc): Promise<void> {
      const [from, to] = [arc.first, arc.first + arc.count].map((n) => cellsLength(work.shape, n));
      const into = heap.floats(block).subarray(from, to);
      const { cells } = await context.take(new Node(ARC, { work, arc, into }));
      if (cells === into) return;
      copyInto(into, cells);
      discard(cells);
    }
    // After a failure a thread may still be writing to the block, so it is never freed.
    await Promise.all(work.arcs.map(sample));
    return { ...block, heap };
  },
};

const RECENT_LIMITS = 64;

export class Bands {
  /** A band may need a reference where the anchor does not. */
  private readonly reference: ReferenceNode;
  /** Bands with the same limit share their dynamics, and so all that is worked out from them. */
  private readonly limited = recent<Dynamics>(RECENT_LIMITS);

  /** The anchor's color settings must demand at least as much of the cells as any frame's settings do. */
  constructor(
    private readonly plan: StripPlan,
    private readonly anchor: ZoomFrame,
    private readonly size: Size,
    private readonly gpuPerturbs: GpuRule,
    readonly heap: Heap,
  ) {
    this.reference = anchor.reference ?? referenceForAny(anchor.picture, size);
  }

  readonly cellsOf = onceEach((band: BandPlan) => {
    const work = this.workFor(band);
    return new Node(CELLS, { work, heap: this.heap, bytes: this.plan.cellBytes(band) });
  });

  /** What sampling a band draws on, and may save: its reference and, unless a device holds the cells, its arcs. */
  readonly inputsOf = onceEach((band: BandPlan): Node[] => {
    const { work } = this.cellsOf(band).params;
    const arcs = this.heap.isDevice ? [] : work.arcs.map((arc) => new Node(ARC, { work, arc }));
    return work.reference ? [work.reference, ...arcs] : arcs;
  });

  samplesOf(band: BandPlan): SampleEstimate {
    const { work, bytes } = this.cellsOf(band).params;
    return { name: keptNameOf(work), bytes };
  }

  /** Whether a band is too quick to sample to be worth saving or sending to the farm. Always true on a GPU. */
  isQuick(band: BandPlan, { machines, samples }: RenderContext): boolean {
    const { reference, arcs } = this.cellsOf(band).params.work;
    const canSampleHere = !machines.remote || machines.ownThreads !== 0;
    return this.heap.isDevice || (canSampleHere && !samples && !reference && arcs.length === 1);
  }

  /** Samples and paints a quick band. */
  async paint(band: BandPlan, painting: Painting, context: RenderContext): Promise<void> {
    const { picture, size, reference, method } = this.cellsOf(band).params.work;
    const work = await workOn(picture, size, reference, context, method);
    await withScratch(this.heap, PAINT_SCRATCH + bandScratch(picture, painting.shape), (heap) =>
      context.run({ kind: 'texture', ...work, painting, heap }),
    );
  }

  private workFor(band: BandPlan): BandWork {
    const { size, anchor } = this;
    const shape = this.plan.shapeOf(band);
    const { dynamics, view, color } = anchor.picture;
    const picture: EscapePicture = {
      mode: 'escape',
      dynamics: this.limited(String(band.iterations), () => ({
        ...dynamics,
        iterations: band.iterations,
      })),
      view: { ...view, zoom: zoomOfBand(shape, band.index, size), rotate: 0, flip: false },
      color,
    };
    const isForGpu = suitsGpu(this.reference) && this.gpuPerturbs(picture, size);
    // A GPU has no doubles, so their precision need not be measured for it.
    const method = isForGpu && this.heap.isDevice ? 'perturbation' : methodOf(picture, size);
    // The innermost bands are finer than any frame shows, so doubles suffice if they resolve the anchor.
    const isShown = log2(picture.view.zoom) <= log2(view.zoom);
    const isPerturbed =
      isForGpu || (method === 'perturbation' && (isShown || anchor.reference !== undefined));
    const reference = isPerturbed ? this.reference : undefined;
    const cells = [
      dynamicsKey(dynamics),
      band.iterations,
      picture.view,
      measuredBy(picture),
      size,
      shape,
      reference,
      this.heap.isDevice,
    ];
    const blocks = Math.max(1, Math.floor(jobCells(band) / (shape.block * shape.side ** 2)));
    const arcs = cutArc({ first: 0, count: shape.sectors }, blocks * shape.block);
    return {
      name: digestOf(cells),
      picture,
      size,
      shape,
      method,
      reference,
      arcs,
      isStated: anchor.isStated,
    };
  }
}
