/**
 * A review, which writes nothing:
 *
 *     Scene ─▶ Shots ─▶ threads ─▶ fresh frames ─┬▶ verdicts
 *                       approved Album ──────────┘
 */
import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { sizeText } from '../numeric/size.js';
import { Inputs } from '../output/inputs.js';
import { onceEach } from '../pipeline/async/once-each.js';
import { unlessStopped } from '../pipeline/async/unless-stopped.js';
import type { BackendChoice } from '../pipeline/backends/choice.js';
import { renderFrames, type Listener } from '../pipeline/clip/frames.js';
import { backendLabel } from '../pipeline/jobs/runner.js';
import { threadCount } from '../pipeline/open-runner.js';
import type { RenderOptions } from '../pipeline/render-scene.js';
import { ThreadPool } from '../pipeline/threads/pool.js';
import { RENDERER_REVISION } from '../render/revision.js';
import type { Scene } from '../scene/scene.js';
import { frameHasAlpha } from '../timeline/alpha.js';
import type { Frame } from '../timeline/frame.js';
import { densitiesIn, resampled } from '../timeline/kinds.js';
import { albumFiles, readAlbum, type Album } from './album.js';
import { encodePng, imageOf, type Image } from './image.js';
import { judge, type Fresh, type Judged } from './judge.js';
import {
  APPROVED,
  approvedFolder,
  DIFF_REPORT,
  LAST_DIFF,
  shownFolder,
  testReport,
} from './places.js';
import { shotsOf, type Shot } from './plan.js';
import type { Reseed } from './rounding.js';
import { receiptFile } from './shown.js';
import {
  checkEach,
  COPY_IT,
  loadSubject,
  portable,
  refuseNamesakes,
  rivalry,
  scenePaths,
} from './subjects.js';
import { valuesOf } from './values.js';

export interface ReviewOptions extends Pick<
  RenderOptions,
  'threads' | 'signal' | 'onProgress' | 'onNote'
> {
  /** Default: `cpu`, whose frames are the same on every machine. */
  readonly backend?: BackendChoice;
  /**
   * Replaces each scene's `review.tolerance`, and is written as that is. It then decides alone, for
   * an older renderer's frames too.
   */
  readonly tolerance?: string;
}

export interface SceneReview {
  readonly name: string;
  /** Null if the scene is gone. */
  readonly fingerprint: string | null;
  /** What approving would store. */
  readonly album: Album;
  readonly frames: readonly Judged[];
}

async function draw(
  frames: readonly Frame[],
  pool: ThreadPool,
  listener?: Listener,
): Promise<Image[]> {
  const frame = (index: number): Frame => frames[index]!;
  const images: Image[] = [];
  const form = frames.some(frameHasAlpha) ? 'rgba8' : 'rgb8';
  const sequence = { count: frames.length, frame, needs: [form] as const };
  for await (const rendered of renderFrames(sequence, pool, listener)) {
    images.push(imageOf(frame(images.length).size, rendered[form]!));
  }
  return images;
}

function reseedOf(frame: Frame, pool: ThreadPool): Reseed | undefined {
  if (densitiesIn(frame).length === 0) return undefined;
  return async (nth, share) => {
    const other = resampled(frame, ({ seed, samples }) => ({
      seed: seed + nth,
      samples: Math.ceil(samples * share),
    }));
    return (await draw([other], pool))[0]!;
  };
}

async function shoot(
  scene: Scene,
  shots: readonly Shot[],
  pool: ThreadPool,
  listener: Listener,
): Promise<Fresh[]> {
  pool.backends.clear();
  const frames = shots.map(({ frame }) => frame);
  const images = await draw(frames, pool, listener);
  const backend = backendLabel(pool.backends);
  return Promise.all(
    shots.map(async (shot, index) => {
      const image = images[index]!;
      return {
        seconds: shot.seconds,
        size: sizeText(image),
        backend,
        revision: RENDERER_REVISION,
        values: valuesOf(scene, shot),
        png: await encodePng(image),
        image,
        blurred: shot.frame.shutter !== undefined,
        reseed: reseedOf(shot.frame, pool),
      };
    }),
  );
}

/** The approved frames of scenes that were in one of `folders`, and are gone. */
async function orphans(
  folders: readonly string[],
  taken: readonly string[],
): Promise<SceneReview[]> {
  const reviews: SceneReview[] = [];
  if (!existsSync(APPROVED) || !folders.some((path) => !/\.ya?ml$/i.test(path))) return reviews;
  for (const entry of readdirSync(APPROVED, { withFileTypes: true })) {
    const folder = join(APPROVED, entry.name);
    if (!entry.isDirectory() || taken.includes(folder.normalize().toLowerCase())) continue;
    const album = await readAlbum(folder);
    if (typeof album !== 'object' || existsSync(album.scene)) continue;
    const { dir, name } = posix.parse(album.scene);
    if (!folders.includes(dir) || approvedFolder(name) !== folder) continue;
    const frames = await judge([], album, { tolerance: 'exact', strict: true });
    reviews.push({ name, fingerprint: null, album: { ...album, frames: [] }, frames });
  }
  return reviews;
}

/** `paths` are scenes, or folders of them. All are read before the first is rendered. */
export async function reviewScenes(
  paths: readonly string[],
  options: ReviewOptions,
): Promise<SceneReview[]> {
  const note = onceEach(options.onNote);
  const strict = options.tolerance !== undefined;
  const set = strict ? [`review.tolerance=${options.tolerance}`] : [];
  const tasks = await checkEach(scenePaths(paths), async (path) => {
    const subject = loadSubject(path, { set });
    const approved = await readAlbum(approvedFolder(subject.scene.name));
    const rival = typeof approved === 'object' && rivalry(subject, approved);
    if (rival) note(rival);
    return { ...subject, approved, shots: shotsOf(subject.scene) };
  });
  refuseNamesakes(tasks);
  const inputs = new Inputs(tasks.flatMap(({ scene }) => scene.inputs));
  for (const {
    scene: { name },
    shots,
  } of tasks) {
    const frames = await albumFiles(shownFolder(name), shots);
    inputs.refuse(
      [DIFF_REPORT, LAST_DIFF, testReport(name), receiptFile(name), ...frames],
      COPY_IT,
    );
  }
  const taken = tasks.map(({ scene }) => approvedFolder(scene.name).toLowerCase());
  const gone = await orphans(paths.map(portable), taken);

  const total = tasks.reduce((sum, { shots }) => sum + shots.length, 0);
  const pool = new ThreadPool(threadCount(options), options.backend ?? 'cpu', note);
  const reviews: SceneReview[] = [];
  async function work(): Promise<void> {
    let before = 0;
    for (const { path, scene, fingerprint, approved, shots } of tasks) {
      const fresh = await shoot(scene, shots, pool, {
        progress: (done) => options.onProgress?.({ done: before + done, total }),
        note: (message) => note(`${path}: ${message}`),
      });
      before += shots.length;
      const frames = await judge(fresh, approved, { tolerance: scene.review.tolerance, strict });
      reviews.push({
        name: scene.name,
        fingerprint,
        album: { scene: path, frames: fresh },
        frames,
      });
    }
  }
  try {
    await unlessStopped(work(), [], options.signal);
  } finally {
    await pool.close();
  }
  return [...reviews, ...gone];
}
