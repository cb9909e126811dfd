/** The frames that a review showed, kept so that `approve` takes those and renders nothing. */
import { rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { makeFolder } from '../output/paths.js';
import { cannotWrite } from '../scene/messages/file-fault.js';
import { indexText, readAlbum, readJson, writeAlbum, type Album } from './album.js';
import { digestOf, LAST_DIFF, shownFolder } from './places.js';

export interface Receipt {
  readonly name: string;
  readonly path: string;
  /** The scene's fingerprint, or null if the scene was gone. */
  readonly fingerprint: string | null;
  /** A hash of the album that was shown. */
  readonly digest: string;
}

export const receiptFile = (name: string): string => join(shownFolder(name), 'receipt.json');

const albumDigest = (album: Album): string =>
  digestOf(indexText(album), ...album.frames.map(({ png }) => png ?? ''));

/** Replaces a file in one step. */
export async function writeWhole(path: string, text: string): Promise<void> {
  const draft = `${path}.${crypto.randomUUID()}`;
  try {
    makeFolder(dirname(path));
    await writeFile(draft, text);
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new Error(cannotWrite(path, cause), { cause });
  }
}

export async function keepShown(
  name: string,
  fingerprint: string | null,
  album: Album,
): Promise<Receipt> {
  const receipt = { name, path: album.scene, fingerprint, digest: albumDigest(album) };
  await writeAlbum(shownFolder(name), album);
  await writeWhole(receiptFile(name), JSON.stringify(receipt));
  return receipt;
}

export const keepLastDiff = (receipts: readonly Receipt[]): Promise<void> =>
  writeWhole(LAST_DIFF, JSON.stringify(receipts));

export async function lastDiff(): Promise<Receipt[] | undefined> {
  const receipts = await readJson(LAST_DIFF);
  return Array.isArray(receipts) ? (receipts as Receipt[]) : undefined;
}

export async function receiptOf(name: string): Promise<Receipt | undefined> {
  return ((await readJson(receiptFile(name))) ?? undefined) as Receipt | undefined;
}

/** The frames that a receipt is for, unless they have since been replaced or harmed. */
export async function shownAlbum({ name, path, digest }: Receipt): Promise<Album | undefined> {
  const album = (await readAlbum(shownFolder(name))) ?? { scene: path, frames: [] };
  return album !== 'damaged' && albumDigest(album) === digest ? album : undefined;
}
