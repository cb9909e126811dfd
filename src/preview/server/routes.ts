/** What each POST does. */
import type { ServerResponse } from 'node:http';
import { flattened } from '../../review/values.js';
import { parseSeconds } from '../../scene/values/numbers.js';
import { UsageError } from '../../scene/messages/usage-error.js';
import { describeAt } from '../../timeline/describe.js';
import { addKeyframe } from '../file/add-keyframe.js';
import type { History } from '../file/history.js';
import { keyframeYaml } from '../file/keyframe-edits.js';
import { changedMeanwhile } from '../file/replace.js';
import type { WatchedScene } from '../file/watched-scene.js';
import { frameOf, juliaFrameOf, sceneOf } from '../vantage.js';
import { moved, pointAt } from '../navigate.js';
import { pngOf } from '../pictures/png.js';
import type { Show, ProgressiveRenderer } from '../pictures/progressive.js';
import type { Calls, Message } from '../protocol.js';
import type { Searches } from '../searches.js';
import { LATEST_SECONDS, type RequestValues } from './request.js';

/** `signal` aborts when the page no longer wants the answer. */
type Route = (asked: RequestValues, signal: AbortSignal, response: ServerResponse) => Promise<void>;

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

function pictureRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route {
  return async (asked, signal, response) => {
    const { shown } = watched.current;
    const vantage = asked.vantage();
    const kind = asked.choice('kind', ['sharpening', 'playback', 'thumbnail', 'julia']);
    const side = kind !== 'sharpening' && asked.number('side', SKETCH_SIDE.least, SKETCH_SIDE.most);
    const point = kind === 'julia' && asked.point('point');
    const show: Show = (pass, rgb) => {
      if (pass.done === 1 || response.writableLength < BACKLOG_BYTES) send(response, { pass }, rgb);
    };
    response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
    try {
      const values = flattened(describeAt(sceneOf(shown, vantage), vantage.seconds), '');
      send(response, { values: values.filter(([key]) => key !== 'layers') });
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

function pngRoute(watched: WatchedScene, renderer: ProgressiveRenderer): Route {
  return async (asked, signal, response) => {
    const png = await pngOf(watched.current, asked.vantage(), renderer, signal);
    response.writeHead(200, { 'Content-Type': 'image/png' }).end(png);
  };
}

type Answers = {
  [Name in keyof Calls]: (
    asked: RequestValues,
    signal: AbortSignal,
  ) => Calls[Name][1] | Promise<Calls[Name][1]>;
};

function answersOf(watched: WatchedScene, history: History, searches: Searches): Answers {
  return {
    time(asked) {
      const { fps, duration } = watched.current.scene;
      return { seconds: Math.min(LATEST_SECONDS, parseSeconds(asked.text('text'), fps, duration)) };
    },
    move: (asked) => moved(watched.current.scene, asked.vantage(), asked.move()),
    point: (asked) => pointAt(watched.current.scene, asked.vantage(), asked.spot('spot')),
    snap: (asked, signal) => searches.snap(watched.current.scene, asked.vantage(), signal),
    orbit: (asked, signal) =>
      searches.orbit(watched.current.scene, asked.vantage(), asked.point('point'), signal),
    keyframe: (asked) => keyframeYaml(watched.current.scene, asked.vantage()),
    add(asked) {
      const { path, mistakes, current } = watched;
      if (mistakes) throw new UsageError('The scene has a mistake, so nothing was written.');
      if (asked.text('revision') !== current.revision) throw changedMeanwhile(path);
      const write = addKeyframe(path, current.scene, asked.vantage());
      history.record(write);
      watched.poll();
      return write.added;
    },
    retrace(asked) {
      const retraced = history.retrace(asked.choice('direction', ['undo', 'redo']));
      watched.poll();
      return retraced;
    },
  };
}

/** Keyed by the path of their URL. */
export function routesOf(
  watched: WatchedScene,
  history: History,
  renderer: ProgressiveRenderer,
  searches: Searches,
): Map<string, Route> {
  const routes = new Map([
    ['/picture', pictureRoute(watched, renderer)],
    ['/png', pngRoute(watched, renderer)],
  ]);
  for (const [name, answer] of Object.entries(answersOf(watched, history, searches))) {
    routes.set(`/${name}`, async (asked, signal, response) => {
      const json = JSON.stringify(await answer(asked, signal));
      response.writeHead(200, { 'Content-Type': 'application/json' }).end(json);
    });
  }
  return routes;
}
