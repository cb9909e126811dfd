/** What a kind of file can hold: its size, and alpha. */
import { UsageError } from '../messages/mistakes.js';
import type { Size } from '../numeric/size.js';
import type { OutputPlan } from './sink.js';

function tooLarge(path: string, { width, height }: Size, limit: string): UsageError {
  return new UsageError(
    `${path} cannot hold ${width}x${height}: the limit is ${limit}. Lower the size, or write .png.`,
  );
}

export function checkSides(path: string, size: Size, largestSide: number): void {
  if (Math.max(size.width, size.height) > largestSide) {
    throw tooLarge(path, size, `${largestSide} pixels a side`);
  }
}

/** ffmpeg wants a padded frame, at 8 bytes a pixel, to stay under 2³¹ bytes. */
export function checkVideoSize(
  path: string,
  size: Size,
  largestSide: number,
  largestHeight = largestSide,
): void {
  checkSides(path, size, largestSide);
  if (size.height > largestHeight) throw tooLarge(path, size, `a height of ${largestHeight}`);
  if ((size.width + 128) * (size.height + 128) >= 2 ** 28) {
    throw tooLarge(path, size, 'about 260 million pixels a frame');
  }
}

/**
 * Whether the file gets an alpha channel. If the picture has alpha but the file cannot hold it, the user gets
 * a note with the `cure`.
 */
export function keepsAlpha(
  path: string,
  plan: OutputPlan,
  canHold: boolean,
  cure: string,
): boolean {
  if (plan.hasAlpha && !canHold)
    plan.note(`${path} holds no alpha, so the picture is laid on black. To keep it, ${cure}`);
  return plan.hasAlpha === true && canHold;
}
