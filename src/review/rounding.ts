/** Whether another revision of the renderer, or a GPU, can have drawn the same picture. */
import { driftBetween, type Drift } from './drift.js';
import type { Image } from './image.js';
import type { ValueChange } from './verdict.js';

const ESCAPE: Drift = { motion: 0.02, brightness: 0.25, color: 0.75, patch: 2, strays: 0.45 };
/** Motion blur spreads one redrawn pixel over many, which then move the same way. */
const BLURRED: Drift = { motion: 0.15, brightness: 0.6, color: 4, patch: 12, strays: 1 };
const DENSITY: Drift = { motion: 0.15, brightness: 0.3, color: 1.5, patch: 3, strays: 0.45 };
const MEASURES = Object.keys(ESCAPE) as (keyof Drift)[];

/** Up to `count` other seeds are tried, and each raises the limits by `margin` times its drift. */
const SEEDS = { count: 8, margin: 2 };

/** An older sampler may have been noisier. Its chance is measured at these shares of the samples, in turn. */
const SAMPLE_SHARES = [1, 1 / 4, 1 / 16];
/** A frame has more grain than another if it is this many times as rough. */
const GRAINIER = 1.25;

/** Draws the current frame with the nth seed after its own, and a share of its samples. */
export type Reseed = (nth: number, share: number) => Promise<Image>;

/** The summed squares of the steps from each pixel to the next, which are mostly grain. */
const roughnessOf = ({ rgb }: Image): number =>
  rgb.reduce((sum, level, n) => sum + (level - (rgb[n + 3] ?? level)) ** 2, 0);

/** The current frame from other samples, down to as few as make it as grainy as the approved one. */
async function* rivalsOf(approved: Image, reseed: Reseed): AsyncGenerator<Image> {
  for (const share of SAMPLE_SHARES) {
    let roughest = 0;
    for (let nth = 1; nth <= SEEDS.count; nth++) {
      const rival = await reseed(nth, share);
      roughest = Math.max(roughest, roughnessOf(rival));
      yield rival;
    }
    if (GRAINIER * roughest >= roughnessOf(approved)) return;
  }
}

export interface Drawn {
  readonly image: Image;
  readonly blurred: boolean;
  /** Only for a frame with a density picture in it. */
  readonly reseed?: Reseed;
}

/**
 * One orbit can light a whole region of a density frame and move its meter, so no fixed limit suits
 * every scene: how far other samples move this one is measured.
 */
export async function withinRounding(approved: Image, current: Drawn): Promise<boolean> {
  const { image, blurred, reseed } = current;
  const drift = driftBetween(approved, image);
  const limits = blurred ? BLURRED : reseed ? DENSITY : ESCAPE;
  let exceeded = MEASURES.filter((name) => drift[name] > limits[name]);
  if (!reseed || exceeded.length === 0) return exceeded.length === 0;
  for await (const rival of rivalsOf(approved, reseed)) {
    const chance = driftBetween(rival, image);
    exceeded = exceeded.filter((name) => drift[name] > limits[name] + SEEDS.margin * chance[name]);
    if (exceeded.length === 0) return true;
  }
  return false;
}

/** The last digits of a value between keyframes are themselves a matter of rounding. */
const shortened = (text: string): string =>
  text.replace(/\d+\.\d+/g, (digits) => String(Number(Number(digits).toPrecision(6))));

/** Whether the scene's view or colors were edited. A key that one release lacks is no edit. */
export function lookEdited(changes: readonly ValueChange[]): boolean {
  return changes.some(
    ({ key, approved, current }) =>
      /^(view|color)\./.test(key) &&
      approved !== undefined &&
      current !== undefined &&
      shortened(approved) !== shortened(current),
  );
}
