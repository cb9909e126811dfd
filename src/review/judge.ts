/** One fresh frame against its approved one. */
import { sizeText } from '../numeric/size.js';
import type { Tolerance } from '../scene/keys/review-keys.js';
import type { StoredFrame } from './album.js';
import { decodePng, encodePng, hashOf, highlight, type Bitmap } from './bitmap.js';
import { compare, EXACT, ruleFor } from './compare.js';
import { changesBetween } from './recording.js';
import type { Pictures, Verdict } from './verdict.js';

export interface Fresh extends StoredFrame {
  readonly image: Bitmap;
  readonly hasDensity: boolean;
}

export interface Judged {
  readonly verdict: Verdict;
  readonly pictures: Pictures<Buffer>;
}

/**
 * What the scene's edits have done to a frame: changed its `values`, or changed only what it takes from
 * `elsewhere` in the clip, as a fitted palette does, or left it `untouched`.
 */
export type Touch = 'values' | 'elsewhere' | 'untouched' | 'unknown';

const onGpu = ({ backend }: StoredFrame): boolean => backend.split('+').includes('gpu');

/** Why the pixels differ, where the frame's own values do not. */
function whyDifferent(
  touch: Touch,
  stored: StoredFrame,
  approved: Bitmap,
  gpu: boolean,
): string | undefined {
  if (stored.pixels !== undefined && stored.pixels !== hashOf(approved))
    return 'the approved PNG was replaced, as by a merge or another release';
  if (touch === 'elsewhere') return 'an edit elsewhere in the scene changes this frame';
  if (touch !== 'untouched') return undefined;
  return gpu
    ? "more than a GPU's rounding"
    : 'its values are the same, so this release draws it differently';
}

export const unapproved = ({ seconds, png }: StoredFrame, detail?: string): Judged => ({
  verdict: { seconds, status: 'new', changed: 1, detail, values: [] },
  pictures: { current: png },
});

export async function removed({ seconds, png }: StoredFrame): Promise<Judged> {
  return {
    verdict: { seconds, status: 'removed', changed: 1, values: [] },
    pictures: { approved: png && (await decodePng(png)) ? png : undefined },
  };
}

export async function judge(
  fresh: Fresh,
  stored: StoredFrame,
  tolerance: Tolerance,
  touch: Touch,
): Promise<Judged> {
  const { seconds, image, png: current } = fresh;
  const values = changesBetween(stored.values, fresh.values);
  const unlike = (status: 'new' | 'changed', detail: string, approved?: Buffer): Judged => ({
    verdict: { seconds, status, changed: 1, detail, values },
    pictures: { approved, current },
  });
  if (!stored.png) return unlike('new', 'the approved PNG is missing');
  const approved = await decodePng(stored.png);
  if (!approved) return unlike('changed', 'the approved PNG is corrupt');
  if (sizeText(approved) !== fresh.size)
    return unlike(
      'changed',
      `the size was ${sizeText(approved)}, and is ${fresh.size}`,
      stored.png,
    );

  // An edit must not hide within the allowance for rounding or grain. Only a numeric tolerance can accept
  // one.
  const isStrict = touch === 'values' && typeof tolerance === 'string';
  const gpu = onGpu(fresh) || onGpu(stored);
  const exact = compare(approved, image, EXACT);
  const { same, share, mask } =
    exact.same || isStrict
      ? exact
      : compare(approved, image, ruleFor(tolerance, fresh.hasDensity, gpu));

  function detail(): string | undefined {
    if (isStrict)
      return exact.same ? 'its values differ, though these few pixels do not' : undefined;
    if (same) return exact.same ? undefined : 'within the tolerance';
    return whyDifferent(touch, stored, approved!, gpu);
  }
  const status = same && !isStrict ? 'same' : 'changed';
  return {
    verdict: { seconds, status, changed: share, detail: detail(), values },
    pictures: {
      approved: stored.png,
      current,
      difference: await encodePng(highlight(image, mask)),
    },
  };
}
