import type { BackendChoice } from '../../pipeline/backends/choice.js';
import { ThreadPool } from '../../pipeline/threads/pool.js';
import type { Remember, Timing, Workload } from '../../pipeline/jobs/runner.js';
import { frameAt, timeOfFrame } from '../../timeline/frame-at.js';
import type { WatchedScene } from '../file/watched-scene.js';

/**
 * A function that starts threads. `auto` is timed on the scene, since a sketch is too small to tell,
 * and only once, so that new threads draw as the old ones did.
 */
export function poolOpener(
  watched: WatchedScene,
  backend: BackendChoice,
  note: (message: string) => void,
): (threads: number) => ThreadPool {
  const scene = watched.version?.shown;
  const work: Workload | undefined = scene && {
    count: scene.frames,
    frame: (index) => frameAt(scene, timeOfFrame(scene, index)),
  };
  let kept: Timing | undefined;
  const remember: Remember = async (_, time) => {
    const timing = kept ?? (await time());
    if (!('missing' in timing)) kept = timing;
    return timing;
  };
  return (threads) => {
    const pool = new ThreadPool(threads, backend, note);
    // A trial that fails also fails the jobs that wait for it, which is where that is reported.
    pool.usesGpu(work, remember).catch(() => undefined);
    return pool;
  };
}
