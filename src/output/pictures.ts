import type { Sharp } from 'sharp';
import { UsageError } from '../scene/usage-error.js';
import { formOf } from './frame-data.js';
import { checkSides } from './limits.js';
import { embed, type PictureCarrier } from './metadata/embed.js';
import { writeNpy } from './npy.js';
import type { OutputPlan } from './plan.js';
import type { Rendered, Sink } from './sink.js';
import type { Staging } from './staging.js';

export interface ImageFormat {
  readonly largestSide: number;
  readonly deepest: 8 | 16;
  readonly carrier: PictureCarrier;
  encode(image: Sharp): Sharp;
}

/** `%05d` or `%d` in a file's name, though not the `%d` of "100%done". */
const FRAME_NUMBER = /%(?:0(\d\d?)d|d(?![a-z]))(?=[^/\\]*$)/;

/** The file that a frame goes to. Only a sequence's differs from `path`. */
function framePath(path: string, frameNumber: number): string {
  return path.replace(FRAME_NUMBER, (_, digits?: string) =>
    String(frameNumber).padStart(Number(digits ?? 0), '0'),
  );
}

/** A sink that gives each frame a file. */
function fileSink(
  path: string,
  { frames }: OutputPlan,
  staging: Staging,
  needs: keyof Rendered,
  save: (file: string, frame: Rendered, frameNumber: number) => Promise<unknown>,
): Sink {
  if (frames > 1 && !FRAME_NUMBER.test(path)) {
    throw new UsageError(
      `${path} holds one frame, and this render has ${frames}. Choose one frame, ` +
        `or number them: ${path.replace(/\.\w+$/, '-%05d$&')}`,
    );
  }
  const written: string[] = [];
  return {
    needs,
    // Nothing runs between writes, so nothing can break there.
    failure: new Promise<never>(() => undefined),
    async write(frame, frameNumber) {
      const file = framePath(path, frameNumber);
      await save(staging.pathFor(file), frame, frameNumber).catch((cause: unknown) => {
        throw new Error(`cannot write ${file}: ${(cause as Error).message}`, { cause });
      });
      written.push(file);
    },
    finish: () => staging.publish(written),
    abort: () => staging.discard(),
  };
}

export async function openImages(
  format: ImageFormat,
  path: string,
  plan: OutputPlan,
  staging: Staging,
): Promise<Sink> {
  checkSides(path, plan.size, format.largestSide);
  const { depth = 8 } = plan.settings;
  if (depth > format.deepest) plan.note(`${path} has 8 bits a channel, not ${depth}`);
  const needs = Math.min(depth, format.deepest) > 8 ? 'rgb16' : 'rgb8';
  const { default: sharp } = await import('sharp');
  const raw = { ...plan.size, channels: 3 } as const;
  return fileSink(path, plan, staging, needs, async (file, frame, frameNumber) => {
    // sharp reads the frame where it lies, and streams rows to the file.
    const image = sharp(formOf(frame, needs), { raw, limitInputPixels: false });
    await format.encode(needs === 'rgb16' ? image.toColourspace('rgb16') : image).toFile(file);
    if (plan.record) await embed(format.carrier, file, plan.record(frameNumber));
  });
}

export function openNumbers(path: string, plan: OutputPlan, staging: Staging): Sink {
  return fileSink(path, plan, staging, 'numbers', (file, frame) =>
    writeNpy(file, formOf(frame, 'numbers')),
  );
}
