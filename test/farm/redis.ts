/** A Redis of the test's own, and real worker processes for it. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../output/videos.js';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const missing = spawnSync('redis-server', ['--version']).error;
if (missing && process.env.CI) throw missing;
if (missing) console.warn("Skipping the farm's tests: redis-server is not installed.");
export const farmTest = test.skipIf(missing);

process.env.ORBITREEL_FARM_PATIENCE = '0.5';

export const until = (holds: () => unknown) =>
  vi.waitUntil(holds, { timeout: 30_000, interval: 10 });

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A process that ends with the test. `said` is all that it has printed so far. */
export function launch(program: string, args: string[], { cwd = scratchFolder(), env = {} } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const ended = once(child, 'close').then(([code]) => code);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  const launched = { child, ended, said: '' };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (data) => (launched.said += data));
  return launched;
}

export async function startServer(args: string[]) {
  const server = launch('redis-server', ['--bind', '127.0.0.1', '--save', '', ...args]);
  await until(() => server.said.includes('Ready to accept'));
  return server;
}

export async function startWorker(url: string, { main = MAIN, env = {}, backend = 'wasm' } = {}) {
  const args = [main, 'worker', '--threads', '1', '--backend', backend];
  const worker = launch(process.execPath, args, { env: { ORBITREEL_FARM: url, ...env } });
  await until(() => worker.said.includes('joined'));
  return Object.assign(worker, { name: /worker (\S+)/.exec(worker.said)![1] });
}

export async function startFarm() {
  const port = await freePort();
  const start = () => startServer(['--port', String(port)]);
  let server = await start();
  function client(): Redis {
    const redis = new Redis(port, '127.0.0.1', { maxRetriesPerRequest: null }).on(
      'error',
      () => {},
    );
    onTestFinished(() => redis.disconnect());
    return redis;
  }
  const [redis, listener] = [client(), client()];
  await listener.psubscribe('*reports', '*pulses*');
  return {
    url: `redis://127.0.0.1:${port}`,
    redis,
    /** How often Redis has run a command. */
    calls: async (command: string) =>
      Number(
        new RegExp(`_${command}:calls=(\\d+)`).exec(await redis.info('commandstats'))?.[1] ?? 0,
      ),
    /** Resolves as the worker of this name takes a job. */
    takesJob: (name: string) =>
      new Promise<void>((resolve) =>
        listener.on('pmessage', (_, __, json) => {
          const report = JSON.parse(json);
          if (report.name === name && report.tickets.length > 0) resolve();
        }),
      ),
    /** Resolves, with the worker's name, once one is part of the way through a segment. */
    isAmidSegment: (name?: string) =>
      new Promise<string>((resolve) =>
        listener.on('pmessage', (_, __, json) => {
          const { worker, done } = JSON.parse(json);
          if (done > 0 && done < 100 && worker === (name ?? worker)) resolve(worker);
        }),
      ),
    /** With all its data lost. */
    async restart() {
      server.child.kill('SIGKILL');
      await server.ended;
      server = await start();
    },
  };
}
