/** Decides whether a render's frames are held whole or streamed in bands, and whether they fit in memory. */
import { totalmem } from 'node:os';
import { rendererOf } from '../clip/renderers.js';
import type { Selection } from '../clip/selection.js';
import { bytesPerPixelOf } from '../image/frame-buffer.js';
import { LIMITS } from '../keys/limits.js';
import { UsageError } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { sizeText, type Size } from '../numeric/size.js';
import type { Sink } from '../output/sink.js';
import { leavesOf } from '../picture/picture.js';
import { partsIn, scenesIn, type Scene } from '../scene/scene.js';
import { formatBytes } from './saved/settings.js';

/** The key of an effect that the scene has at some time. */
function effectIn(scene: Scene): string | undefined {
  const { tracks, drives, captions, marks, fade } = scene;
  const keys = ['motion-blur', 'color.glow', 'legend'] as const;
  const uses = {
    text: Object.keys(captions).length > 0,
    marks: Object.keys(marks).length > 0,
    axes: scene.stated.some((key) => key.startsWith('axes.')),
    fade: fade.in + fade.out > 0,
  };
  return (
    keys.find((name) => drives[name] ?? tracks[name].some(({ value }) => value > 0)) ??
    Object.entries(uses).find(([, isUsed]) => isUsed)?.[0] ??
    (scene.panels.some(({ label }) => label)
      ? 'text'
      : scene.shots.map((shot) => effectIn(shot.scene)).find(Boolean))
  );
}

/** The least memory that the pictures of the first frame need, of those that cannot be cut into bands. */
function uncutBytes(selection: Selection): number {
  const frame = selection.frame(0);
  const pictures = leavesOf(frame).flatMap(({ pictures, size }) =>
    pictures.map(({ value }) => rendererOf(value).wholeBytes?.(value, size) ?? 0),
  );
  // Shots and panels are held whole, and so is their sum.
  return (
    Math.max(...pictures) +
    (frame.parts ? 2 * frame.size.width * frame.size.height * bytesPerPixelOf('light') : 0)
  );
}

/** A smaller frame fits wherever Node runs. */
const LEAST_CHECKED_PIXELS = 2 ** 22;

/** Why frames of this size cannot go into a video, or be held in memory, if they cannot. */
export function whyNotWhole(scene: Scene, size: Size): string | undefined {
  const effect = effectIn(scene);
  const most = effect ? LIMITS.blurredPixels : LIMITS.wholePixels;
  if (size.width * size.height <= most) return undefined;
  return (
    `a frame ${effect ? `with ${effect} ` : ''}has at most ${grouped(most)} pixels in a video or in memory, ` +
    `and ${sizeText(size)} has more. Lower the size, or write only pictures, such as .png or .tif.`
  );
}

/** Refuses frames that cannot fit in memory. `isWhole` is false if they will be streamed in bands. */
export function checkMemory(selection: Selection, isWhole: boolean): void {
  const { size, scene } = selection;
  const excess = isWhole && whyNotWhole(scene, size);
  if (excess) throw new UsageError(excess);
  for (const part of partsIn(scene).flatMap(scenesIn)) {
    const effect = effectIn(part);
    if (effect && !selection.quality && part.size.width * part.size.height > LIMITS.blurredPixels)
      throw new UsageError(
        `${part.part} has ${effect}, so it can have at most ${grouped(LIMITS.blurredPixels)} pixels. Lower the size.`,
      );
  }
  const pixels = size.width * size.height;
  if (pixels < LEAST_CHECKED_PIXELS) return;
  const uncut = uncutBytes(selection);
  // Effects take all of such a picture's light at once.
  const needed = uncut + (uncut > 0 && effectIn(scene) ? pixels * bytesPerPixelOf('light') : 0);
  // Without a limit, the constraint is 0, or else far above the machine's memory.
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  if (needed <= memory) return;
  throw new UsageError(
    `at ${sizeText(size)} this picture needs at least ${formatBytes(needed)} of memory, ` +
      `and this machine has ${formatBytes(memory)}. Lower the size.`,
  );
}

/** Whether to stream the frames in bands. A picture that is held whole anyway needs that only for effects. */
export function isPrint(selection: Selection, sinks: readonly Sink[], tileRows?: number): boolean {
  if (!sinks.every(({ rows }) => rows)) return false;
  if (tileRows !== undefined) return true;
  const { width, height } = selection.size;
  return (
    width * height > LIMITS.blurredPixels &&
    (effectIn(selection.scene) !== undefined || uncutBytes(selection) === 0)
  );
}
