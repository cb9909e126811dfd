import { counted } from '../messages/wording.js';
import { approveScenes } from '../review/approve.js';
import { printable } from '../review/listing.js';

export async function approve(paths: readonly string[]): Promise<void> {
  for (const { path, folder, frames } of await approveScenes(paths)) {
    const news =
      frames === 0
        ? `removed the frames in ${folder}, since ${path} is gone`
        : `approved ${counted(frames, 'frame')} in ${folder}`;
    console.error(printable(news));
  }
}
