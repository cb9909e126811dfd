/** The outputs that give each frame a file: pictures and numbers. */
import type { Sharp } from 'sharp';
import type { Format, FrameBuffer } from '../image/frame-buffer.js';
import { packedFormat } from '../image/pixel-formats.js';
import { UsageError } from '../messages/mistakes.js';
import type { FileBytes } from '../node/file-bytes.js';
import { cannotWrite } from '../node/file-fault.js';
import {
  atDensity,
  copySpliced,
  recordSplices,
  type PictureCarrier,
  type Splice,
} from './metadata/in-pictures.js';
import { writeNpy } from './npy.js';
import { framePath, isSequence } from './paths.js';
import { checkSides, formOf, keepsAlpha, type OutputPlan, type Sink } from './sink.js';
import { WriteError, type Staging } from './staging.js';

export interface ImageFormat {
  readonly largestSide: number;
  readonly deepest: 8 | 16;
  readonly holdsAlpha: boolean;
  readonly carrier: PictureCarrier;
  /** Removes the print density that the encoder writes even when none is asked for. */
  readonly dropDensity?: (file: FileBytes) => Splice[];
  encode(image: Sharp): Sharp;
}

/** A sink that gives each frame a file. */
function fileSink(
  path: string,
  plan: OutputPlan,
  staging: Staging,
  needs: Format,
  save: (file: string, frame: FrameBuffer, frameNumber: number) => Promise<unknown>,
): Sink {
  const { frames } = plan;
  if (frames > 1 && !isSequence(path)) {
    throw new UsageError(
      `${path} holds one frame, and this render has ${frames}. Choose one frame, ` +
        `or number them: ${path.replace(/\.\w+$/, '-%05d$&')}`,
    );
  }
  const written: string[] = [];
  const sequence = plan.isWhole && isSequence(path) ? path : undefined;
  return {
    needs,
    // Nothing runs between writes, so nothing can break there.
    failure: new Promise<never>(() => undefined),
    async write(frame, frameNumber) {
      const file = framePath(path, frameNumber);
      await save(staging.pathFor(file), frame, frameNumber).catch((cause: unknown) => {
        throw new WriteError(cannotWrite(file, cause), { cause });
      });
      written.push(file);
    },
    finish: () => staging.publish(written, { ...plan, sequence }),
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
  const { depth = 8, dpi } = plan.settings;
  if (depth > format.deepest) plan.note(`${path} has 8 bits a channel, not ${depth}`);
  const bits = Math.min(depth, format.deepest);
  const alpha = keepsAlpha(path, plan, format.holdsAlpha, 'write .png or .webp');
  const needs = packedFormat(bits, alpha);
  const { default: sharp } = await import('sharp');
  const raw = { ...plan.size, channels: alpha ? 4 : 3 } as const;
  const encoded = staging.pathFor('encoded');
  return fileSink(path, plan, staging, needs, async (file, frame, frameNumber) => {
    // sharp reads the frame where it lies, and streams rows to the file.
    const image = sharp(formOf(frame, needs), { raw, limitInputPixels: false });
    if (bits > 8) image.toColourspace('rgb16');
    await format.encode(atDensity(image, dpi)).toFile(encoded);
    await copySpliced(encoded, file, (bytes) => [
      ...recordSplices(format.carrier, bytes, plan.record?.(frameNumber)),
      ...((dpi === undefined && format.dropDensity?.(bytes)) || []),
    ]);
  });
}

export function openNumbers(path: string, plan: OutputPlan, staging: Staging): Sink {
  // A .npy file cannot record that it is a draft, so only its size is compared with an earlier file's.
  const extent = { draft: false, pixels: plan.size.width * plan.size.height, frames: 1 };
  return fileSink(
    path,
    { ...plan, extent: plan.extent && extent },
    staging,
    'numbers',
    (file, frame) => writeNpy(file, formOf(frame, 'numbers'), plan.size),
  );
}
