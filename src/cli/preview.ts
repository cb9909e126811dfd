import { once } from 'node:events';
import { startPreview } from '../preview/preview.js';
import { openBrowser } from './browser.js';
import { EXIT } from './exit-codes.js';
import { interruption } from './interrupt.js';
import { printNote } from './notes.js';
import { backendNamed, type WorkFlags } from './work-flags.js';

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
