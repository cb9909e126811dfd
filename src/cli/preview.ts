import { once } from 'node:events';
import { startPreview } from '../preview/preview.js';
import { EXIT } from './exit-codes.js';
import { interruption } from './interrupt.js';
import { backendNamed, type RenderFlags } from './render.js';

export interface PreviewFlags extends Pick<RenderFlags, 'backend' | 'threads'> {
  readonly port?: number;
  readonly open: boolean;
}

const onNote = (message: string): void => console.error(`note: ${message}`);

async function openBrowser(url: string): Promise<void> {
  const giveUp = (): void => onNote(`no browser could be started. Open ${url} yourself`);
  try {
    const { default: open } = await import('open');
    (await open(url)).on('error', giveUp).on('exit', (code) => code && giveUp());
  } catch {
    giveUp();
  }
}

/** Serves the page until interrupted. */
export async function preview(path: string, flags: PreviewFlags): Promise<number> {
  const { port, threads } = flags;
  const interrupted = once(interruption(), 'abort');
  const served = await startPreview(path, {
    port,
    threads,
    backend: backendNamed(flags.backend),
    onNote,
  });
  console.error(`previewing ${path} at ${served.url} (Ctrl-C stops it)`);
  if (flags.open) void openBrowser(served.url);
  await interrupted;
  await served.close();
  return EXIT.interrupted;
}
