/** The bands of a reused zoom's strip, as jobs. */
import { colorPrecision } from '../../escape/color/colorer.js';
import { placingOf } from '../../escape/color/look-shape.js';
import { requestOf } from '../../escape/deep/request.js';
import { methodOf, type Method } from '../../escape/method.js';
import type { EscapePicture } from '../../escape/picture.js';
import { bandScratch, cellsLength, cutArc, type Arc } from '../../escape/zoom/strip/band.js';
import { zoomOfBand, type BandShape } from '../../escape/zoom/strip/geometry.js';
import { takesDifferences } from '../../escape/zoom/strip/slopes.js';
import { PAINT_SCRATCH, type Painting } from '../../escape/zoom/strip/texture.js';
import { copyInto } from '../../kernel/backends/arena.js';
import type { Heap } from '../../kernel/backends/heap.js';
import type { Size } from '../../numeric/size.js';
import { log2 } from '../../numeric/wide.js';
import { SharedReference, type GpuRule } from '../escape/references.js';
import { keyOf, nodeOf, type NodeKind } from '../graph/node.js';
import type { Job, JobResult } from '../jobs/job.js';
import type { RenderContext } from '../jobs/runner.js';
import { digestOf } from '../saved/keys.js';
import { jobCells, type BandPlan, type StripPlan } from './strip-plan.js';

/** One frame's picture, and its reference if it is deep. */
export interface ZoomFrame {
  readonly picture: EscapePicture;
  readonly reference: SharedReference | undefined;
  /** True if the scene sets its own iteration limit. Under `auto`, exceeding the limit would do no harm. */
  readonly isStated?: boolean;
}

interface ArcWork {
  /** The band's cache key, from `Bands.nameOf`. */
  readonly band: string;
  readonly job: Omit<Job<'band'>, 'kind' | 'reference'> & { readonly into: Float32Array };
  readonly reference: SharedReference | undefined;
}

async function sampleArcOf(
  { job, reference }: ArcWork,
  context: RenderContext,
): Promise<JobResult<'band'>> {
  const result = await context.runner.run({
    kind: 'band',
    ...job,
    reference: await reference?.get(context),
  });
  // Cells from another machine arrive in a separate buffer, and not in the shared `into`.
  return result.cells.buffer instanceof SharedArrayBuffer ? { cells: job.into } : result;
}

/** The cells lie in the strip's heap, which alone decides how long they are kept. */
const ARC: NodeKind<ArcWork, JobResult<'band'>, RenderContext> = {
  name: 'arc',
  identity: ({ band, job }) => [band, job.arc],
  kept: 0,
  saving: () => ({ spare: true }),
  compute: sampleArcOf,
};

export class Bands {
  private readonly names = new Map<BandPlan, string>();
  /** A band may need a reference where the anchor does not. */
  private readonly reference: SharedReference;
  private readonly methods = new Map<BandPlan, Method>();

  /** The anchor's color settings must demand at least as much of the cells as any frame's settings do. */
  constructor(
    private readonly plan: StripPlan,
    private readonly anchor: ZoomFrame,
    private readonly size: Size,
    private readonly gpuPerturbs: GpuRule,
    private readonly heap: Heap,
  ) {
    this.reference = anchor.reference ?? new SharedReference(requestOf(anchor.picture, size, true));
  }

  /** A cache key that is equal for bands with the same cells. Cells hold no colors. */
  nameOf(band: BandPlan): string {
    if (!this.names.has(band)) {
      const { picture, shape, reference } = this.requestFor(band);
      const color = [placingOf(picture.color), colorPrecision(picture), takesDifferences(picture)];
      const keyParts = ['band', { ...picture, color }, this.size, shape, reference?.request];
      this.names.set(band, digestOf(keyParts));
    }
    return this.names.get(band)!;
  }

  /** Fills `cells`, arc by arc. Each arc is saved separately, so that an interruption loses little. */
  async sample(band: BandPlan, cells: Float32Array, context: RenderContext): Promise<void> {
    const { picture, shape, method, reference } = this.requestFor(band);
    const sampleArc = async (arc: Arc): Promise<void> => {
      const into = cells.subarray(
        cellsLength(shape, arc.first),
        cellsLength(shape, arc.first + arc.count),
      );
      const job = { picture, size: this.size, method, shape, arc, into };
      const work = { band: this.nameOf(band), job, reference };
      // A device's cells can be neither saved nor shared.
      const result = await (this.heap.isDevice
        ? sampleArcOf(work, context)
        : context.evaluator.get(nodeOf(ARC, work), context));
      if (result.cells !== into) copyInto(into, result.cells);
    };
    await Promise.all(this.arcsOf(band).map(sampleArc));
  }

  /** Whether a band is too quick to sample to be worth saving or sending to the farm. Always true on a GPU. */
  isQuick(band: BandPlan, { runner }: RenderContext): boolean {
    if (this.heap.isDevice) return true;
    return !runner.remote && !this.requestFor(band).reference && this.arcsOf(band).length === 1;
  }

  /** Samples and paints a quick band. */
  async paint(band: BandPlan, painting: Painting, context: RenderContext): Promise<void> {
    const { picture, method, reference } = this.requestFor(band);
    const job = {
      picture,
      size: this.size,
      method,
      painting,
      reference: await reference?.get(context),
    };
    const bytes = PAINT_SCRATCH + bandScratch(job.picture, painting.shape);
    await this.heap.lend(bytes, (heap) => context.runner.run({ kind: 'texture', ...job, heap }));
  }

  /** Says that no later frame needs the band. */
  retire(band: BandPlan, { saver }: RenderContext): void {
    for (const arc of this.arcsOf(band)) saver?.retire(keyOf(ARC, [this.nameOf(band), arc]));
  }

  private arcsOf(band: BandPlan): Arc[] {
    const { sectors, side, block } = this.plan.shapeOf(band);
    const blocks = Math.max(1, Math.floor(jobCells(band) / (block * side ** 2)));
    return cutArc({ first: 0, count: sectors }, blocks * block);
  }

  private requestFor(band: BandPlan): ZoomFrame & { shape: BandShape; method: Method } {
    const { size } = this;
    const shape = this.plan.shapeOf(band);
    const { dynamics, view, color } = this.anchor.picture;
    const picture: EscapePicture = {
      mode: 'escape',
      dynamics: { ...dynamics, iterations: band.iterations },
      view: {
        ...view,
        zoom: zoomOfBand(shape, band.index, size),
        rotate: 0,
        flip: false,
      },
      color,
    };
    const method = this.methods.get(band) ?? methodOf(picture, size);
    this.methods.set(band, method);
    // The innermost bands are finer than any frame shows, so doubles suffice if they resolve the anchor.
    const isShown = log2(picture.view.zoom) <= log2(view.zoom);
    const isPerturbed =
      (method === 'perturbation' && (isShown || this.anchor.reference !== undefined)) ||
      (!this.reference.request.staged && this.gpuPerturbs(picture, size));
    return { picture, shape, method, reference: isPerturbed ? this.reference : undefined };
  }
}
