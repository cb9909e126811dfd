/** What each POST does. */
import { UsageError } from '../../scene/messages/usage-error.js';
import type { Scene } from '../../scene/scene.js';
import { parseSeconds } from '../../scene/values/numbers.js';
import { addKeyframe } from '../file/add-keyframe.js';
import { alterKeyframe } from '../file/alter-keyframe.js';
import type { History, Write } from '../file/history.js';
import { keyframeYaml } from '../file/keyframe-edits.js';
import { changedMeanwhile } from '../file/replace.js';
import { trying, type Version } from '../file/version.js';
import type { WatchedScene } from '../file/watched-scene.js';
import { writeValues } from '../file/write-values.js';
import { moved, pointAt } from '../navigate.js';
import type { ProgressiveRenderer } from '../pictures/progressive.js';
import type { Added, Calls, Vantage } from '../protocol.js';
import type { Searches } from '../searches.js';
import { pictureRoute, pngRoute, reelRoute, type Route } from './picture-routes.js';
import { LATEST_SECONDS, type RequestValues } from './request.js';

type Answers = {
  [Name in keyof Calls]: (
    asked: RequestValues,
    signal: AbortSignal,
  ) => Calls[Name][1] | Promise<Calls[Name][1]>;
};

function answersOf(watched: WatchedScene, history: History, searches: Searches): Answers {
  function seenIn(asked: RequestValues): [Scene, Vantage] {
    const vantage = asked.vantage();
    return [trying(watched.current, vantage).scene, vantage];
  }

  function writing(asked: RequestValues, change: (version: Version) => Write): Added {
    const { path, mistakes, current } = watched;
    if (mistakes) throw new UsageError('The scene has a mistake, so nothing was written.');
    if (asked.text('revision') !== current.revision) throw changedMeanwhile(path);
    const write = change(current);
    history.record(write);
    watched.poll();
    return write.added;
  }

  return {
    time(asked) {
      const { fps, duration } = watched.current.scene;
      return { seconds: Math.min(LATEST_SECONDS, parseSeconds(asked.text('text'), fps, duration)) };
    },
    move: (asked) => moved(...seenIn(asked), asked.move()),
    point: (asked) => pointAt(...seenIn(asked), asked.spot('spot')),
    snap: (asked, signal) => searches.snap(...seenIn(asked), signal),
    orbit: (asked, signal) => searches.orbit(...seenIn(asked), asked.point('point'), signal),
    keyframe: (asked) => keyframeYaml(...seenIn(asked)),
    try(asked) {
      seenIn(asked);
      return null;
    },
    add: (asked) =>
      writing(asked, ({ file, scene }) =>
        addKeyframe(file, scene, asked.vantage(), seenIn(asked)[0]),
      ),
    write: (asked) => writing(asked, (version) => writeValues(version, asked.vantage())),
    alter: (asked) => writing(asked, (version) => alterKeyframe(version, asked.keyframeChange())),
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
    ['/reel', reelRoute(watched, renderer)],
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
