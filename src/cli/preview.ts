/** `render preview`, which serves the page and opens a browser on it. */
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Open from 'open';
import { startPreview } from '../preview/start-preview.js';
import { backendNamed, interruption, type WorkFlags } from './long-running.js';
import { EXIT } from './options.js';
import { printNote } from './terminal.js';

const pageTo = (url: string): string => `<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url=${url}">
<title>Orbitreel</title>
<a href="${url}">Open the preview</a>
`;

/**
 * Opens a secret address. Every user can read a program's arguments, so the browser is given a private file
 * that redirects to the address.
 */
async function openBrowser(url: string): Promise<void> {
  const giveUp = (): void => printNote(`no browser could be started. Open ${url} yourself`);
  try {
    const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    const page = join(folder, 'preview.html');
    writeFileSync(page, pageTo(url), { mode: 0o600 });
    // The bundle's import() would take this ES module for CommonJS, and wrap its default export.
    const { default: open } = createRequire(import.meta.url)('open') as typeof Open;
    const opener = await open(pathToFileURL(page).href);
    opener.on('error', giveUp).on('exit', (code) => code && giveUp());
  } catch {
    giveUp();
  }
}

export interface PreviewFlags extends WorkFlags {
  readonly port?: number;
  readonly open: boolean;
}

/** Serves the page until interrupted. */
export async function preview(path: string, flags: PreviewFlags): Promise<number> {
  const { port, threads } = flags;
  const interrupted = once(interruption(), 'abort');
  const served = await startPreview(path, {
    port,
    threads,
    backend: backendNamed(flags.backend),
    onNote: printNote,
  });
  console.error(`previewing ${path} at ${served.url} (Ctrl-C stops it)`);
  if (flags.open) void openBrowser(served.url);
  await interrupted;
  await served.close();
  return EXIT.interrupted;
}
