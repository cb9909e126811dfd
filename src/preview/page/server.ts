/** The page's side of the protocol. */
import type { Source } from '../../page/viewer.js';
import type { Calls, Message, Status } from '../protocol.js';

export async function post(route: string, body: object, signal?: AbortSignal): Promise<Response> {
  const headers = { 'Content-Type': 'application/json' };
  const request = { method: 'POST', headers, body: JSON.stringify(body), signal };
  const response = await fetch(route, request).catch((cause: unknown) => {
    throw signal?.aborted ? cause : new Error('The preview’s server does not answer.', { cause });
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function call<Name extends keyof Calls>(
  name: Name,
  body: Calls[Name][0],
  signal?: AbortSignal,
): Promise<Calls[Name][1]> {
  return (await post(name, body, signal)).json() as Promise<Calls[Name][1]>;
}

/** Returns a function that reads the next `count` bytes of a stream, or gives undefined at its end. */
function reading(
  stream: ReadableStream<Uint8Array>,
): (count: number) => Promise<Uint8Array<ArrayBuffer> | undefined> {
  const reader = stream.getReader();
  let left: Uint8Array = new Uint8Array();
  return async (count) => {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count;) {
      const chunk = left.length > 0 ? left : (await reader.read()).value;
      if (!chunk) return undefined;
      const part = chunk.subarray(0, count - filled);
      bytes.set(part, filled);
      filled += part.length;
      left = chunk.subarray(part.length);
    }
    return bytes;
  };
}

export const stream: Source['stream'] = async (name, body, signal, onMessage) => {
  const read = reading((await post(name, body, signal)).body!);
  for (let lengths = await read(8); lengths; lengths = await read(8)) {
    const view = new DataView(lengths.buffer);
    const json = await read(view.getUint32(0, true));
    const bytes = await read(view.getUint32(4, true));
    signal.throwIfAborted();
    if (!json || !bytes) return;
    const message = JSON.parse(new TextDecoder().decode(json)) as Message;
    if ('failure' in message) throw new Error(message.failure);
    onMessage(message, bytes);
  }
};

/**
 * Gives each status, or undefined when the server has gone. A browser allows few connections to one host, so a
 * hidden tab gives its own up.
 */
export function watchStatus(onStatus: (status: Status | undefined) => void): void {
  let events: EventSource | undefined;
  function connect(): void {
    events?.close();
    if (document.hidden && events) return;
    events = new EventSource('events');
    events.addEventListener('error', () => onStatus(undefined));
    events.addEventListener('message', ({ data }: MessageEvent<string>) =>
      onStatus(JSON.parse(data) as Status),
    );
  }
  document.addEventListener('visibilitychange', connect);
  connect();
}
