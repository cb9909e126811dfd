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
import type { Message } from '../protocol.js';
import { frameOf, juliaFrameOf, sceneOf } from '../vantage.js';
import type { RequestValues } from './request.js';

/** `signal` aborts when the page no longer wants the answer. */
export type Route = (
  asked: RequestValues,
  signal: AbortSignal,
  response: ServerResponse,
) => Promise<void>;

const SKETCH_SIDE = { least: 16, most: 2048 };

function send(response: ServerResponse, message: Message, rgb: Uint8Array = Buffer.alloc(0)): void {
  const json = Buffer.from(JSON.stringify(message));
  const lengths = Buffer.alloc(8);
  lengths.writeUInt32LE(json.length, 0);
  lengths.writeUInt32LE(rgb.length, 4);
  response.write(Buffer.concat([lengths, json, rgb]));
}

/** A page that falls this far behind is spared all passes but the last. */
const BACKLOG_BYTES = 2 ** 24;

export function pictureRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route {
  return async (asked, signal, response) => {
    const { current } = watched;
    const vantage = asked.vantage();
    const kind = asked.choice('kind', ['sharpening', 'playback', 'thumbnail', 'julia']);
    const side = kind !== 'sharpening' && asked.number('side', SKETCH_SIDE.least, SKETCH_SIDE.most);
    const point = kind === 'julia' && asked.point('point');
    const show: Show = (pass, rgb) => {
      if (pass.done === 1 || response.writableLength < BACKLOG_BYTES) send(response, { pass }, rgb);
    };
    response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
    try {
      const { shown } = trying(current, vantage);
      send(response, { values: valuesShown(sceneOf(shown, vantage), vantage.seconds) });
      const frame = point ? juliaFrameOf(shown, vantage, point) : frameOf(shown, vantage);
      await (side === false
        ? renderer.sharpen(frame, signal, show)
        : renderer.sketch(frame, side, signal, kind === 'playback', show));
    } catch (error) {
      if (!signal.aborted) send(response, { failure: (error as Error).message });
    }
    response.end();
  };
}

export function pngRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route {
  return async (asked, signal, response) => {
    const vantage = asked.vantage();
    const png = await pngOf(trying(watched.current, vantage), vantage, renderer, signal);
    response.writeHead(200, { 'Content-Type': 'image/png' }).end(png);
  };
}

const MOST_IN_REEL = 10_000;

export function reelRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route {
  return async (asked, signal, response) => {
    const vantage = asked.vantage();
    const shown = sceneOf(trying(watched.current, vantage).shown, vantage);
    const first = Math.floor(asked.number('first', 0, shown.frames - 1));
    const count = Math.min(
      shown.frames - first,
      Math.floor(asked.number('count', 1, MOST_IN_REEL)),
    );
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
