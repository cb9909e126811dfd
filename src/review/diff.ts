import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { backendLabel } from '../pipeline/jobs/runner.js';
import { editsOf, isSame, resultsOf, type EditsResult, type FrameResult } from './listing.js';
import { markdownFiles, writeMarkdown } from './markdown.js';
import { DIFF_REPORT, SCENES } from './places.js';
import { reportOf } from './report.js';
import { reviewScenes, type ReviewOptions } from './review.js';
import type { SceneReview } from './scene-review.js';
import { keepLastDiff, keepShown, writeWhole, type Receipt } from './shown.js';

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
  await keepLastDiff(await show(reviews, DIFF_REPORT));
  if (markdown !== undefined) await writeMarkdown(markdown, reviews);
  const used = reviews.flatMap(({ album }) => album.frames.at(-1)?.backend.split('+') ?? []);
  return {
    same: reviews.every(isSame),
    report: resolve(DIFF_REPORT),
    backend: backendLabel(used),
    frames: reviews.flatMap(resultsOf),
    edits: reviews.flatMap(editsOf),
  };
}
