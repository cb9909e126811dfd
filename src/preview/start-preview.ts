/**
 * The live preview:
 *
 *     file ─▶ Scene ───┬─▶ Frame ─▶ ProgressiveRenderer ─▶ JobQueue ─▶ threads ─▶ passes ─▶ page
 *     page ─▶ Vantage ─┘
 */
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { UsageError } from '../messages/mistakes.js';
import { withoutRepeats } from '../messages/wording.js';
import { threadCount } from '../pipeline/open-runner.js';
import type { BackendChoice } from '../runners/choice.js';
import { History } from './file/undo.js';
import { WatchedScene } from './file/watched-scene.js';
import { JobQueue, poolOpener } from './pictures/job-queue.js';
import { ProgressiveRenderer } from './pictures/progressive.js';
import type { Requests } from './protocol.js';
import { Searches } from './searches.js';
import { admit, HEADERS, listen, newToken, Refusal } from './server/guard.js';
import { routesOf, sendSound } from './server/routes.js';
import { StatusFeed } from './server/status.js';

const ASSET_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The page's files, by the path of their URL. They are read once, so a request's path never reaches the disk. */
function loadAssets(): Map<string, { type: string; body: Buffer }> {
  const folder = dirname(createRequire(import.meta.url).resolve('#preview/page/index.html'));
  return new Map(
    readdirSync(folder).flatMap((name) => {
      const type = ASSET_TYPES[extname(name)];
      const path = name === 'index.html' ? '/' : `/${name}`;
      return type ? [[path, { type, body: readFileSync(join(folder, name)) }] as const] : [];
    }),
  );
}

interface PreviewOptions {
  /** 0 picks any free port. */
  readonly port?: number;
  readonly backend?: BackendChoice;
  readonly threads?: number;
  readonly onNote?: (message: string) => void;
}

interface Preview {
  /** The page's address, which ends in the token and a slash. */
  readonly url: string;
  close(): Promise<void>;
}

/**
 * The most requests at once. A page makes up to 7: picture, reel, thumbnail, orbit, Julia set, snap and
 * PNG.
 */
const MOST_AT_ONCE = 24;

function fail(response: ServerResponse, error: unknown): void {
  if (response.headersSent) {
    response.destroy();
    return;
  }
  const status = error instanceof Refusal ? error.status : error instanceof UsageError ? 422 : 500;
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' });
  response.end(error instanceof Error ? error.message : String(error));
}

export async function startPreview(path: string, options: PreviewOptions = {}): Promise<Preview> {
  const { backend = 'auto', port } = options;
  const threads = threadCount({ threads: options.threads });
  const assets = loadAssets();
  const history = new History(path);
  const status = new StatusFeed(history);
  const watched: WatchedScene = new WatchedScene(path, () => status.tell(watched));
  const note = withoutRepeats(options.onNote);
  const queue = new JobQueue(threads, poolOpener(watched, backend, note));
  const searches = new Searches();
  const routes = routesOf(watched, history, new ProgressiveRenderer(queue), searches);
  const token = newToken();
  // ajv is slow to load, so it waits until the address is printed and the browser is starting.
  const checks = setImmediate().then(() => import('./server/request-body.js'));
  let underWay = 0;

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- It pairs a route with its request.
  async function post<Name extends keyof Requests>(
    name: Name,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    if (underWay >= MOST_AT_ONCE) throw new Refusal(429, 'Too much is being asked at once.');
    const wanted = new AbortController();
    underWay++;
    response.on('close', () => {
      underWay--;
      wanted.abort();
    });
    const { readBody } = await checks;
    await routes[name](await readBody(name, request), wanted.signal, response);
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const target = admit(request, token);
    const asset = request.method === 'GET' && assets.get(target);
    const name = target.slice(1);
    if (asset) response.writeHead(200, { 'Content-Type': asset.type }).end(asset.body);
    // The page's own addresses are relative, so they need the slash after the token.
    else if (target === '') response.writeHead(307, { Location: `/${token}/` }).end();
    else if (request.method === 'GET' && target === '/events') status.join(response, watched);
    else if (request.method === 'GET' && target === '/sound')
      await sendSound(watched.current, request, response);
    else if (request.method === 'POST' && Object.hasOwn(routes, name))
      await post(name as keyof Requests, request, response);
    else throw new Refusal(404, 'There is nothing here.');
  }

  const server = createServer((request, response) => {
    response.setHeaders(new Map(Object.entries(HEADERS)));
    answer(request, response).catch((error: unknown) => fail(response, error));
  });

  async function close(): Promise<void> {
    watched.close();
    server.close().closeAllConnections();
    await Promise.all([queue.close(), searches.close()]);
  }

  try {
    return { url: `${await listen(server, port)}${token}/`, close };
  } catch (error) {
    await close();
    throw error;
  }
}
