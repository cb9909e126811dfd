/** Reviews some scenes, or folders of them, on one set of threads. */
import { existsSync } from 'node:fs';
import { Inputs } from '../output/inputs.js';
import { withoutRepeats } from '../pipeline/async/without-repeats.js';
import { unlessStopped } from '../pipeline/async/unless-stopped.js';
import type { BackendChoice } from '../pipeline/backends/choice.js';
import { threadCount } from '../pipeline/open-runner.js';
import type { RenderOptions } from '../pipeline/render-scene.js';
import { ThreadPool } from '../pipeline/threads/pool.js';
import { albumFiles, readAlbum } from './album.js';
import { removed } from './judge.js';
import { PARTIAL } from './listing.js';
import { DIFF_REPORT, LAST_DIFF, shownFolder, testReport } from './places.js';
import { shotsOf } from './plan.js';
import { reviewScene, type SceneReview, type Task } from './scene-review.js';
import { shelfFor, type Shelf } from './shelf.js';
import { receiptFile } from './shown.js';
import { checkEach, COPY_IT, isFolder, loadSubject, portable, scenePaths } from './subjects.js';

export interface ReviewOptions extends Pick<
  RenderOptions,
  'threads' | 'signal' | 'onProgress' | 'onNote'
> {
  /** Default: `cpu`, whose frames are the same on every machine. */
  readonly backend?: BackendChoice;
  /** Replaces each scene's `review.tolerance`, and has the same syntax. */
  readonly tolerance?: string;
}

const isWithin = (path: string, folder: string): boolean =>
  folder === '' ? !path.startsWith('../') : path.startsWith(`${folder}/`);

/** The approved frames of scenes that were in one of `folders`, and are gone. */
async function orphans(
  folders: readonly string[],
  { others }: Shelf,
  note: (message: string) => void,
): Promise<SceneReview[]> {
  const reviews: SceneReview[] = [];
  for (const [folder, path] of folders.length > 0 ? others : []) {
    if (path !== null && (existsSync(path) || !folders.some((top) => isWithin(path, top))))
      continue;
    const album = await readAlbum(folder);
    if (typeof album !== 'object') {
      note(
        `${folder} is damaged, and belongs to no scene of this review. Restore it, or delete it`,
      );
      continue;
    }
    reviews.push({
      fingerprint: null,
      album: { scene: album.scene, frames: [] },
      approval: 'whole',
      edits: { settings: [], ranges: [] },
      frames: await Promise.all(album.frames.map(removed)),
    });
  }
  return reviews;
}

/** Refuses a review whose own files would replace one that a scene reads. */
async function protectInputs(tasks: readonly Task[], outputs: readonly string[]): Promise<void> {
  const inputs = new Inputs(tasks.flatMap(({ scene }) => scene.inputs));
  inputs.refuse([DIFF_REPORT, LAST_DIFF, ...outputs], COPY_IT);
  for (const { path, shots, recorded } of tasks) {
    const shown = await albumFiles(shownFolder(path), { frames: shots, recorded });
    inputs.refuse([testReport(path), receiptFile(path), ...shown], COPY_IT);
  }
}

/** All the scenes are read before the first is rendered. `outputs` are further files that the caller will write. */
export async function reviewScenes(
  paths: readonly string[],
  options: ReviewOptions,
  outputs: readonly string[] = [],
): Promise<SceneReview[]> {
  const { signal, tolerance } = options;
  const note = withoutRepeats(options.onNote);
  const set = tolerance === undefined ? [] : [`review.tolerance=${tolerance}`];
  const files = scenePaths(paths);
  const shelf = await shelfFor(files);
  const tasks = await checkEach(files, async (path): Promise<Task> => {
    const subject = await loadSubject(path, { set });
    const folder = shelf.folders.get(path)!;
    return { ...subject, folder, approved: await readAlbum(folder), shots: shotsOf(subject.scene) };
  });
  await protectInputs(tasks, outputs);
  const gone = await orphans(paths.filter(isFolder).map(portable), shelf, note);

  const total = tasks.reduce((sum, { shots }) => sum + shots.length, 0);
  const pool = new ThreadPool(threadCount(options), options.backend ?? 'cpu', note);
  const reviews: SceneReview[] = [];
  async function work(): Promise<void> {
    let before = 0;
    for (const task of tasks) {
      const listener = {
        progress: (done: number) => options.onProgress?.({ done: before + done, total }),
        note: (message: string) => note(`${task.path}: ${message}`),
      };
      reviews.push(await reviewScene(task, { pool, listener, signal }));
      before += task.shots.length;
    }
  }
  try {
    await unlessStopped(work(), [], signal);
  } finally {
    await pool.close();
  }
  if (reviews.some(({ approval }) => approval === 'partial')) note(PARTIAL);
  return [...reviews, ...gone];
}
