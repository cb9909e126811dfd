/** Requests to a worker. Each has a channel of its own, which carries its answers and its cancellation. */

interface Request {
  readonly name: string;
  readonly id: string;
  readonly body: unknown;
}

interface Failure {
  readonly message: string;
  /** Whether it is the user's mistake. */
  readonly isUsage: boolean;
}

type Reply =
  { readonly item: unknown } | { readonly result: unknown } | { readonly failure: Failure };

export interface Asking {
  /** Names what the request is about. */
  readonly id?: string;
  readonly signal?: AbortSignal | undefined;
  /** Hears all that the worker sends before its answer. */
  readonly onItem?: (item: never) => void;
}

/** The `cause` of an error that a worker has reported is its `Failure`. */
export function ask<Result>(
  worker: Worker,
  name: string,
  body: unknown,
  { id = '', signal, onItem }: Asking = {},
): Promise<Result> {
  const { port1, port2 } = new MessageChannel();
  const ended = new AbortController();
  return new Promise<Result>((resolve, reject) => {
    signal?.throwIfAborted();
    const listening = { signal: ended.signal };
    signal?.addEventListener(
      'abort',
      () => {
        port1.postMessage(null);
        reject(signal.reason as Error);
      },
      listening,
    );
    worker.addEventListener(
      'error',
      ({ message }) => reject(new Error(message || 'a worker could not start')),
      listening,
    );
    port1.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ('item' in data) onItem?.(data.item as never);
      else if ('result' in data) resolve(data.result as Result);
      else reject(new Error(data.failure.message, { cause: data.failure }));
    };
    worker.postMessage({ name, id, body } satisfies Request, [port2]);
  }).finally(() => {
    ended.abort();
    port1.close();
  });
}

export interface Serving {
  readonly id: string;
  readonly signal: AbortSignal;
  readonly send: (item: unknown) => void;
}

export type Handlers = Readonly<Record<string, (body: never, serving: Serving) => unknown>>;

/** Has this worker answer requests. */
export function serve(handlers: Handlers, isUsage: (error: unknown) => boolean): void {
  async function answer({ name, id, body }: Request, port: MessagePort): Promise<void> {
    const wanted = new AbortController();
    const reply = (message: Reply): void => port.postMessage(message);
    port.onmessage = () => wanted.abort();
    try {
      const serving = { id, signal: wanted.signal, send: (item: unknown) => reply({ item }) };
      reply({ result: await handlers[name]!(body as never, serving) });
    } catch (error) {
      reply({ failure: { message: (error as Error).message, isUsage: isUsage(error) } });
    }
    port.close();
  }
  onmessage = ({ data, ports }: MessageEvent<Request>) => void answer(data, ports[0]!);
}

/** The build puts these before each script for a page: the workers' code, and the fonts with the code that reads them. */
declare const ENGINE: string, FONTS: { readonly reader?: string };

let script: Blob | undefined;

/** A worker gets its own script, to start others from. Under `file://` it may not use the address that it came from. */
export const keepScript = (own: Blob): void => void (script = own);

/** A classic worker from a blob starts under `file://` too, and needs no other file. */
export function newWorker(): Worker {
  const address = URL.createObjectURL(script!);
  const worker = new Worker(address);
  URL.revokeObjectURL(address);
  return worker;
}

let coordinator: Worker | undefined;

/** The page's one coordinator. */
export function ownCoordinator(): Worker {
  if (coordinator) return coordinator;
  const { reader = 'var fontkit', ...fonts } = FONTS;
  script = new Blob([reader, `;const FONTS = ${JSON.stringify(fonts)};`, ENGINE], {
    type: 'text/javascript',
  });
  coordinator = newWorker();
  // A worker that cannot start fails the next request too.
  ask(coordinator, 'start', script).catch(() => undefined);
  return coordinator;
}
