/** Frames that differ only in view and color, rendered from one strip. */
import { copyInto } from '../kernel/arena.js';
import type { Band } from '../render/strip/band.js';
import {
  cellsIn,
  footprintOf,
  rowsToMatch,
  zoomOfBand,
  type Footprint,
} from '../render/strip/geometry.js';
import { cutRows, type Tile } from '../render/tile.js';
import { needsPerturbation } from '../timeline/depth.js';
import type { EscapePicture, Size } from '../timeline/frame.js';
import type { JobResult } from './job.js';
import { requestOf, SharedReference, type GpuRule } from './references.js';
import type { Rows } from './rows.js';
import type { Order } from './runner.js';
import { digestOf } from './saved/keys.js';
import { UNTRIED_STEPS } from './tiles.js';

/** One frame's picture, and its reference if it is deep. */
export interface Shot {
  readonly picture: EscapePicture;
  readonly reference: SharedReference | undefined;
}

/** The search for bands to start early looks no further ahead than this many frames. */
const LOOKAHEAD = 240;

export class Stretch {
  /** How many samples the strip takes. A band that leaves the view and comes back counts twice. */
  readonly cost: number;
  private readonly footprints: Footprint[];
  /** What the most demanding frame asks of each band. */
  private readonly demands = new Map<number, { rows: number; iterations: number }>();
  private readonly bands = new Map<number, Promise<Band>>();
  private readonly names = new Map<number, string>();
  /** The frames that an earlier render saved, which need no bands. */
  private readonly skipped = new Set<number>();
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

  /** What its `index`th frame depends on, besides the picture. */
  causes(index: number, { reference }: Shot): unknown {
    const footprint = this.footprints[index]!;
    return [footprint, bandsOf(footprint).map((band) => this.nameOf(band)), reference?.request];
  }

  skip(index: number): void {
    this.skipped.add(index);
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
    for (const [n, footprint] of this.footprints.slice(index, index + LOOKAHEAD).entries()) {
      if (wanted.size >= enough) break;
      if (this.skipped.has(index + n)) continue;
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

  /** A slow band is sampled in tiles, and each is saved by itself, so that a stop loses little. */
  private async sample(band: number, order: Order): Promise<Band> {
    const { picture, rows, reference: shared } = this.requestFor(band);
    const tallest = (UNTRIED_STEPS * rows) / (cellsIn(rows) * picture.dynamics.iterations);
    const sampleTile = async (tile: Tile): Promise<Float32Array> => {
      const compute = async (): Promise<JobResult<'band'>> => {
        const reference = await shared?.get(order);
        return order.runner.run({ kind: 'band', picture, size: this.size, rows, tile, reference });
      };
      const saved = order.saver?.setUp([this.nameOf(band), tile], compute, { spare: true });
      return (await (saved ?? compute())).cells;
    };
    const tiles = cutRows(rows, Math.ceil(tallest));
    const cells = joined(await Promise.all(tiles.map(sampleTile)));
    return { rows, shaded: this.shade > 0, cells };
  }

  /** Equal for bands with the same cells, which hold no colors. */
  private nameOf(band: number): string {
    if (!this.names.has(band)) {
      const { picture, rows, reference } = this.requestFor(band);
      const color = [picture.color.by, picture.color.shade > 0];
      const causes = ['band', { ...picture, color }, this.size, rows, reference?.request];
      this.names.set(band, digestOf(causes));
    }
    return this.names.get(band)!;
  }

  private requestFor(band: number): Shot & { rows: number } {
    const { size, shade } = this;
    const { rows, iterations } = this.demands.get(band)!;
    const { dynamics, view, color } = this.anchor.picture;
    const picture: EscapePicture = {
      mode: 'escape',
      dynamics: { ...dynamics, iterations },
      view: { center: view.center, zoom: zoomOfBand(band, rows, size), rotate: 0, flip: false },
      color: { ...color, shade },
    };
    const reference = this.gpuPerturbs(picture, size)
      ? this.gpuReference
      : needsPerturbation(picture, size)
        ? this.anchor.reference
        : undefined;
    return { picture, rows, reference };
  }
}

function bandsOf({ first, last }: Footprint): number[] {
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}

function joined(parts: readonly Float32Array[]): Float32Array {
  if (parts.length === 1) return parts[0]!;
  const bytes = parts.reduce((sum, { byteLength }) => sum + byteLength, 0);
  const whole = new Float32Array(new SharedArrayBuffer(bytes));
  parts.reduce((at, part) => at + copyInto(whole.subarray(at, at + part.length), part).length, 0);
  return whole;
}
