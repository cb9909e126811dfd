/** Frames that differ only in view and color, rendered from one strip. */
import { needsPerturbation } from '../timeline/depth.js';
import type { Band } from '../render/strip/band.js';
import {
  cellsIn,
  footprintOf,
  rowsToMatch,
  zoomOfBand,
  type Footprint,
} from '../render/strip/geometry.js';
import type { EscapePicture, Size } from '../timeline/frame.js';
import type { Rows } from './job.js';
import { requestOf, SharedReference, type GpuRule } from './references.js';
import type { Order } from './runner.js';

/** One frame's picture, and its reference if it is deep. */
export interface Shot {
  readonly picture: EscapePicture;
  readonly reference: SharedReference | undefined;
}

/** The search for bands to start early looks no further ahead than this many frames. */
const LOOKAHEAD = 240;

export class Stretch {
  /** The strip's samples, counting again the bands that leave the view and come back. */
  readonly cost: number;
  private readonly footprints: Footprint[];
  /** What the most demanding frame asks of each band. */
  private readonly demands = new Map<number, { rows: number; iterations: number }>();
  private readonly bands = new Map<number, Promise<Band>>();
  private readonly shade: number;
  /** The innermost bands are finer than any frame, so a GPU may need one where no frame does. */
  private readonly gpuReference: SharedReference;

  /** `fineness` is how many cells a pixel's side must span, at the least. */
  constructor(
    shots: readonly Shot[],
    private readonly anchor: Shot,
    private readonly size: Size,
    fineness: number,
    private readonly gpuPerturbs: GpuRule,
  ) {
    this.gpuReference = anchor.reference ?? new SharedReference(requestOf(anchor.picture, size));
    this.footprints = shots.map(({ picture }) =>
      footprintOf(picture.view, size, anchor.picture.view.center),
    );
    this.shade = shots.reduce((most, { picture }) => Math.max(most, picture.color.shade), 0);
    const entering: number[] = [];
    this.footprints.forEach((footprint, n) => {
      const before = this.footprints[n - 1];
      for (const band of bandsOf(footprint)) {
        const { rows = 1, iterations = 1 } = this.demands.get(band) ?? {};
        this.demands.set(band, {
          rows: Math.max(rows, Math.ceil(fineness * rowsToMatch(footprint, band + 0.5))),
          iterations: Math.max(iterations, shots[n]!.picture.dynamics.iterations),
        });
        if (!before || band < before.first || band > before.last) entering.push(band);
      }
    });
    this.cost = entering.reduce((sum, band) => sum + cellsIn(this.demands.get(band)!.rows), 0);
  }

  /** Its `index`th frame. Frames are asked for in order. */
  async render(index: number, { picture, reference }: Shot, order: Order): Promise<Rows> {
    const footprint = this.footprints[index]!;
    this.keepBands(index, order);
    const strip = await Promise.all(bandsOf(footprint).map((band) => this.bands.get(band)!));
    const { size } = this;
    const job = {
      picture,
      size,
      footprint,
      strip,
      reference: await reference?.get(order),
      needs: order.needs,
    };
    const rows = await order.runner.run({ kind: 'resample', ...job });
    order.advance(1);
    return rows;
  }

  /** Holds the frame's bands and enough of the coming ones to keep the threads busy, and no others. */
  private keepBands(index: number, order: Order): void {
    const wanted = new Set(bandsOf(this.footprints[index]!));
    const enough = wanted.size + 2 * order.runner.threads;
    for (const footprint of this.footprints.slice(index + 1, index + LOOKAHEAD)) {
      if (wanted.size >= enough) break;
      for (const band of bandsOf(footprint)) wanted.add(band);
    }
    for (const band of this.bands.keys()) if (!wanted.has(band)) this.bands.delete(band);
    for (const band of wanted) {
      if (this.bands.has(band)) continue;
      const started = this.sample(band, order);
      // A failure is raised by the first frame that needs the band.
      started.catch(() => undefined);
      this.bands.set(band, started);
    }
  }

  private async sample(band: number, order: Order): Promise<Band> {
    const { size, shade } = this;
    const { rows, iterations } = this.demands.get(band)!;
    const { dynamics, view, color } = this.anchor.picture;
    const picture: EscapePicture = {
      mode: 'escape',
      dynamics: { ...dynamics, iterations },
      view: { center: view.center, zoom: zoomOfBand(band, rows, size), rotate: 0, flip: false },
      color: { ...color, shade },
    };
    const planned = this.gpuPerturbs(picture, size)
      ? this.gpuReference
      : needsPerturbation(picture, size)
        ? this.anchor.reference
        : undefined;
    const reference = await planned?.get(order);
    return order.runner.run({ kind: 'band', picture, size, rows, reference });
  }
}

function bandsOf({ first, last }: Footprint): number[] {
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}
