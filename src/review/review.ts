/** Reviews some scenes, or folders of them, on one set of threads, and writes what it found. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { backendLabel } from '../engine/runner.js';
import { UsageError } from '../messages/mistakes.js';
import { withoutRepeats } from '../messages/wording.js';
import { checkEach } from '../node/load.js';
import { Inputs } from '../output/paths.js';
import { threadCount } from '../pipeline/open-runner.js';
import type { RenderOptions } from '../pipeline/render-scene.js';
import { ThreadPool } from '../pipeline/threads/pool.js';
import { unlessStopped } from '../pipeline/unless-stopped.js';
import type { BackendChoice } from '../runners/choice.js';
import { albumFiles, readAlbum, writeWhole } from './album.js';
import { keepShown, receiptFile, type Receipt } from './approve.js';
import { shotsOf } from './chosen-frames.js';
import { removed } from './judge.js';
import {
  editsOf,
  hasPassed,
  markdownFiles,
  PARTIAL,
  resultsOf,
  writeMarkdown,
  type EditsResult,
  type FrameResult,
} from './listing.js';
import {
  DIFF_REPORT,
  LAST_DIFF,
  SCENES,
  shelfFor,
  shownFolder,
  testReport,
  type Shelf,
} from './places.js';
import { reportOf } from './report.js';
import { reviewScene, type ReviewTask, type SceneReview } from './scene-review.js';
import { COPY_IT, isFolder, loadSubject, portable, scenePaths } from './subjects.js';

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
async function protectInputs(
  tasks: readonly ReviewTask[],
  outputs: readonly string[],
): Promise<void> {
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
  const tasks = await checkEach(files, async (path): Promise<ReviewTask> => {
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

export interface DiffOptions extends ReviewOptions {
  /** A file for a summary in Markdown. Its pictures are written beside it. */
  readonly markdown?: string;
}

export interface DiffSummary {
  /** Whether every frame is the same as its approved one. */
  readonly same: boolean;
  /** An absolute path. */
  readonly report: string;
  readonly backend: string;
  readonly frames: readonly FrameResult[];
  /** One for each scene whose settings or values differ from the approved ones. */
  readonly edits: readonly EditsResult[];
}

/** Writes the report, and only then offers its frames for approval. */
export async function show(reviews: readonly SceneReview[], report: string): Promise<Receipt[]> {
  await writeWhole(report, await reportOf(reviews));
  return Promise.all(reviews.map(({ fingerprint, album }) => keepShown(fingerprint, album)));
}

/** Compares scenes, or folders of them, with their approved frames. Default: all of `scenes/`. */
export async function diffScenes(
  paths: readonly string[] = [],
  options: DiffOptions = {},
): Promise<DiffSummary> {
  if (paths.length === 0 && !existsSync(SCENES)) {
    throw new UsageError(`there is no ${SCENES} folder here. Name the scenes to compare.`);
  }
  const { markdown } = options;
  const outputs = markdown === undefined ? [] : await markdownFiles(markdown);
  const reviews = await reviewScenes(paths.length > 0 ? paths : [SCENES], options, outputs);
  await writeWhole(LAST_DIFF, JSON.stringify(await show(reviews, DIFF_REPORT)));
  if (markdown !== undefined) await writeMarkdown(markdown, reviews);
  const used = reviews.flatMap(({ album }) => album.frames.at(-1)?.backend.split('+') ?? []);
  return {
    same: reviews.every(hasPassed),
    report: resolve(DIFF_REPORT),
    backend: backendLabel(used),
    frames: reviews.flatMap(resultsOf),
    edits: reviews.flatMap(editsOf),
  };
}
