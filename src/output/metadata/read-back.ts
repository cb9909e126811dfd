/**
 * What a rendered file says of itself: the scene that it carries, and how much of that scene it shows,
 * which tells a finished render from a partial one.
 */
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import type { Section, Tree } from '../../keys/node.js';
import { UsageError } from '../../messages/mistakes.js';
import { Damage, FileBytes, TIFF_SIGNATURES } from '../../node/file-bytes.js';
import { attempt, cannotRead } from '../../node/file-fault.js';
import type { Scene } from '../../scene/scene.js';
import { isSection, keyframesOf, readTree, valueAt } from '../../scene/yaml/tree.js';
import { readNpyHeader } from '../npy.js';
import { parseScene } from '../../timeline/load.js';
import { GIF, JPEG, PNG, readTiff, WEBP } from './in-pictures.js';
import { readMatroska, readQuickTime } from './in-videos.js';
import { decodeRecord, type Extent, type FileRecord, type SceneRecord } from './record.js';

/** Each kind of file is recognized by a signature at some offset, whatever the file's name. */
const READERS: readonly [number, string, (file: FileBytes) => Buffer | undefined][] = [
  [0, '\x89PNG', PNG.read],
  [0, '\xff\xd8\xff', JPEG.read],
  [8, 'WEBP', WEBP.read],
  [0, TIFF_SIGNATURES.classic, readTiff],
  [0, TIFF_SIGNATURES.big, readTiff],
  [0, 'GIF8', GIF.read],
  [4, 'ftyp', readQuickTime],
  [0, '\x1a\x45\xdf\xa3', readMatroska],
];

function explained(path: string, error: unknown): unknown {
  if (error instanceof Damage) {
    return new UsageError(
      `cannot read a scene from ${path}: ${error.message}. Use the file as it was rendered.`,
    );
  }
  const message = cannotRead(path, error);
  return message ? new UsageError(message) : error;
}

/** The record in a picture or video. Anything wrong with the file is a `UsageError`. */
function readFileRecord(path: string): FileRecord {
  try {
    // Opening a pipe would wait for a writer.
    if (!statSync(path).isFile()) throw new UsageError(`${path} is not a file. Name a picture.`);
    const bytes = FileBytes.of(path, (file) =>
      READERS.find(([at, signature]) => file.has(at, signature))?.[2](file),
    );
    if (bytes) return decodeRecord(bytes.toString(), path);
  } catch (error) {
    throw explained(path, error);
  }
  throw new UsageError(
    `${path} carries no scene. Use a picture or video as orbitreel wrote it: ` +
      'editors, converters and web sites drop the scene, and a .npy file has none.',
  );
}

/** As `readFileRecord`, for a file that must carry its scene. */
export function readRecord(path: string): SceneRecord {
  const record = readFileRecord(path);
  if ('scene' in record) return record;
  throw new UsageError(
    `${path} carries no scene, since it was rendered with output.scene: false. Ask its maker for the scene.`,
  );
}

/**
 * Whether `a` has more pixels or frames than `b`, or `b` is only a draft. A draft is never the fuller one,
 * since it is quick to make again.
 */
export function isFuller(a: Extent, b: Extent): boolean {
  return !a.draft && (b.draft || a.pixels > b.pixels || a.frames > b.frames);
}

/** The keys of a scene, a shot or a panel that decide its length. */
function timingOf(section: Section): object {
  const { duration, length, from, transition, markers, shots, panels } = section;
  const partOf = (part: Tree): object => timingOf(isSection(part) ? part : {});
  return {
    ...{ duration, length, from, transition, markers },
    keyframes: keyframesOf(section).map(({ at }) => ({ at })),
    shots: Array.isArray(shots) ? shots.map(partOf) : undefined,
    panels: isSection(panels)
      ? Object.fromEntries(Object.entries(panels).map(([name, panel]) => [name, partOf(panel)]))
      : undefined,
  };
}

/** Reads only a scene's size and times, since the files that its other keys name may be gone. */
function clipOf(text: string): Scene {
  const top = readTree(text);
  const output = { dpi: valueAt(top, 'output.dpi') };
  return parseScene(JSON.stringify({ size: top.size, fps: top.fps, output, ...timingOf(top) }));
}

const isNpy = (path: string): boolean => extname(path).toLowerCase() === '.npy';

/** Whether the file has Orbitreel's metadata. An editor that saves the file again usually drops it. */
export function isRendered(path: string): boolean {
  if (isNpy(path)) return readNpyHeader(path)?.isOurs ?? false;
  return attempt(() => readFileRecord(path), UsageError) !== undefined;
}

/** A function that gives a file's extent, or undefined if it is missing or is no render. */
export function extentReader(): (path: string) => Extent | undefined {
  // Every picture of a sequence carries the same scene, so the last scene that was parsed is cached.
  let last: { text: string; clip: Scene } | undefined;
  function recorded(path: string): Extent {
    const record = readFileRecord(path);
    if ('extent' in record) return record.extent;
    const { scene: text, at, sheet, frames, draft = false } = record;
    if (last?.text !== text) last = { text, clip: clipOf(text) };
    const { size, frames: all } = last.clip;
    const count = (at ?? sheet) !== undefined ? 1 : frames ? frames.last - frames.first + 1 : all;
    return { draft, pixels: size.width * size.height, frames: count };
  }
  return (path) => {
    if (!isNpy(path)) return attempt(() => recorded(path), UsageError);
    const [height, width] = readNpyHeader(path)?.shape ?? [];
    return height && width ? { draft: false, pixels: width * height, frames: 1 } : undefined;
  };
}
