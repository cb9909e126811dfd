/** The kinds of file that a render can write, by extension. */
import { extname } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { flags } from '../node/ffmpeg.js';
import { cannotWrite, fileFault } from '../node/file-fault.js';
import type { Container } from './encoding.js';
import { JPEG_FILE, PNG_FILE, TIFF_FILE, WEBP_FILE, type ImageFormat } from './image-formats.js';
import { stateTransfer } from './metadata/in-videos.js';
import { openImages, openNumbers } from './pictures.js';
import type { OutputPlan, Sink } from './sink.js';
import { Staging, WriteError } from './staging.js';

type Opener = (path: string, plan: OutputPlan, staging: Staging) => Sink | Promise<Sink>;

function video(container: Container): Opener {
  return async (...target) => (await import('./video.js')).openVideo(container, ...target);
}

function images(format: ImageFormat): Opener {
  return (...target) => openImages(format, ...target);
}

/** With the index at the front, a video plays while it downloads. */
const QUICKTIME = {
  segmentOptions: flags({ movflags: '+write_colr' }),
  options: flags({ movflags: '+faststart+write_colr+use_metadata_tags' }),
  audioOptions: flags({ 'c:a': 'aac', 'b:a': '256k' }),
  mend: stateTransfer,
};

const FORMATS: Readonly<Record<string, Opener>> = {
  '.mp4': video({ muxer: 'mp4', codecs: ['h264', 'h265', 'vp9', 'av1'], ...QUICKTIME }),
  '.mov': video({ muxer: 'mov', codecs: ['h264', 'h265', 'prores'], ...QUICKTIME }),
  '.mkv': video({
    muxer: 'matroska',
    codecs: ['h264', 'h265', 'vp9', 'av1', 'prores', 'ffv1'],
    alphaCodec: 'vp9',
    segmentOptions: [],
    options: [],
    audioOptions: flags({ 'c:a': 'flac' }),
  }),
  '.webm': video({
    muxer: 'webm',
    codecs: ['vp9', 'av1'],
    segmentOptions: [],
    options: [],
    audioOptions: flags({ 'c:a': 'libopus', 'b:a': '192k', ac: 2 }),
    isStereo: true,
  }),
  '.gif': async (...target) => (await import('./video.js')).openGif(...target),
  '.png': images(PNG_FILE),
  '.jpg': images(JPEG_FILE),
  '.jpeg': images(JPEG_FILE),
  '.tif': images(TIFF_FILE),
  '.tiff': images(TIFF_FILE),
  '.webp': images(WEBP_FILE),
  '.npy': openNumbers,
};

/** A page holds the scene and no frames, so it has no sink. */
export const isPage = (path: string): boolean =>
  ['.html', '.htm'].includes(extname(path).toLowerCase());

/** Whether the name is that of a file which a render could write. */
export function isOutputName(path: string): boolean {
  return Object.hasOwn(FORMATS, extname(path).toLowerCase()) || isPage(path);
}

/** Makes a sink's errors name its output, and not the hidden file that was being built. */
function naming(path: string, sink: Sink): Sink {
  const named = (cause: unknown): never => {
    throw cause instanceof WriteError ? cause : new WriteError(cannotWrite(path, cause), { cause });
  };
  const failure = sink.failure.catch(named);
  failure.catch(() => undefined);
  return {
    ...sink,
    failure,
    write: (frame, frameNumber) => sink.write(frame, frameNumber).catch(named),
    finish: () => sink.finish().catch(named),
  };
}

/** Opens the output that `path`'s extension names. Any failure that can be foreseen is raised here. */
export async function openSink(path: string, plan: OutputPlan): Promise<Sink> {
  const open = FORMATS[extname(path).toLowerCase()];
  if (!open) {
    const known = [...Object.keys(FORMATS), '.html'].join(' ');
    throw new UsageError(`cannot tell what to write to "${path}". End its name in one of ${known}`);
  }
  const staging = await Staging.beside(path);
  try {
    return naming(path, await open(path, plan, staging));
  } catch (error) {
    await staging.discard();
    throw fileFault(error) ? new UsageError(cannotWrite(path, error)) : error;
  }
}
