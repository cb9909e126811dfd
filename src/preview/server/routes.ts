/** What each request does. */
import { once } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UsageError } from '../../messages/mistakes.js';
import type { Streams, Vantage } from '../../viewer/protocol.js';
import type { Viewing } from '../../viewer/viewing.js';
import { keyframeYaml } from '../file/keyframe.js';
import { changedMeanwhile } from '../file/replace.js';
import type { History, Write } from '../file/undo.js';
import { trying, type Version } from '../file/version.js';
import type { WatchedScene } from '../file/watched-scene.js';
import { addKeyframe, alterKeyframe } from '../file/write-keyframe.js';
import {
  addMember,
  addZoom,
  removeMember,
  writeSettings,
  writeValues,
} from '../file/write-values.js';
import { pngOf } from '../png.js';
import type { Calls, Message, Requests, Writes } from '../protocol.js';
import type { SceneRender } from '../rendering.js';
import type { Searches } from '../searches.js';
import { Refusal } from './guard.js';

/** `signal` aborts when the page no longer wants the answer. */
type Route<Name extends keyof Requests> = (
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

type Routes = { [Name in keyof Requests]: Route<Name> };

/** A route that answers with JSON. */
function json<Name extends keyof Calls>(
  answer: (asked: Requests[Name], signal: AbortSignal) => Calls[Name][1] | Promise<Calls[Name][1]>,
): Route<Name> {
  return async (asked, signal, response) => {
    const body = JSON.stringify(await answer(asked, signal));
    response.writeHead(200, { 'Content-Type': 'application/json' }).end(body);
  };
}

/** All that the routes work with. */
export interface Services {
  readonly watched: WatchedScene;
  readonly history: History;
  readonly viewing: Viewing;
  readonly searches: Searches;
  readonly render: SceneRender;
}

/** Keyed by the path of their URL, without its slash. */
export function routesOf({ watched, history, viewing, searches, render }: Services): Routes {
  const seen = (vantage: Vantage): Version => trying(watched.current, vantage);

  const writing = <Name extends keyof Writes>(
    change: (version: Version, asked: Requests[Name]) => Write,
  ): Route<Name> =>
    json<Name>((asked) => {
      const { path, mistakes, current } = watched;
      if (mistakes) throw new UsageError('The scene has a mistake, so nothing was written.');
      if (asked.revision !== current.revision) throw changedMeanwhile(path);
      const write = change(current, asked);
      history.record(write);
      watched.poll(true);
      return write.written;
    });

  const streaming =
    <Name extends keyof Streams>(name: Name): Route<Name> =>
    async (asked, signal, response) => {
      response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
      try {
        await viewing[name](seen(asked.vantage), asked as never, signal, async (message, bytes) => {
          if (
            'pass' in message &&
            message.pass.done < 1 &&
            response.writableLength >= BACKLOG_BYTES
          )
            return;
          send(response, message, bytes);
          if ('frame' in message && response.writableNeedDrain)
            await once(response, 'drain', { signal });
        });
      } catch (error) {
        if (!signal.aborted) send(response, { failure: (error as Error).message });
      }
      response.end();
    };

  return {
    picture: streaming('picture'),
    reel: streaming('reel'),
    async png({ vantage }, signal, response) {
      const png = await pngOf(seen(vantage), vantage, viewing.renderer, signal);
      response.writeHead(200, { 'Content-Type': 'image/png' }).end(png);
    },
    time: json<'time'>((asked, signal) => viewing.time(watched.current, asked, signal)),
    move: json<'move'>((asked, signal) => viewing.move(seen(asked.vantage), asked, signal)),
    point: json<'point'>((asked, signal) => viewing.point(seen(asked.vantage), asked, signal)),
    orbit: json<'orbit'>((asked, signal) => viewing.orbit(seen(asked.vantage), asked, signal)),
    snap: json<'snap'>(({ vantage }, signal) =>
      searches.snap(seen(vantage).scene, vantage, signal),
    ),
    keyframe: json<'keyframe'>(({ vantage }) =>
      keyframeYaml(watched.current.scene, vantage, seen(vantage).scene),
    ),
    try: json<'try'>(({ vantage }) => {
      seen(vantage);
      return null;
    }),
    add: writing<'add'>(({ file, scene }, { vantage }) =>
      addKeyframe(file, scene, vantage, seen(vantage).scene),
    ),
    zoom: writing<'zoom'>((version, { vantage }) => addZoom(version, vantage)),
    write: writing<'write'>((version, { vantage }) => writeValues(version, vantage)),
    alter: writing<'alter'>((version, { change }) => alterKeyframe(version, change)),
    addMember: writing<'addMember'>(addMember),
    removeMember: writing<'removeMember'>((version, { key }) => removeMember(version, key)),
    settings: writing<'settings'>((version, { settings }) => writeSettings(version, settings)),
    retrace: json<'retrace'>(({ direction }) => {
      const retraced = history.retrace(direction);
      watched.poll(true);
      return retraced;
    }),
    render: json<'render'>(async ({ isWanted }) => {
      if (isWanted) render.start();
      else await render.stop();
      return null;
    }),
  };
}

const MEDIA_TYPES: Readonly<Record<string, string>> = { '.mp4': 'video/mp4', '.png': 'image/png' };

/** Sends the scene's sound, or its render. A player seeks by asking for a range. */
export async function sendMedia(
  path: string | undefined,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (path === undefined) throw new Refusal(404, 'There is no such file yet.');
  const { size } = statSync(path);
  const [isPart, from = 0, to] = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(from), Math.min(size - 1, Number(to ?? size))];
  if (start > end) throw new Refusal(416, `The file has ${size} bytes.`);
  response.writeHead(isPart ? 206 : 200, {
    'Content-Type': MEDIA_TYPES[extname(path)] ?? 'application/octet-stream',
    'Content-Length': end - start + 1,
    'Accept-Ranges': 'bytes',
    ...(isPart && { 'Content-Range': `bytes ${start}-${end}/${size}` }),
  });
  await pipeline(createReadStream(path, { start, end }), response);
}
