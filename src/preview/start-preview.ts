/** The live preview: a server on loopback, which renders for its page and writes to the scene. */
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { UsageError } from '../messages/mistakes.js';
import { withoutRepeats } from '../messages/wording.js';
import type { Size } from '../numeric/size.js';
import { threadCount } from '../pipeline/open-runner.js';
import { ThreadPool } from '../pipeline/threads/pool.js';
import type { BackendChoice } from '../runners/choice.js';
import { Viewing } from '../viewer/viewing.js';
import { valuesShown } from './controls.js';
import { History } from './file/undo.js';
import { WatchedScene } from './file/watched-scene.js';
import { choosingOnce, JobQueue } from '../viewer/job-queue.js';
import { ProgressiveRenderer } from '../viewer/progressive.js';
import type { Requests } from './protocol.js';
import { SceneRender } from './rendering.js';
import { Searches } from './searches.js';
import { admit, HEADERS, listen, newToken, Refusal } from './server/guard.js';
import { routesOf, sendMedia } from './server/routes.js';
import { StatusFeed } from './server/status.js';

/** The page's files, by the path of their URL, each with its type and its name in the package. */
const ASSETS = {
  '/': ['text/html; charset=utf-8', '#preview/page/index.html'],
  '/icon.svg': ['image/svg+xml', '#preview/page/icon.svg'],
  '/main.js': ['text/javascript; charset=utf-8', '#web/preview.js'],
} as const;

/** They are read once, so a request's path never reaches the disk. */
const loadAssets = (): Map<string, { type: string; body: Buffer }> =>
  new Map(
    Object.entries(ASSETS).map(([path, [type, name]]) => [
      path,
      { type, body: readFileSync(createRequire(import.meta.url).resolve(name)) },
    ]),
  );

async function jpegOf(size: Size, rgb: Uint8Array): Promise<Buffer> {
  const { default: sharp } = await import('sharp');
  const options = { quality: 88, chromaSubsampling: '4:4:4', optimiseCoding: false };
  return sharp(rgb, { raw: { ...size, channels: 3 } })
    .jpeg(options)
    .toBuffer();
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
  const status: StatusFeed = new StatusFeed(() => ({ watched, history, render }));
  const watched = new WatchedScene(path, () => status.tell());
  const render = new SceneRender(path, { backend, threads }, () => status.tell());
  const note = withoutRepeats(options.onNote);
  const queue = new JobQueue(
    threads,
    choosingOnce(watched.version?.shown, (count) => new ThreadPool(count, backend, note)),
  );
  const searches = new Searches();
  const viewing = new Viewing(new ProgressiveRenderer(queue), {
    jpegOf,
    traceOrbit: (task, signal) => searches.orbit(task, signal),
    describe: valuesShown,
  });
  const routes = routesOf({ watched, history, viewing, searches, render });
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
    else if (request.method === 'GET' && target === '/events') status.join(response);
    else if (request.method === 'GET' && target === '/sound')
      // Only a file that ffmpeg could read as sound is served.
      await sendMedia(watched.current.sound && watched.current.scene.audio, request, response);
    else if (request.method === 'GET' && target === '/rendered')
      await sendMedia(render.file, request, response);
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
    await Promise.all([queue.close(), searches.close(), render.stop()]);
  }

  try {
    return { url: `${await listen(server, port)}${token}/`, close };
  } catch (error) {
    await close();
    throw error;
  }
}
