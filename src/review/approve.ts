import { existsSync } from 'node:fs';
import { UsageError } from '../messages/mistakes.js';
import { Inputs } from '../output/inputs.js';
import type { Scene } from '../scene/scene.js';
import { albumFiles, readAlbum, writeAlbum, type Album } from './album.js';
import { shelfFor } from './shelf.js';
import { lastDiff, receiptOf, shownAlbum, type Receipt } from './shown.js';
import { checkEach, COPY_IT, loadSubject, scenePaths } from './subjects.js';

export interface Approved {
  readonly path: string;
  readonly folder: string;
  /** 0 for a scene that is gone, and whose frames were removed. */
  readonly frames: number;
}

const AGAIN = 'Run "render diff" again, and look at its report.';

async function receiptsFor(paths: readonly string[]): Promise<Receipt[]> {
  if (paths.length === 0) {
    const receipts = await lastDiff();
    if (receipts) return receipts;
    throw new UsageError('no diff has shown any frames here. Run "render diff" first.');
  }
  return checkEach(scenePaths(paths), async (path) => {
    const receipt = await receiptOf(path);
    if (receipt) return receipt;
    throw new UsageError(`no diff has shown the frames of ${path}. Run "render diff" on it first.`);
  });
}

/**
 * The album that a receipt stands for, with its scene's inputs. Refuses if either has changed since the diff.
 */
async function albumToStore(receipt: Receipt): Promise<Album & Pick<Scene, 'inputs'>> {
  const { path, fingerprint } = receipt;
  const subject = existsSync(path) ? await loadSubject(path) : undefined;
  if ((subject?.fingerprint ?? null) !== fingerprint) {
    throw new UsageError(`${path}, or a file that it reads, has changed since the diff. ${AGAIN}`);
  }
  const album = await shownAlbum(receipt);
  if (album) return { ...album, inputs: subject?.scene.inputs ?? [] };
  throw new UsageError(`the frames that the diff showed of ${path} are no longer there. ${AGAIN}`);
}

/**
 * Stores the frames last shown of these scenes; by default, of those in the last diff. If any scene
 * is refused, none is approved.
 */
export async function approveScenes(paths: readonly string[] = []): Promise<Approved[]> {
  const receipts = await receiptsFor(paths);
  const albums = await checkEach(receipts, albumToStore);
  const inputs = new Inputs(albums.flatMap((album) => album.inputs));
  const { folders } = await shelfFor(albums.map(({ scene }) => scene));
  for (const album of albums) {
    const folder = folders.get(album.scene)!;
    // This refuses an album of a later format.
    await readAlbum(folder);
    inputs.refuse(await albumFiles(folder, album), COPY_IT);
  }
  const approved: Approved[] = [];
  for (const album of albums) {
    const folder = folders.get(album.scene)!;
    await writeAlbum(folder, album);
    approved.push({ path: album.scene, folder, frames: album.frames.length });
  }
  return approved;
}
