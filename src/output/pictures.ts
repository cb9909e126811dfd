/** The outputs that give each frame a file: pictures and numbers. */
import { rename, rm, truncate } from 'node:fs/promises';
import type { Sharp } from 'sharp';
import {
  bytesPerPixelOf,
  valuesPerPixel,
  type Format,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { packedFormat, PIXEL_FORMATS, type PackedFormat } from '../image/pixel-formats.js';
import { UsageError } from '../messages/mistakes.js';
import type { FileBytes, Splice } from '../node/file-bytes.js';
import { cannotWrite } from '../node/file-fault.js';
import type { ImageFormat } from './image-formats.js';
import { copySpliced, spliced } from './metadata/in-pictures.js';
import { npyHeader, writeNpy } from './npy.js';
import { framePath, isSequence } from './paths.js';
import { ScratchFile } from './scratch-file.js';
import { checkSides, formOf, keepsAlpha, type OutputPlan, type Sink } from './sink.js';
import { WriteError, type Staging } from './staging.js';
import { plainHeader } from './tiff.js';

/** How a frame's file is made: from the whole frame, or from a file that holds a header and then its rows. */
interface Writer {
  readonly needs: Format;
  /** How many times the bytes of a frame's rows the disk must hold at once. */
  readonly copies: number;
  header(channels: number): Buffer;
  /** `from` is a frame, or else the path of that file, which this removes. */
  save(file: string, from: FrameBuffer | string, frameNumber: number): Promise<unknown>;
}

/** A sink that gives each frame a file. */
function fileSink(path: string, plan: OutputPlan, staging: Staging, writer: Writer): Sink {
  const { frames, size } = plan;
  const { needs } = writer;
  if (frames > 1 && !isSequence(path)) {
    throw new UsageError(
      `${path} holds one frame, and this render has ${frames}. Choose one frame, ` +
        `or number them: ${path.replace(/\.\w+$/, '-%05d$&')}`,
    );
  }
  const written: string[] = [];
  const sequence = plan.isWhole && isSequence(path) ? path : undefined;
  async function write(from: FrameBuffer | string, frameNumber: number): Promise<void> {
    const file = framePath(path, frameNumber);
    await writer.save(staging.pathFor(file), from, frameNumber).catch((cause: unknown) => {
      throw new WriteError(cannotWrite(file, cause), { cause });
    });
    written.push(file);
  }
  let gathering: { file: ScratchFile; rows: number; saved?: Promise<void> } | undefined;
  return {
    needs,
    // Nothing runs between writes, so nothing can break there.
    failure: new Promise<never>(() => undefined),
    write,
    rows: {
      diskBytes: writer.copies * size.width * size.height * bytesPerPixelOf(needs),
      async write({ [needs]: data }, tile, frameNumber, onWhole) {
        if (!data) return;
        const explain = (cause: unknown): string =>
          cannotWrite(framePath(path, frameNumber), cause);
        const begun = (gathering ??= {
          file: new ScratchFile(staging.pathFor(`rows-${frameNumber}`), explain),
          rows: 0,
        });
        const header = writer.header(data.length / (tile.rows * size.width));
        await begun.file.write(header.length + (tile.top * data.byteLength) / tile.rows, data);
        if ((begun.rows += tile.rows) < size.height) return;
        await begun.file.write(0, header);
        await begun.file.close();
        onWhole();
        await (begun.saved = write(begun.file.path, frameNumber));
        gathering = undefined;
      },
    },
    finish: () => staging.publish(written, { ...plan, sequence }),
    async abort() {
      const { file, saved } = gathering ?? {};
      await file?.close();
      // sharp cannot be told to stop, but it fails at once when its input ends.
      if (saved) await Promise.allSettled([truncate(file!.path), saved]);
      await staging.discard();
    },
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

/** sharp reads a frame where it lies, or streams it from a file, and streams rows to its output. */
async function encoder(
  format: ImageFormat,
  plan: PicturePlan,
  from: FrameBuffer | string,
): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  const { size, settings } = plan;
  const needs = pixelsFor(format, plan);
  const raw = { ...size, channels: valuesPerPixel(needs) as 3 | 4 };
  const image =
    typeof from === 'string'
      ? sharp(from, { limitInputPixels: false, unlimited: true })
      : sharp(formOf(from, needs), { raw, limitInputPixels: false });
  if (PIXEL_FORMATS[needs].array === Uint16Array) image.toColourspace('rgb16');
  return format.encode(image, {
    dpi: settings.dpi,
    rawBytes: size.width * size.height * bytesPerPixelOf(needs),
  });
}

const labeler =
  (format: ImageFormat, { settings }: PicturePlan, record: string | undefined) =>
  (file: FileBytes): Splice[] =>
    format.label(file, { record, hasDensity: settings.dpi !== undefined });

/** A picture's file, in memory. */
export async function pictureBytes(
  format: ImageFormat,
  plan: PicturePlan,
  frame: FrameBuffer,
  record: string | undefined,
): Promise<Buffer> {
  const image = await encoder(format, plan, frame);
  return spliced(await image.toBuffer(), labeler(format, plan, record));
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
  const needs = pixelsFor(format, plan);
  const encoded = staging.pathFor('encoded');
  return fileSink(path, plan, staging, {
    needs,
    copies: 2,
    header: (channels) =>
      plainHeader(plan.size, channels, 8 * PIXEL_FORMATS[needs].array.BYTES_PER_ELEMENT),
    async save(file, from, frameNumber) {
      await (await encoder(format, plan, from)).toFile(encoded);
      if (typeof from === 'string') await rm(from);
      await copySpliced(encoded, file, labeler(format, plan, plan.record?.(frameNumber)));
    },
  });
}

export function openNumbers(path: string, plan: OutputPlan, staging: Staging): Sink {
  const { size } = plan;
  // A .npy file cannot record that it is a draft, so only its size is compared with an earlier file's.
  const extent = { draft: false, pixels: size.width * size.height, frames: 1 };
  return fileSink(path, { ...plan, extent: plan.extent && extent }, staging, {
    needs: 'numbers',
    copies: 1,
    header: (planes) => npyHeader(size, planes),
    save: (file, from) =>
      typeof from === 'string' ? rename(from, file) : writeNpy(file, formOf(from, 'numbers'), size),
  });
}
