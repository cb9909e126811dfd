/** The files that a scene names, read from the file system. */
import { spawnSync } from 'node:child_process';
import {
  accessSync,
  closeSync,
  constants,
  openSync,
  readSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { deserialize } from 'node:v8';
import { recent } from '../cache/recent.js';
import type { Files, SoundAnalysis } from '../keys/files.js';
import { LIMITS } from '../keys/limits.js';
import { Mistake } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { MOST_COLORS, PaletteError } from '../palette/formats/reading.js';
import { withAlpha, type Color, type Rgb } from '../palette/palette.js';
import { embeddedLocation } from './embedded-location.js';
import { attempt, causeOf } from './file-fault.js';

export const DISK: Files = {
  pathOf: (written, origin = '') =>
    isAbsolute(written) ? written : join(dirname(origin), written),
  // A scene may come from a pipe, or from a program that only names it.
  realPath: (path) => attempt(() => realpathSync.native(path)) ?? resolve(path),
  bytes: readBytes,
  pngStrip: (path) => readPngStrip(readBytes(path, LIMITS.paletteBytes)),
  embeddedLocation,
  findSound: (path) => readable(resolve(path)),
  analyzeSound,
};

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied. Check who may read it.',
};

function readBytes(path: string, maxBytes: number): Buffer {
  let bytes: Buffer;
  try {
    bytes = readStart(path, maxBytes + 1);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Mistake(`cannot read ${path}: ${CAUSES[code] ?? message}`);
  }
  if (bytes.length > maxBytes) {
    throw new Mistake(`${path} is over the limit of ${grouped(maxBytes)} bytes. Check the path.`);
  }
  return bytes;
}

/** Reads by count, since a pipe's size is not known beforehand. */
function readStart(path: string, count: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(count);
    let length = 0;
    for (let read = -1; read !== 0 && length < count; length += read) {
      read = readSync(file, buffer, length, count - length, null);
    }
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

function readable(path: string): string {
  try {
    accessSync(path, constants.R_OK);
    if (statSync(path).isFile()) return path;
  } catch (error) {
    if (!['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
      throw new Mistake(`cannot read ${path}: ${causeOf(error)}. Check the file and its path.`);
  }
  throw new Mistake(`there is no file ${path}. A path in a scene is relative to the scene.`);
}

/** A cache, since the preview reads its scene again at every save. */
const analyses = recent<SoundAnalysis>(4);

function analyzeSound(path: string, ffmpeg?: string): SoundAnalysis {
  const { size, mtimeMs } = statSync(path);
  return analyses(JSON.stringify([path, size, mtimeMs]), () => runAnalyst(path, ffmpeg));
}

/** Reading a scene is synchronous and decoding is not, so the analysis runs in a child process. */
function runAnalyst(path: string, ffmpeg: string | undefined): SoundAnalysis {
  const analyst = createRequire(import.meta.url).resolve('#sound-analyst');
  const { status, stdout, stderr, error } = spawnSync(
    process.execPath,
    [analyst, path, ...(ffmpeg === undefined ? [] : [ffmpeg])],
    { maxBuffer: Infinity, windowsHide: true },
  );
  if (status === 0) return deserialize(stdout) as SoundAnalysis;
  throw new Mistake(`the sound cannot be analyzed: ${error?.message ?? String(stderr).trim()}`);
}

const PNG_START = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');

/** A picture of a gradient, read along the middle of its longer side. */
function readPngStrip(bytes: Buffer): Color[] {
  const { length } = PNG_START;
  if (bytes.length < length + 8 || !PNG_START.equals(bytes.subarray(0, length))) {
    throw new PaletteError('this is not a PNG picture. Save it as one');
  }
  // The size is checked before any decoding, since a small file can hold a huge picture.
  const [width, height] = [bytes.readUInt32BE(length), bytes.readUInt32BE(length + 4)];
  if (Math.max(width, height) > MOST_COLORS) {
    const cause = `the picture is ${width}x${height}, and a strip has at most 4,096 pixels a side`;
    throw new PaletteError(`${cause}. Scale it down`);
  }
  // Reading a scene is synchronous and sharp is not, so the decoder runs in a child process.
  const decoder = createRequire(import.meta.url).resolve('#png-decoder');
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [decoder], {
    input: bytes,
    encoding: 'utf8',
    windowsHide: true,
  });
  if (status !== 0) {
    const cause = error?.message ?? stderr.trim().split('\n', 1)[0]!;
    throw new PaletteError(`the picture cannot be decoded (${cause}). Save it again`);
  }
  const pixels = JSON.parse(stdout) as (readonly [...Rgb, opacity: number])[];
  return pixels.map(([red, green, blue, alpha]) => withAlpha([red, green, blue], alpha));
}
