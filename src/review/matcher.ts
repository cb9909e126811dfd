import { resolve } from 'node:path';
import { resultsOf, show } from './diff.js';
import { listing } from './listing.js';
import { testReport } from './places.js';
import { reviewScenes, type ReviewOptions } from './review.js';

export type MatchOptions = Pick<ReviewOptions, 'backend' | 'tolerance' | 'threads' | 'signal'>;

/** A path that any shell reads as one plain word. */
const PLAIN = /^[\w.][\w./-]*$/;

/**
 * A matcher for `expect.extend`. It takes the path of a scene or of a folder of them, or a list of
 * such paths. A failure writes a report, whose frames `render approve SCENE` accepts.
 */
export async function toMatchApprovedFrames(
  received: unknown,
  options: MatchOptions = {},
): Promise<{ pass: boolean; message: () => string }> {
  const paths = [received].flat();
  if (paths.length === 0 || !paths.every((path) => typeof path === 'string')) {
    throw new TypeError('toMatchApprovedFrames needs a path, such as "scenes/zoom.yaml".');
  }
  const failed = (await reviewScenes(paths, options)).filter(({ frames }) =>
    frames.some(({ verdict }) => verdict.status !== 'same'),
  );
  if (failed.length === 0) {
    return { pass: true, message: () => `${paths.join(', ')} matches the approved frames` };
  }
  const report = testReport(failed[0]!.name);
  await show(failed, report);
  const scenes = failed.map(({ album }) => album.scene);
  const words = scenes.every((path) => PLAIN.test(path)) ? scenes.join(' ') : 'SCENE…';
  const message = [
    'frames differ from the approved ones:',
    listing(failed.flatMap(resultsOf).filter(({ status }) => status !== 'same')),
    `Report: ${resolve(report)}`,
    `To accept them: render approve ${words}`,
  ].join('\n');
  return { pass: false, message: () => message };
}
