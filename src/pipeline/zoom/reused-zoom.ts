/** Frames that differ only in view and color, rendered from one strip. */
import type { Sight } from '../../escape/zoom/strip/resample.js';
import { WITH_ALPHA } from '../../image/image.js';
import type { Heap } from '../../kernel/backends/heap.js';
import type { Size } from '../../numeric/size.js';
import {
  planesFor,
  sharedFrameBuffer,
  type FrameBuffer,
  type OutputFormats,
} from '../jobs/frame-buffer.js';
import type { Effects } from '../jobs/job.js';
import type { RenderContext } from '../jobs/runner.js';
import { digestOf } from '../saved/keys.js';
import type { Bands } from './bands.js';
import { Mipmap } from './mipmap.js';
import { framesInBatch, resampleScratch } from './resample.js';
import type { StripPlan } from './strip-plan.js';

/** Frames that each need a repaint wait for earlier ones while the heap holds more than this. */
const CROWDED_BYTES = 2 ** 30;

const ignore = (): void => undefined;

interface Asked {
  readonly frame: number;
  readonly context: RenderContext;
  readonly effects: Effects | undefined;
}

export class ReusedZoom {
  private readonly mipmap: Mipmap;
  private readonly lookNames = new Map<number, string>();
  /** The frames that an earlier render saved, which need no bands. */
  private readonly skipped = new Set<number>();
  /** The batch that further frames may still join. */
  private open: { kind: string; asked: Asked[]; rows: Promise<FrameBuffer[]> } | undefined;
  /**
   * `prepared` settles once the latest frame has its textures, and `finished` once all frames so far are
   * done.
   */
  private prepared: Promise<unknown> = Promise.resolve();
  private finished: Promise<unknown> = Promise.resolve();

  /** `caveats` are notes to show the user if any of the zoom's frames is rendered. */
  constructor(
    private readonly plan: StripPlan,
    private readonly bands: Bands,
    private readonly size: Size,
    private readonly heap: Heap,
    private readonly caveats: readonly string[],
  ) {
    this.mipmap = new Mipmap(plan, bands, heap);
  }

  /** What a frame depends on, besides its own values. */
  keyParts(frame: number): unknown {
    const { plan, lookNames } = this;
    const textures = plan.texturesOf(frame).map((texture) => {
      const painted = plan.paintedFor(texture, frame);
      if (!lookNames.has(painted))
        lookNames.set(painted, digestOf([plan.looks.of(painted), plan.exactPixelOf(painted)]));
      return this.bands.nameOf(texture.band) + lookNames.get(painted)!;
    });
    return [plan.strip, plan.demands[frame], textures.join()];
  }

  skip(frame: number): void {
    this.skipped.add(frame);
  }

  /**
   * Frames must be requested in order. Frames requested at the same time are resampled in one batch, if
   * they share a repaint and output formats.
   */
  async render(frame: number, context: RenderContext, effects?: Effects): Promise<FrameBuffer> {
    for (const caveat of this.caveats) context.note(caveat);
    const kind = [this.plan.looks.repaints[frame], ...context.needs].join();
    if (this.open?.kind !== kind || this.open.asked.length === framesInBatch(this.size)) {
      const asked: Asked[] = [];
      this.open = { kind, asked, rows: this.renderBatch(asked) };
    }
    const { asked, rows } = this.open;
    const place = asked.push({ frame, context, effects }) - 1;
    const mine = (await rows)[place]!;
    context.advance(1);
    return mine;
  }

  /** `asked` is empty at the call. The caller adds frames to it before the batch starts. */
  private renderBatch(asked: readonly Asked[]): Promise<FrameBuffer[]> {
    const { mipmap, finished: earlier } = this;
    const prepared = this.prepared.then(async () => {
      if (this.open?.asked === asked) this.open = undefined;
      if (mipmap.needsRepaint(asked[0]!.frame) && this.heap.used > CROWDED_BYTES) await earlier;
      const painted = new Set<Promise<void>>();
      const frames = asked.map(({ frame, context, effects }, n) => {
        mipmap.moveTo(frame, this.framesAfter(frame), context, n === 0 ? earlier : finished);
        for (const texture of this.plan.texturesOf(frame))
          painted.add(mipmap.holdingOf(texture).filled);
        return {
          size: this.size,
          needs: context.needs,
          ...effects,
          sight: this.sightOf(frame, context.needs),
        };
      });
      if (this.framesAfter(asked.at(-1)!.frame).next().done) mipmap.release(finished);
      return { frames, painted };
    });
    const rows = prepared.then(async ({ frames, painted }) => {
      await Promise.all(painted);
      const roomy = frames.map((frame) => ({
        ...frame,
        into: sharedFrameBuffer(frame.size, frame.needs),
      }));
      return this.heap.lend(resampleScratch(frames), (heap) =>
        asked[0]!.context.runner.run({ kind: 'resample', frames: roomy, heap }),
      );
    });
    const finished: Promise<void> = Promise.all([earlier, rows]).then(ignore);
    [this.prepared, this.finished] = [prepared, finished];
    // A failure is raised by `rows`.
    finished.catch(ignore);
    return rows;
  }

  private sightOf(frame: number, needs: OutputFormats): Sight {
    const { plan } = this;
    const [{ footprint, care }, { rotate, flip }] = [plan.demands[frame]!, plan.looks.of(frame)];
    const levels = plan.levelsOf(frame).map(({ textures, ...seen }) => ({
      ...seen,
      texels: textures.map((texture) => this.mipmap.holdingOf(texture).block.address),
    }));
    return {
      strip: plan.strip,
      footprint,
      sharp: care === 'sharp',
      hasAlpha: plan.looks.hasAlpha && planesFor(needs) === WITH_ALPHA,
      view: { rotate, flip },
      levels,
    };
  }

  private *framesAfter(frame: number): Generator<number> {
    for (let next = frame + 1; next < this.plan.demands.length; next++)
      if (!this.skipped.has(next)) yield next;
  }
}
