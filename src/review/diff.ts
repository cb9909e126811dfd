import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { backendLabel } from '../pipeline/jobs/runner.js';
import { UsageError } from '../scene/messages/usage-error.js';
import type { FrameResult } from './listing.js';
import { DIFF_REPORT, SCENES } from './places.js';
import { reportOf } from './report.js';
import { reviewScenes, type ReviewOptions, type SceneReview } from './review.js';
import { keepLastDiff, keepShown, writeWhole, type Receipt } from './shown.js';

export type DiffOptions = ReviewOptions;

export interface DiffSummary {
  /** Whether every frame is the same as its approved one. */
  readonly same: boolean;
  /** An absolute path. */
  readonly report: string;
  readonly backend: string;
  readonly frames: readonly FrameResult[];
}

export function resultsOf({ name, album, frames }: SceneReview): FrameResult[] {
  return frames.map(({ verdict }) => ({ scene: name, path: album.scene, ...verdict }));
}

/** Writes the report, and only then offers its frames for approval. */
export async function show(reviews: readonly SceneReview[], report: string): Promise<Receipt[]> {
  await writeWhole(report, await reportOf(reviews));
  return Promise.all(
    reviews.map(({ name, fingerprint, album }) => keepShown(name, fingerprint, album)),
  );
}

/** Compares scenes, or folders of them, with their approved frames. Default: all of `scenes/`. */
export async function diffScenes(
  paths: readonly string[] = [],
  options: DiffOptions = {},
): Promise<DiffSummary> {
  if (paths.length === 0 && !existsSync(SCENES)) {
    throw new UsageError(`there is no ${SCENES} folder here. Name the scenes to compare.`);
  }
  const reviews = await reviewScenes(paths.length > 0 ? paths : [SCENES], options);
  await keepLastDiff(await show(reviews, DIFF_REPORT));
  const frames = reviews.flatMap(resultsOf);
  const used = reviews.flatMap(({ album }) => album.frames[0]?.backend.split('+') ?? []);
  return {
    same: frames.every(({ status }) => status === 'same'),
    report: resolve(DIFF_REPORT),
    backend: backendLabel(used),
    frames,
  };
}
