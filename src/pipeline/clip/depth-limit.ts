/** Refuses a picture that no method is precise enough for, and finds how deep it could go. */
import { BeyondPerturbation, bitsFor } from '../../escape/deep/neighbor.js';
import { bitsFactor, requestOf } from '../../escape/deep/request.js';
import { needsPerturbation } from '../../escape/method.js';
import { canPerturb, isEscape } from '../../escape/picture.js';
import { LIMITS } from '../../keys/limits.js';
import { UsageError } from '../../messages/mistakes.js';
import { decimalOf } from '../../numeric/exact.js';
import { pow } from '../../numeric/pow.js';
import { framesToSeconds } from '../../numeric/rate.js';
import type { Size } from '../../numeric/size.js';
import { log2, wide } from '../../numeric/wide.js';
import { coordinateBits } from '../../picture/depth.js';
import { knowsPivots } from '../../picture/pivots.js';
import { resolves, USABLE_BITS } from '../../picture/precision.js';
import type { Scene } from '../../scene/scene.js';
import { frameAt } from '../../timeline/frame-at.js';
import type { Frame, Picture } from '../../timeline/frame.js';

/** The search for a limit starts from a zoom of 2^widest, and is accurate to `within` octaves. */
const SEARCH = { widest: -40, within: 1 / 32 };

/** Rounding only scatters a density's samples, so for a density only the coordinates' precision matters. */
const fitsDoubles = (picture: Picture, size: Size): boolean =>
  isEscape(picture)
    ? resolves('lastResort', picture, size)
    : coordinateBits(picture.view, size) <= USABLE_BITS.lastResort.coordinates;

/** log₂ of the deepest zoom at which doubles are precise enough, at the picture's center. */
function deepestInDoubles(picture: Picture, size: Size): number {
  const { view } = picture;
  const fits = (octaves: number): boolean => {
    const zoom = wide(pow(2, octaves - Math.floor(octaves)), Math.floor(octaves));
    return fitsDoubles({ ...picture, view: { ...view, zoom } }, size);
  };
  const own = log2(view.zoom);
  const ofCoordinates = own + USABLE_BITS.lastResort.coordinates - coordinateBits(view, size);
  let [good, bad] = fits(own)
    ? [own, ofCoordinates]
    : [SEARCH.widest, Math.min(own, ofCoordinates)];
  if (bad === ofCoordinates && fits(bad - SEARCH.within)) return bad - SEARCH.within;
  while (bad - good > SEARCH.within) {
    const middle = (good + bad) / 2;
    if (fits(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** The zoom is rounded down, so that it can be typed as it stands. */
function limitText(picture: Picture, octaves: number): string {
  const decades = octaves * Math.log10(2);
  const leading = Math.floor(10 * pow(10, decades - Math.floor(decades))) / 10;
  const what = isEscape(picture) ? 'this map' : `mode ${picture.mode}`;
  return `${what} can zoom to ${leading.toFixed(1)}e${Math.floor(decades)} at this size and place`;
}

const DEEPER = 'a short polynomial map at a whole power, without prev or converge';

type Excess = [cause: string, cure: string];

/** The cause and the remedy, if the picture is too deep for the available precision. */
function excess(picture: Picture, size: Size): Excess | undefined {
  if (!canPerturb(picture)) {
    if (fitsDoubles(picture, size)) return undefined;
    return [
      limitText(picture, deepestInDoubles(picture, size)),
      `Lower the zoom, or use ${isEscape(picture) ? '' : 'mode escape with '}${DEEPER}, which goes far deeper.`,
    ];
  }
  const octaves = LIMITS.orbitBits / bitsFactor(picture.dynamics);
  if (log2(picture.view.zoom) <= octaves) return undefined;
  return [`this picture can zoom to 1e${Math.floor(octaves * Math.log10(2))}`, 'Lower the zoom.'];
}

/** Like `excess`, for a map whose critical points cannot be found. The test takes an orbit in big numbers. */
function excessOfOrbit(picture: Picture, size: Size): Excess | undefined {
  if (!isEscape(picture) || !canPerturb(picture) || knowsPivots(picture.dynamics)) return undefined;
  if (!needsPerturbation(picture, size)) return undefined;
  try {
    bitsFor(requestOf(picture, size));
    return undefined;
  } catch (error) {
    if (!(error instanceof BeyondPerturbation)) throw error;
    const cure =
      'Lower the zoom, or write the map without conj, re, im and abs, so that its critical points can be found.';
    return [limitText(picture, log2(picture.view.zoom) - error.octaves), cure];
  }
}

export class TooDeep extends UsageError {
  /** `limit` says, in words, how deep the picture can go. */
  constructor(
    message: string,
    readonly limit: string,
  ) {
    super(message);
  }
}

/** Refuses a frame that would come out as blocks of equal pixels, or need numbers too long to hold. */
export function refuseTooDeep(
  { pictures, size }: Frame,
  scene: Scene,
  seconds: number,
  test = excess,
): void {
  for (const { value: picture } of pictures) {
    const [cause, cure = ''] = test(picture, size) ?? [];
    if (!cause) continue;
    const when = scene.still ? '' : ` at ${Number(seconds.toFixed(3))}s`;
    const zoom = decimalOf(picture.view.zoom);
    throw new TooDeep(`${scene.name}: ${cause}, but view.zoom is ${zoom}${when}. ${cure}`, cause);
  }
}

/**
 * Throws if the frame at any of `times` is too deep. The deepest frame also gets the slower test of its
 * orbit, and is returned.
 */
export function refuseAnyTooDeep(
  scene: Scene,
  times: readonly number[],
  frameOf: (seconds: number) => Frame,
): Frame {
  const depthOf = ({ pictures }: Frame): number =>
    Math.max(...pictures.map(({ value }) => log2(value.view.zoom)));
  const { frame, seconds } = times
    .map((seconds) => {
      const frame = frameOf(seconds);
      refuseTooDeep(frame, scene, seconds);
      return { frame, seconds };
    })
    .reduce((deepest, other) => (depthOf(other.frame) > depthOf(deepest.frame) ? other : deepest));
  refuseTooDeep(frame, scene, seconds, excessOfOrbit);
  return frame;
}

const MOST_CHECKED = 200;

/** Where a clip is likeliest to be too deep: at its last keyframes, and midway between them. */
export function telltaleTimes(scene: Scene): number[] {
  // A driven zoom may be deepest anywhere.
  const last = framesToSeconds(scene.frames - 1, scene.fps);
  if ('view.zoom' in scene.drives)
    return Array.from({ length: MOST_CHECKED + 1 }, (_, n) => (last * n) / MOST_CHECKED);
  const keyed = Object.values(scene.tracks).flatMap((track) =>
    track.map(({ seconds }) => Math.min(seconds, scene.duration)),
  );
  const times = [...new Set(keyed)].sort((a, b) => a - b).slice(-MOST_CHECKED);
  return times.flatMap((time, n) => (n > 0 ? [(time + times[n - 1]!) / 2, time] : [time]));
}

/**
 * Throws if a scene is too deep at any of its `telltaleTimes`. Otherwise returns, in words, how deep its map
 * can zoom, if the map has such a limit.
 */
export function checkDepth(scene: Scene): string | undefined {
  const frames: Frame[] = [];
  const deepest = refuseAnyTooDeep(scene, telltaleTimes(scene), (seconds) => {
    frames.push(frameAt(scene, seconds));
    return frames.at(-1)!;
  });
  const limited = [deepest, ...frames]
    .flatMap(({ pictures }) => pictures.map(({ value }) => value))
    .find((picture) => isEscape(picture) && !canPerturb(picture));
  return limited && limitText(limited, deepestInDoubles(limited, scene.size));
}
