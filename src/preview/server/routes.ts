/** What each POST does. */
import { parseSeconds } from '../../keys/numbers.js';
import { UsageError } from '../../messages/mistakes.js';
import type { Scene } from '../../scene/scene.js';
import { addKeyframe } from '../file/add-keyframe.js';
import { alterKeyframe } from '../file/alter-keyframe.js';
import type { History, Write } from '../file/history.js';
import { keyframeYaml } from '../file/keyframe.js';
import { changedMeanwhile } from '../file/replace.js';
import { trying, type Version } from '../file/version.js';
import type { WatchedScene } from '../file/watched-scene.js';
import { writeValues } from '../file/write-values.js';
import { moved, pointAt } from '../navigate.js';
import type { ProgressiveRenderer } from '../pictures/progressive.js';
import type { Added, Calls, Requests, Vantage } from '../protocol.js';
import type { Searches } from '../searches.js';
import { LATEST_SECONDS } from '../vantage.js';
import { pictureRoute, pngRoute, reelRoute, type Route } from './picture-routes.js';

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
    picture: pictureRoute(watched, renderer),
    reel: reelRoute(watched, renderer),
    png: pngRoute(watched, renderer),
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
