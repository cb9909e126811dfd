/** The frames that a review showed, kept so that `approve` takes those and renders nothing. */
import { rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { makeFolder } from '../output/paths.js';
import { cannotWrite } from '../node/file-fault.js';
import { filesOf, readAlbum, readJson, writeAlbum, type Album } from './album.js';
import { digestOf, LAST_DIFF, shownFolder } from './places.js';

export interface Receipt {
  readonly path: string;
  /** The scene's fingerprint, or null if the scene was gone. */
  readonly fingerprint: string | null;
  /** A hash of the album that was shown. */
  readonly digest: string;
}

export const receiptFile = (path: string): string => join(shownFolder(path), 'receipt.json');

const albumDigest = (album: Album): string =>
  digestOf(...[...filesOf(album).values()].map((contents) => contents ?? ''));

/** Replaces a file in one step. */
export async function writeWhole(path: string, contents: string | Buffer): Promise<void> {
  const draft = `${path}.${crypto.randomUUID()}`;
  try {
    makeFolder(dirname(path));
    await writeFile(draft, contents);
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new Error(cannotWrite(path, cause), { cause });
  }
}

export async function keepShown(fingerprint: string | null, album: Album): Promise<Receipt> {
  const receipt = { path: album.scene, fingerprint, digest: albumDigest(album) };
  await writeAlbum(shownFolder(album.scene), album);
  await writeWhole(receiptFile(album.scene), JSON.stringify(receipt));
  return receipt;
}

export const keepLastDiff = (receipts: readonly Receipt[]): Promise<void> =>
  writeWhole(LAST_DIFF, JSON.stringify(receipts));

export async function lastDiff(): Promise<Receipt[] | undefined> {
  const receipts = await readJson(LAST_DIFF);
  return Array.isArray(receipts) ? (receipts as Receipt[]) : undefined;
}

export async function receiptOf(path: string): Promise<Receipt | undefined> {
  return ((await readJson(receiptFile(path))) ?? undefined) as Receipt | undefined;
}

/** The frames that a receipt is for, unless they have since been replaced or harmed. */
export async function shownAlbum({ path, digest }: Receipt): Promise<Album | undefined> {
  const album = (await readAlbum(shownFolder(path))) ?? { scene: path, frames: [] };
  return album !== 'damaged' && albumDigest(album) === digest ? album : undefined;
}
