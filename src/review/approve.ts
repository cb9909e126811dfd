import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { Inputs } from '../output/inputs.js';
import { UsageError } from '../scene/messages/usage-error.js';
import type { Scene } from '../scene/scene.js';
import { albumFiles, readAlbum, writeAlbum, type Album } from './album.js';
import { approvedFolder } from './places.js';
import { lastDiff, receiptOf, shownAlbum, type Receipt } from './shown.js';
import { checkEach, COPY_IT, loadSubject, rivalry, scenePaths } from './subjects.js';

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
    const receipt = await receiptOf(parse(path).name);
    if (receipt?.path === path) return receipt;
    throw new UsageError(`no diff has shown the frames of ${path}. Run "render diff" on it first.`);
  });
}

/** Gives the scene's inputs too. */
async function albumToStore(receipt: Receipt): Promise<Album & Pick<Scene, 'inputs'>> {
  const { name, path, fingerprint } = receipt;
  const subject = existsSync(path) ? loadSubject(path) : undefined;
  if ((subject?.fingerprint ?? null) !== fingerprint) {
    throw new UsageError(`${path}, or a file that it reads, has changed since the diff. ${AGAIN}`);
  }
  const earlier = await readAlbum(approvedFolder(name));
  const rival = subject && typeof earlier === 'object' && rivalry(subject, earlier);
  if (rival) throw new UsageError(rival);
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
  for (const [index, { name }] of receipts.entries())
    inputs.refuse(await albumFiles(approvedFolder(name), albums[index]!.frames), COPY_IT);
  const approved: Approved[] = [];
  for (const [index, { name, path }] of receipts.entries()) {
    const [folder, album] = [approvedFolder(name), albums[index]!];
    await writeAlbum(folder, album);
    approved.push({ path, folder, frames: album.frames.length });
  }
  return approved;
}
