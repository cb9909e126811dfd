import { open } from 'node:fs/promises';
import { TRANSFER_CODE } from '../color-tags.js';
import { FileBytes } from '../../scene/file-bytes.js';
import { findColorBox } from './videos.js';

/** In a `colr` box, the transfer follows the box's kind and the primaries. */
const TRANSFER_OFFSET = 6;

/**
 * Writes sRGB's curve into an MP4's or MOV's `colr` box, which Apple's players go by. The 2018
 * ffmpeg knows only a few curves there, and writes "unspecified" for this one.
 */
export async function stateTransfer(path: string): Promise<void> {
  const at = FileBytes.of(path, findColorBox);
  if (at === undefined) return;
  const file = await open(path, 'r+');
  try {
    await file.write(Uint8Array.of(0, TRANSFER_CODE), 0, 2, at + TRANSFER_OFFSET);
  } finally {
    await file.close();
  }
}
