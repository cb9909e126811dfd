/** The routes that answer with pixels. */
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { timeOfFrame } from '../../timeline/frame-at.js';
import type { Frame } from '../../timeline/frame.js';
import { valuesShown } from '../controls.js';
import { trying } from '../file/version.js';
import type { WatchedScene } from '../file/watched-scene.js';
import { pngOf } from '../pictures/png.js';
import type { ProgressiveRenderer, Show } from '../pictures/progressive.js';
import type { Message, Requests } from '../protocol.js';
import { frameOf, juliaFrameOf, sceneOf } from '../vantage.js';
import { Refusal } from './guard.js';

/** `signal` aborts when the page no longer wants the answer. */
export type Route<Name extends keyof Requests> = (
  asked: Requests[Name],
  signal: AbortSignal,
  response: ServerResponse,
) => Promise<void>;

function send(response: ServerResponse, message: Message, rgb: Uint8Array = Buffer.alloc(0)): void {
  const json = Buffer.from(JSON.stringify(message));
  const lengths = Buffer.alloc(8);
  lengths.writeUInt32LE(json.length, 0);
  lengths.writeUInt32LE(rgb.length, 4);
  response.write(Buffer.concat([lengths, json, rgb]));
}

/** A page with this many bytes still unsent is sent only the final pass. */
const BACKLOG_BYTES = 2 ** 24;

export function pictureRoute(
  watched: WatchedScene,
  renderer: ProgressiveRenderer,
): Route<'picture'> {
  return async (asked, signal, response) => {
    const { current } = watched;
    const { kind, vantage } = asked;
    const show: Show = (pass, rgb) => {
      if (pass.done === 1 || response.writableLength < BACKLOG_BYTES) send(response, { pass }, rgb);
    };
    response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
    try {
      const { shown } = trying(current, vantage);
      send(response, { values: valuesShown(sceneOf(shown, vantage), vantage.seconds) });
      const frame =
        kind === 'julia' ? juliaFrameOf(shown, vantage, asked.point) : frameOf(shown, vantage);
      await (kind === 'sharpening'
        ? renderer.sharpen(frame, signal, show)
        : renderer.sketch(frame, asked.side, signal, kind === 'playback', show));
    } catch (error) {
      if (!signal.aborted) send(response, { failure: (error as Error).message });
    }
    response.end();
  };
}

export function pngRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route<'png'> {
  return async ({ vantage }, signal, response) => {
    const png = await pngOf(trying(watched.current, vantage), vantage, renderer, signal);
    response.writeHead(200, { 'Content-Type': 'image/png' }).end(png);
  };
}

export function reelRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route<'reel'> {
  return async (asked, signal, response) => {
    const { vantage, first } = asked;
    const shown = sceneOf(trying(watched.current, vantage).shown, vantage);
    if (first >= shown.frames) throw new Refusal(400, `The clip has no frame ${first}.`);
    const count = Math.min(shown.frames - first, asked.count);
    const frame = (index: number): Frame =>
      frameOf(shown, { seconds: timeOfFrame(shown, first + index) });
    response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
    let next = first;
    for await (const jpeg of renderer.reel(count, frame, signal)) {
      const values = valuesShown(shown, timeOfFrame(shown, next));
      send(response, { frame: next++, values }, jpeg);
      if (response.writableNeedDrain) await once(response, 'drain', { signal });
    }
    response.end();
  };
}
