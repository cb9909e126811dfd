/** Approves the frames that a review showed. They were kept on disk, so nothing is rendered again. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { checkEach } from '../node/load.js';
import { Inputs } from '../output/paths.js';
import type { Scene } from '../scene/scene.js';
import {
  albumFiles,
  filesOf,
  readAlbum,
  readJson,
  writeAlbum,
  writeWhole,
  type Album,
} from './album.js';
import { hashOfParts, LAST_DIFF, shelfFor, shownFolder } from './places.js';
import { COPY_IT, loadSubject, scenePaths } from './subjects.js';

export interface Receipt {
  readonly path: string;
  /** The scene's fingerprint, or null if the scene was gone. */
  readonly fingerprint: string | null;
  /** A hash of the album that was shown. */
  readonly digest: string;
}

export const receiptFile = (path: string): string => join(shownFolder(path), 'receipt.json');

const albumDigest = (album: Album): string =>
  hashOfParts(...[...filesOf(album).values()].map((contents) => contents ?? ''));

export async function keepShown(fingerprint: string | null, album: Album): Promise<Receipt> {
  const receipt = { path: album.scene, fingerprint, digest: albumDigest(album) };
  await writeAlbum(shownFolder(album.scene), album);
  await writeWhole(receiptFile(album.scene), JSON.stringify(receipt));
  return receipt;
}

export interface Approved {
  readonly path: string;
  readonly folder: string;
  /** 0 for a scene that is gone, and whose frames were removed. */
  readonly frames: number;
}

const AGAIN = 'Run "render diff" again, and look at its report.';

async function receiptsFor(paths: readonly string[]): Promise<Receipt[]> {
  if (paths.length === 0) {
    const receipts = await readJson(LAST_DIFF);
    if (Array.isArray(receipts)) return receipts as Receipt[];
    throw new UsageError('no diff has shown any frames here. Run "render diff" first.');
  }
  return checkEach(scenePaths(paths), async (path) => {
    const receipt = await readJson(receiptFile(path));
    if (receipt) return receipt as Receipt;
    throw new UsageError(`no diff has shown the frames of ${path}. Run "render diff" on it first.`);
  });
}

/**
 * The album that a receipt stands for, with its scene's inputs. Refuses if either has changed since the diff.
 */
async function albumToStore({
  path,
  fingerprint,
  digest,
}: Receipt): Promise<Album & Pick<Scene, 'inputs'>> {
  const subject = existsSync(path) ? await loadSubject(path) : undefined;
  if ((subject?.fingerprint ?? null) !== fingerprint) {
    throw new UsageError(`${path}, or a file that it reads, has changed since the diff. ${AGAIN}`);
  }
  const album = (await readAlbum(shownFolder(path))) ?? { scene: path, frames: [] };
  if (album !== 'damaged' && albumDigest(album) === digest)
    return { ...album, inputs: subject?.scene.inputs ?? [] };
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
