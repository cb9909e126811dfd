/** What each request does. */
import { once } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { selectTimes } from '../../clip/selection.js';
import { parseSeconds } from '../../keys/numbers.js';
import { UsageError } from '../../messages/mistakes.js';
import type { Scene } from '../../scene/scene.js';
import { timeOfFrame } from '../../timeline/frame-at.js';
import { valuesShown } from '../controls.js';
import { keyframeYaml } from '../file/keyframe.js';
import { changedMeanwhile } from '../file/replace.js';
import type { History, Write } from '../file/undo.js';
import { trying, type Version } from '../file/version.js';
import type { WatchedScene } from '../file/watched-scene.js';
import { addKeyframe, alterKeyframe, writeValues } from '../file/write-scene.js';
import { pngOf } from '../pictures/png.js';
import type { ProgressiveRenderer, Show } from '../pictures/progressive.js';
import type { Added, Calls, Message, Requests, Vantage } from '../protocol.js';
import type { Searches } from '../searches.js';
import { juliaStillOf, LATEST_SECONDS, moved, pointAt, sceneOf, stillOf } from '../vantage.js';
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

/** Keyed by the path of their URL, without its slash. */
export function routesOf(
  watched: WatchedScene,
  history: History,
  renderer: ProgressiveRenderer,
  searches: Searches,
): Routes {
  const seen = (vantage: Vantage): Scene => trying(watched.current, vantage).scene;

  function writing(revision: string, change: (version: Version) => Write): Added {
    const { path, mistakes, current } = watched;
    if (mistakes) throw new UsageError('The scene has a mistake, so nothing was written.');
    if (revision !== current.revision) throw changedMeanwhile(path);
    const write = change(current);
    history.record(write);
    watched.poll();
    return write.added;
  }

  return {
    async picture(asked, signal, response) {
      const { current } = watched;
      const { kind, vantage } = asked;
      const show: Show = (pass, rgb) => {
        if (pass.done === 1 || response.writableLength < BACKLOG_BYTES)
          send(response, { pass }, rgb);
      };
      response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
      try {
        const { shown } = trying(current, vantage);
        send(response, { values: valuesShown(sceneOf(shown, vantage), vantage.seconds) });
        const still =
          kind === 'julia' ? juliaStillOf(shown, vantage, asked.point) : stillOf(shown, vantage);
        await (kind === 'sharpening'
          ? renderer.sharpen(still, signal, show)
          : renderer.sketch(still, asked.side, signal, kind === 'playback', show));
      } catch (error) {
        if (!signal.aborted) send(response, { failure: (error as Error).message });
      }
      response.end();
    },
    async reel(asked, signal, response) {
      const { vantage, first } = asked;
      const shown = sceneOf(trying(watched.current, vantage).shown, vantage);
      if (first >= shown.frames) throw new Refusal(400, `The clip has no frame ${first}.`);
      const count = Math.min(shown.frames - first, asked.count);
      const times = Array.from({ length: count }, (_, index) => timeOfFrame(shown, first + index));
      response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
      let next = first;
      for await (const jpeg of renderer.reel(selectTimes(shown, times), signal)) {
        const values = valuesShown(shown, timeOfFrame(shown, next));
        send(response, { frame: next++, values }, jpeg);
        if (response.writableNeedDrain) await once(response, 'drain', { signal });
      }
      response.end();
    },
    async png({ vantage }, signal, response) {
      const png = await pngOf(trying(watched.current, vantage), vantage, renderer, signal);
      response.writeHead(200, { 'Content-Type': 'image/png' }).end(png);
    },
    time: json<'time'>(({ text }) => {
      const { fps, duration } = watched.current.scene;
      return { seconds: Math.min(LATEST_SECONDS, parseSeconds(text, fps, duration)) };
    }),
    move: json<'move'>(({ vantage, move }) => moved(seen(vantage), vantage, move)),
    point: json<'point'>(({ vantage, spot }) => pointAt(seen(vantage), vantage, spot)),
    snap: json<'snap'>(({ vantage }, signal) => searches.snap(seen(vantage), vantage, signal)),
    orbit: json<'orbit'>(({ vantage, point }, signal) =>
      searches.orbit(seen(vantage), vantage, point, signal),
    ),
    keyframe: json<'keyframe'>(({ vantage }) => keyframeYaml(seen(vantage), vantage)),
    try: json<'try'>(({ vantage }) => {
      seen(vantage);
      return null;
    }),
    add: json<'add'>(({ vantage, revision }) =>
      writing(revision, ({ file, scene }) => addKeyframe(file, scene, vantage, seen(vantage))),
    ),
    write: json<'write'>(({ vantage, revision }) =>
      writing(revision, (version) => writeValues(version, vantage)),
    ),
    alter: json<'alter'>(({ change, revision }) =>
      writing(revision, (version) => alterKeyframe(version, change)),
    ),
    retrace: json<'retrace'>(({ direction }) => {
      const retraced = history.retrace(direction);
      watched.poll();
      return retraced;
    }),
  };
}

/** Only a file that ffmpeg could read as sound is served. A player seeks by asking for a range. */
export async function sendSound(
  { scene: { audio }, sound }: Version,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (!sound || audio === undefined) throw new Refusal(404, 'The scene has no sound.');
  const { size } = statSync(audio);
  const [isPart, from = 0, to] = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(from), Math.min(size - 1, Number(to ?? size))];
  if (start > end) throw new Refusal(416, `The sound has ${size} bytes.`);
  response.writeHead(isPart ? 206 : 200, {
    'Content-Type': 'application/octet-stream',
    'Content-Length': end - start + 1,
    'Accept-Ranges': 'bytes',
    ...(isPart && { 'Content-Range': `bytes ${start}-${end}/${size}` }),
  });
  await pipeline(createReadStream(audio, { start, end }), response);
}
