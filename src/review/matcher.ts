/** The review as a matcher for vitest and jest. */
import { resolve } from 'node:path';
import { approveScenes } from './approve.js';
import { editsOf, hasPassed, listing, resultsOf } from './listing.js';
import { testReport } from './places.js';
import { reviewScenes, show, type ReviewOptions } from './review.js';
import type { SceneReview } from './scene-review.js';

export type MatchOptions = Pick<ReviewOptions, 'backend' | 'tolerance' | 'threads' | 'signal'>;

/** A path that any shell reads as one plain word. */
const PLAIN = /^[\w.][\w./-]*$/;

/** The part of vitest's `this` that tells of `vitest -u` and of `.not`. */
interface MatcherContext {
  readonly isNot?: boolean;
  readonly snapshotState?: { readonly snapshotUpdateState?: string };
}

/**
 * Approves what has changed, as `vitest -u` does with snapshots. Returns the reviews whose approval is
 * damaged, which are left for a person to see.
 */
async function afterUpdate(reviews: readonly SceneReview[]): Promise<SceneReview[]> {
  const damaged = reviews.filter(({ approval }) => approval === 'damaged');
  const outdated = reviews.filter(
    (review) => !damaged.includes(review) && (!hasPassed(review) || review.approval === 'partial'),
  );
  if (outdated.length > 0) {
    await show(outdated, testReport(outdated[0]!.album.scene));
    await approveScenes(outdated.map(({ album }) => album.scene));
  }
  return damaged;
}

/**
 * A matcher for `expect.extend`. It takes the path of a scene or of a folder of them, or a list of
 * such paths. A failure writes a report, whose frames `render approve SCENE` accepts.
 */
export async function toMatchApprovedFrames(
  this: unknown,
  received: unknown,
  options: MatchOptions = {},
): Promise<{ pass: boolean; message: () => string }> {
  const paths = [received].flat();
  if (paths.length === 0 || !paths.every((path) => typeof path === 'string')) {
    throw new TypeError('toMatchApprovedFrames needs a path, such as "scenes/zoom.yaml".');
  }
  const reviews = await reviewScenes(paths, options);
  const { isNot, snapshotState } = (this ?? {}) as MatcherContext;
  const updates = !isNot && snapshotState?.snapshotUpdateState === 'all';
  const failed = updates
    ? await afterUpdate(reviews)
    : reviews.filter((review) => !hasPassed(review));
  if (failed.length === 0) {
    return { pass: true, message: () => `${paths.join(', ')} matches the approved frames` };
  }
  const report = testReport(failed[0]!.album.scene);
  await show(failed, report);
  const scenes = failed.map(({ album }) => album.scene);
  const words = scenes.every((path) => PLAIN.test(path)) ? scenes.join(' ') : 'SCENE…';
  const message = [
    'frames differ from the approved ones:',
    listing(
      failed.flatMap(resultsOf).filter(({ status }) => status !== 'same'),
      failed.flatMap(editsOf),
    ),
    `Report: ${resolve(report)}`,
    `To accept them: render approve ${words}`,
  ].join('\n');
  return { pass: false, message: () => message };
}
