/** Writes an unfinished picture now and then, and when its render is interrupted. */
import { rm } from 'node:fs/promises';
import { extname } from 'node:path';
import { Gate } from '../engine/concurrency.js';
import type { PictureSoFar } from '../engine/node.js';
import { openSink } from '../output/open.js';
import { framePath } from '../output/paths.js';
import type { OutputPlan } from '../output/sink.js';

/** A timer's longest delay. */
const MOST_MILLISECONDS = 2 ** 31 - 1;

/** NAME.partial.png, beside the `output` NAME. */
export function snapshotPath(output: string, frameNumber: number): string {
  const file = framePath(output, frameNumber);
  return `${file.slice(0, file.length - extname(file).length)}.partial.png`;
}

export class Snapshots {
  private soFar: PictureSoFar | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly turns = new Gate();
  private isClosed = false;

  /** `plan` is that of the render's own outputs. */
  constructor(
    private readonly path: string,
    private readonly seconds: number,
    private readonly plan: OutputPlan,
  ) {}

  /** Starts taking snapshots of a picture. */
  readonly offer = (soFar: PictureSoFar): void => {
    if (!this.soFar) this.schedule();
    this.soFar = soFar;
  };

  /** A finished render removes its snapshot, and an interrupted one takes a last. Its runner must still be open. */
  async close(ending: 'finished' | 'interrupted' | 'failed'): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.turns.run(async () => {
      if (ending === 'finished') await rm(this.path, { force: true }).catch(() => undefined);
      else if (ending === 'interrupted' && (await this.write()))
        this.plan.note(`the picture so far is in ${this.path}`);
    });
  }

  /** The wait starts once a snapshot is written, so that a short one cannot starve the render. */
  private schedule(): void {
    if (this.isClosed) return;
    const take = (): void => void this.turns.run(() => this.write()).then(() => this.schedule());
    this.timer = setTimeout(take, Math.min(MOST_MILLISECONDS, 1000 * this.seconds));
  }

  /** Whether a snapshot was written. A failure is not worth the render, and is only noted. */
  private async write(): Promise<boolean> {
    const { path, plan, soFar } = this;
    if (!soFar) return false;
    let sink;
    try {
      sink = await openSink(path, { ...plan, extent: undefined, isWhole: false });
      const picture = await soFar([sink.needs]);
      if (picture) await sink.write(picture, plan.first ?? 0);
      await (picture ? sink.finish() : sink.abort());
      return picture !== undefined;
    } catch (error) {
      await sink?.abort();
      plan.note(`warning: no snapshot was taken: ${(error as Error).message}`);
      return false;
    }
  }
}
