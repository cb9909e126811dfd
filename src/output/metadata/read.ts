import { statSync } from 'node:fs';
import { UsageError } from '../../messages/mistakes.js';
import { Damage, FileBytes } from '../../node/file-bytes.js';
import { cannotRead } from '../../node/file-fault.js';
import { GIF, JPEG, PNG, WEBP } from './pictures.js';
import { decodeRecord, type FileRecord, type SceneRecord } from './record.js';
import { readMatroska, readQuickTime } from './videos.js';

/** Each kind of file is recognized by a signature at some offset, whatever the file's name. */
const READERS: readonly [number, string, (file: FileBytes) => Buffer | undefined][] = [
  [0, '\x89PNG', PNG.read],
  [0, '\xff\xd8\xff', JPEG.read],
  [8, 'WEBP', WEBP.read],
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
export function readFileRecord(path: string): FileRecord {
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
