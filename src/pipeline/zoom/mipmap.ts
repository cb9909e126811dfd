/** The part of a strip's mipmap that is in the heap, and the jobs that sample and paint it. */
import { PAINT_SCRATCH, type Painting } from '../../escape/zoom/strip/texture.js';
import type { Block, Heap } from '../../kernel/backends/heap.js';
import type { RenderContext } from '../jobs/runner.js';
import type { Bands } from './bands.js';
import { Holdings, type Holding } from './holdings.js';
import type { BandPlan, StripPlan, TexturePlan } from './strip-plan.js';

/** The search for bands to start early looks no further ahead than this many frames. */
const LOOKAHEAD = 240;
/** Two bands per thread are sampled at once, as long as their cells fit in this many bytes. */
const SAMPLING_BYTES = 2 ** 28;

export class Mipmap {
  /** Cells are kept only for the bands that must be repainted. */
  private readonly cells: Holdings<BandPlan>;
  private readonly textures: Holdings<TexturePlan>;
  /** The frame whose colors the animated textures were last painted with. */
  private repaint = -1;
  /** The latest bands whose cells are needed only until they are painted. */
  private readonly passing: { done: Promise<void>; bytes: number }[] = [];
  private turn = Promise.resolve();

  constructor(
    private readonly plan: StripPlan,
    private readonly bands: Bands,
    private readonly heap: Heap,
  ) {
    this.cells = new Holdings(heap);
    this.textures = new Holdings(heap);
  }

  needsRepaint(frame: number): boolean {
    return this.plan.looks.repaints[frame] !== this.repaint;
  }

  /**
   * Holds the frame's bands and enough of the `coming` frames' bands to keep the threads busy, and drops
   * the rest. Textures that the `earlier` frames read stay allocated until those frames are done.
   */
  moveTo(
    frame: number,
    coming: Iterable<number>,
    context: RenderContext,
    earlier: Promise<unknown>,
  ): void {
    const inView = new Set(this.plan.texturesOf(frame));
    const wanted = this.bandsToHold(frame, coming, context.runner.threads);
    const isDue = (texture: TexturePlan): boolean =>
      wanted.has(texture.band) && texture.lastFrame >= frame;
    const dueOf = ({ textures }: BandPlan): TexturePlan[] => textures.filter(isDue);
    const keepsCells = (band: BandPlan): boolean => dueOf(band).some(({ steady }) => !steady);
    const keepsPaint = !this.needsRepaint(frame);
    this.repaint = this.plan.looks.repaints[frame]!;
    this.cells.dropUnless(keepsCells);
    this.textures.dropUnless(
      (texture) => (texture.steady ? isDue(texture) : keepsPaint && inView.has(texture)),
      earlier,
    );

    const isMissing = (texture: TexturePlan): boolean => !this.textures.get(texture);
    for (const band of wanted) {
      if (keepsCells(band)) this.keepCells(band, context);
      const steady = dueOf(band).filter((texture) => texture.steady && isMissing(texture));
      if (steady.length > 0) this.paint(steady, frame, context);
      if (band.textures.every(({ lastFrame }) => lastFrame <= frame))
        this.bands.retire(band, context);
    }
    const unsteady = [...inView].filter(isMissing);
    if (unsteady.length > 0) this.paint(unsteady, frame, context);
  }

  /** The texture must belong to the frame that was last passed to `moveTo`. */
  holdingOf(texture: TexturePlan): Holding {
    return this.textures.get(texture)!;
  }

  /** Frees everything, once the `frames` are done. */
  release(frames: Promise<unknown>): void {
    this.cells.dropUnless(() => false);
    this.textures.dropUnless(() => false, frames);
  }

  private bandsToHold(frame: number, coming: Iterable<number>, threads: number): Set<BandPlan> {
    const wanted = this.plan.bandsOf(frame);
    const enough = wanted.size + 2 * threads;
    let bytes = 0;
    for (const next of coming) {
      if (next > frame + LOOKAHEAD) break;
      for (const { band } of this.plan.texturesOf(next)) {
        if (wanted.has(band)) continue;
        bytes += this.plan.cellBytes(band);
        if (wanted.size >= enough || bytes > SAMPLING_BYTES) return wanted;
        wanted.add(band);
      }
    }
    return wanted;
  }

  private keepCells(band: BandPlan, context: RenderContext): void {
    if (this.cells.get(band)) return;
    const sample = ([block]: Block[]): Promise<void> =>
      this.bands.sample(band, this.heap.floats(block!), context);
    void this.cells.add([band], () => this.plan.cellBytes(band), sample);
  }

  /** Paints textures. Either all their bands have their cells kept, or they all belong to one band. */
  private paint(textures: readonly TexturePlan[], frame: number, context: RenderContext): void {
    const { plan } = this;
    const bands = [...new Set(textures.map(({ band }) => band))];
    const kept = bands.flatMap((band) => this.cells.get(band) ?? []);
    const fill = async (blocks: readonly Block[]): Promise<void> => {
      const paintings = bands.map((band) => ({
        shape: plan.shapeOf(band),
        levels: textures.flatMap((texture, n) =>
          texture.band === band
            ? { ...plan.levelOf(texture, frame), texels: blocks[n]!.address }
            : [],
        ),
      }));
      if (kept.length === 0) return this.paintInPassing(bands[0]!, paintings[0]!, context);
      await Promise.all(kept.map(({ filled }) => filled));
      return this.paintFrom(
        kept.map(({ block }) => block),
        paintings,
        context,
      );
    };
    const filled = this.textures.add(textures, ({ bytes }) => bytes, fill);
    for (const { readers } of kept) readers.push(filled);
  }

  private async paintFrom(
    cells: readonly Block[],
    paintings: readonly Painting[],
    { runner }: RenderContext,
  ): Promise<void> {
    const bands = paintings.map((painting, n) => ({ ...painting, cells: cells[n]!.address }));
    await this.heap.lend(PAINT_SCRATCH, (heap) => runner.run({ kind: 'paint', bands, heap }));
  }

  /**
   * Samples and paints a band without keeping its cells. The first frame needs every band, but their cells
   * would not all fit in memory, so the bands take turns.
   */
  private paintInPassing(
    band: BandPlan,
    painting: Painting,
    context: RenderContext,
  ): Promise<void> {
    const { passing, heap, bands } = this;
    const isQuick = bands.isQuick(band, context);
    const bytes = isQuick ? 0 : this.plan.cellBytes(band);
    const isFull = (): boolean =>
      passing.length >= 2 * context.runner.threads ||
      passing.reduce((sum, other) => sum + other.bytes, bytes) > SAMPLING_BYTES;
    const before = [this.turn];
    while (passing.length > 0 && isFull()) before.push(passing.shift()!.done);
    this.turn = Promise.all(before).then(() => undefined);
    const done = this.turn.then(() => {
      if (isQuick) return bands.paint(band, painting, context);
      return heap.borrow(bytes, async (scratch) => {
        await bands.sample(band, heap.floats(scratch), context);
        await this.paintFrom([scratch], [painting], context);
      });
    });
    passing.push({ done, bytes });
    return done;
  }
}
