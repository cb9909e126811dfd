/** The page's side of the protocol. */
import type {
  Calls,
  Message,
  Pass,
  PictureRequest,
  ReelRequest,
  Status,
  Values,
} from '../protocol.js';
import { clip, connected, status } from './state.js';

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

function imageOf({ size, rows }: Pass, rgb: Uint8Array): ImageData {
  const image = new ImageData(size.width, rows);
  const rgba = image.data;
  if (rgb.length === rgba.length) {
    rgba.set(rgb);
    return image;
  }
  for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
    rgba[to] = rgb[from]!;
    rgba[to + 1] = rgb[from + 1]!;
    rgba[to + 2] = rgb[from + 2]!;
    rgba[to + 3] = 255;
  }
  return image;
}

interface Viewer {
  onPass(pass: Pass, image: ImageData): void;
  onValues?(values: Map<string, string>): void;
}

/** Gives each message of an answer, with its bytes. None is given once `signal` has aborted. */
async function* messages(
  route: string,
  request: object,
  signal: AbortSignal,
): AsyncGenerator<[Message, Uint8Array<ArrayBuffer>]> {
  const read = reading((await post(route, request, signal)).body!);
  for (let lengths = await read(8); lengths; lengths = await read(8)) {
    const view = new DataView(lengths.buffer);
    const json = await read(view.getUint32(0, true));
    const bytes = await read(view.getUint32(4, true));
    signal.throwIfAborted();
    if (!json || !bytes) return;
    const message = JSON.parse(new TextDecoder().decode(json)) as Message;
    if ('failure' in message) throw new Error(message.failure);
    yield [message, bytes];
  }
}

/** Requests a picture, and shows each pass to `viewer`. Resolves after the last pass. */
export async function picture(
  request: PictureRequest,
  signal: AbortSignal,
  viewer: Viewer,
): Promise<void> {
  for await (const [message, rgb] of messages('picture', request, signal)) {
    if ('values' in message) viewer.onValues?.(new Map(message.values));
    if ('pass' in message) viewer.onPass(message.pass, imageOf(message.pass, rgb));
  }
}

export interface Rendered {
  readonly frame: number;
  readonly values: Values;
  readonly jpeg: Blob;
}

export async function* reel(request: ReelRequest, signal: AbortSignal): AsyncGenerator<Rendered> {
  for await (const [message, bytes] of messages('reel', request, signal))
    if ('frame' in message) yield { ...message, jpeg: new Blob([bytes], { type: 'image/jpeg' }) };
}

/**
 * Listens for scene changes only while the tab is visible, since a browser allows six connections per
 * server.
 */
export function watchScene(): void {
  let events: EventSource | undefined;
  function connect(): void {
    events?.close();
    if (document.hidden && status.value) return;
    events = new EventSource('events');
    events.addEventListener('error', () => (connected.value = false));
    events.addEventListener('message', ({ data }: MessageEvent<string>) => {
      const told = JSON.parse(data) as Status;
      connected.value = true;
      status.value = told;
      if (told.clip && told.clip.revision !== clip.value?.revision) clip.value = told.clip;
    });
  }
  document.addEventListener('visibilitychange', connect);
  connect();
}
