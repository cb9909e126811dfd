/** The outputs that give each frame a file: pictures and numbers. */
import type { Sharp } from 'sharp';
import { valuesPerPixel, type Format, type FrameBuffer } from '../image/frame-buffer.js';
import { packedFormat, type PackedFormat } from '../image/pixel-formats.js';
import { UsageError } from '../messages/mistakes.js';
import type { FileBytes } from '../node/file-bytes.js';
import { cannotWrite } from '../node/file-fault.js';
import type { ImageFormat } from './image-formats.js';
import { copySpliced, recordSplices, spliced, type Splice } from './metadata/in-pictures.js';
import { writeNpy } from './npy.js';
import { framePath, isSequence } from './paths.js';
import { checkSides, formOf, keepsAlpha, type OutputPlan, type Sink } from './sink.js';
import { WriteError, type Staging } from './staging.js';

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

/** What decides a picture's bytes, besides its pixels and its record. */
type PicturePlan = Pick<OutputPlan, 'size' | 'settings' | 'hasAlpha'>;

/** The pixels that a kind of picture is encoded from. */
export const pixelsFor = (format: ImageFormat, plan: Omit<PicturePlan, 'size'>): PackedFormat =>
  packedFormat(
    Math.min(plan.settings.depth ?? 8, format.deepest),
    format.holdsAlpha && !!plan.hasAlpha,
  );

/** sharp reads the frame where it lies, and streams rows to the file. */
async function encoder(format: ImageFormat, plan: PicturePlan, frame: FrameBuffer): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  const needs = pixelsFor(format, plan);
  const pixels = formOf(frame, needs);
  const raw = { ...plan.size, channels: valuesPerPixel(needs) as 3 | 4 };
  const image = sharp(pixels, { raw, limitInputPixels: false });
  if (pixels instanceof Uint16Array) image.toColourspace('rgb16');
  const { dpi } = plan.settings;
  return format.encode(dpi === undefined ? image : image.withDensity(dpi));
}

/** The edits that finish what the encoder has written. */
const labels =
  (format: ImageFormat, { settings }: PicturePlan, record: string | undefined) =>
  (file: FileBytes): Splice[] => [
    ...recordSplices(format.carrier, file, record),
    ...((settings.dpi === undefined && format.dropDensity?.(file)) || []),
  ];

/** A picture's file, in memory. */
export async function pictureBytes(
  format: ImageFormat,
  plan: PicturePlan,
  frame: FrameBuffer,
  record: string | undefined,
): Promise<Buffer> {
  const image = await encoder(format, plan, frame);
  return spliced(await image.toBuffer(), labels(format, plan, record));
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
  keepsAlpha(path, plan, format.holdsAlpha, 'write .png or .webp');
  // A missing encoder must fail before the render does any work.
  await import('sharp');
  const encoded = staging.pathFor('encoded');
  return fileSink(
    path,
    plan,
    staging,
    pixelsFor(format, plan),
    async (file, frame, frameNumber) => {
      await (await encoder(format, plan, frame)).toFile(encoded);
      await copySpliced(encoded, file, labels(format, plan, plan.record?.(frameNumber)));
    },
  );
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
