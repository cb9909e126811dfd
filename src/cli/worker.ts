import { serve } from '../pipeline/farm/serve.js';
import { ThreadPool } from '../pipeline/pool.js';
import { onceEach } from '../pipeline/once-each.js';
import { threadCount } from '../pipeline/open-runner.js';
import { EXIT } from './exit-codes.js';
import { interruption } from './interrupt.js';
import { backendNamed, farmUrl, type RenderFlags } from './render.js';

export type WorkerFlags = Pick<RenderFlags, 'farm' | 'backend' | 'threads' | 'quiet'>;

export async function worker({
  farm = true,
  backend,
  threads,
  quiet,
}: WorkerFlags): Promise<number> {
  const url = farmUrl(farm);
  const note = onceEach((message) => console.error(`note: ${message}`));
  const pool = new ThreadPool(threadCount({ threads }), backendNamed(backend), note);
  function onJoin(name: string, place: string): void {
    const strength = `${pool.threads} ${pool.threads === 1 ? 'thread' : 'threads'}`;
    if (!quiet) console.error(`worker ${name} joined ${place} with ${strength}`);
  }
  try {
    await serve(url, pool, { signal: interruption(), onJoin, note });
  } finally {
    await pool.close();
  }
  return EXIT.interrupted;
}
