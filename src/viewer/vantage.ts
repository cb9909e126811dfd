/**
 * The scene as the page is looking at it, with the tried values in place of its own, and moves of that
 * view.
 */
import { Decimal } from 'decimal.js';
import { refuseTooDeep, TooDeep } from '../clip/depth-limit.js';
import { selectTimes, type Selection } from '../clip/selection.js';
import { isEscape } from '../escape/picture.js';
import { UsageError } from '../messages/mistakes.js';
import { log10Of, powerOfTen } from '../numeric/decimal-text.js';
import { decimalOf, roundedSum, wideOf } from '../numeric/exact.js';
import { pow } from '../numeric/pow.js';
import { shorterSide } from '../numeric/size.js';
import { axesOf } from '../picture/camera.js';
import { mainPicture } from '../picture/picture.js';
import type { PictureKeyName } from '../scene/keys/keys.js';
import { changedThroughout, type Scene, type TrackValue } from '../scene/scene.js';
import { frameAt } from '../timeline/frame-at.js';
import { mainStage, picturedOn, stageAt } from '../timeline/stage.js';
import type { Move, Place, Point, Spot, Vantage } from './protocol.js';

/** The playhead goes no further than this. */
export const LATEST_SECONDS = 1e9;

type Values = { readonly [K in PictureKeyName]?: TrackValue<K> };

/** The values that the page can try in place of the scene's own. */
type Tried = Readonly<{
  'view.center'?: Point;
  'view.zoom'?: string;
  'view.rotate'?: number;
  iterations?: number;
}>;

/** The scene with these values for the whole clip. */
function holding(scene: Scene, values: Values): Scene {
  const held = Object.entries(values).map(
    ([key, value]) => [key, [{ seconds: 0, ease: 'linear', value }]] as const,
  );
  if (held.length === 0) return scene;
  return changedThroughout(scene, (one) => {
    const drives = Object.entries(one.drives).filter(([key]) => !(key in values));
    return {
      ...one,
      tracks: { ...one.tracks, ...Object.fromEntries(held) },
      drives: Object.fromEntries(drives),
    };
  });
}

function viewValues({ center, zoom, rotate }: Place): Tried {
  return { 'view.center': center, 'view.zoom': zoom, 'view.rotate': rotate };
}

/** The iterations that a vantage's place needs, if the scene would give it fewer. */
export function raisedIterations(scene: Scene, { place, seconds }: Vantage): number | undefined {
  if (place?.iterations === undefined) return undefined;
  const picture = mainPicture(frameAt(holding(scene, viewValues(place)), seconds));
  const isShort = isEscape(picture) && picture.dynamics.iterations < place.iterations;
  return isShort ? place.iterations : undefined;
}

/**
 * The values tried through the place. The controls' values are already in `scene`, and take
 * precedence for rotation and iterations.
 */
export function triedValues(scene: Scene, vantage: Vantage): Tried {
  const { place, tried = {} } = vantage;
  const iterations = raisedIterations(scene, vantage);
  const values = {
    ...(place && viewValues(place)),
    ...(iterations !== undefined && { iterations }),
  };
  const yields = (key: string): boolean =>
    key in tried && (key === 'view.rotate' || key === 'iterations');
  return Object.fromEntries(Object.entries(values).filter(([key]) => !yields(key)));
}

export function sceneOf(scene: Scene, vantage: Vantage): Scene {
  return holding(scene, triedValues(scene, vantage));
}

/** The playhead may be past this time, where the picture no longer changes. */
export const endOf = (scene: Scene): number => Math.max(scene.duration, ...scene.keyframeTimes);

/** The frame that a vantage shows. Throws if the view is too deep for its map. */
export function stillOf(scene: Scene, vantage: Vantage): Selection {
  const seconds = Math.min(vantage.seconds, endOf(scene));
  const still = selectTimes(sceneOf(scene, vantage), [seconds]);
  refuseTooDeep(still.frame(0), scene, seconds);
  return still;
}

/** Throws if a vantage is too deep. The scene is not at fault, so the message states only the limit. */
export function refuseOutOfReach(scene: Scene, vantage: Vantage): void {
  try {
    stillOf(scene, vantage);
  } catch (error) {
    throw error instanceof TooDeep ? new UsageError(`That is too deep: ${error.limit}.`) : error;
  }
}

export function placeOf(scene: Scene, { place, seconds }: Vantage): Place {
  if (place) return place;
  const { center, zoom, rotate } = mainPicture(frameAt(scene, seconds)).view;
  return { center, zoom: decimalOf(zoom), rotate };
}

/** Wide enough for the quadratic Julia sets, which reach 2 along the real axis. */
const JULIA = { size: { width: 900, height: 600 }, zoom: '1.35', iterations: 600 };

/** The whole Julia set in which a point's orbit lies. In a Julia scene, that is the scene's own. */
export function juliaStillOf(scene: Scene, vantage: Vantage, point: Point): Selection {
  const { dynamics, view } = mainPicture(frameAt(scene, vantage.seconds));
  const main = mainStage(stageAt(sceneOf(scene, vantage), vantage.seconds));
  const julia = holding(main.scene, {
    mode: 'escape',
    julia: dynamics.julia ?? point,
    iterations: JULIA.iterations,
    bailout: 'auto',
    'view.center': 'auto',
    'view.zoom': JULIA.zoom,
    'view.rotate': 0,
    'view.flip': view.flip,
    'view.stretch.amount': 0,
    'axes.opacity': 0,
    legend: 0,
  });
  return selectTimes(
    { ...julia, captions: {}, marks: {}, fade: { in: 0, out: 0 }, size: JULIA.size },
    [main.seconds],
  );
}

/** A center is kept to a thousandth of a pixel, or finer. */
const SPARE_DIGITS = 3;
const ZOOM_DIGITS = 6;
/** No gesture zooms out past 10 to this power, where the set is lost from sight. */
const WIDEST_DEPTH = -3;
/** A place needs fewer iterations as it widens, and below this it leaves them to the scene. */
const LEAST_ITERATIONS = 1000;

export const isExplorable = (scene: Scene, { seconds }: Vantage): boolean =>
  picturedOn(stageAt(scene, seconds)).every((stage) => !stage.scene.part.includes('panel'));

/**
 * The point of the plane at a spot in the frame, with enough digits to zoom in by a further `factor`. It is
 * exact at any depth, since a small offset in doubles is added to the exact center.
 */
export function pointAt(scene: Scene, vantage: Vantage, { u, v }: Spot, factor = 1): Point {
  if (!isExplorable(scene, vantage))
    throw new UsageError('A panel cannot be explored here. Open it as a scene of its own.');
  const { center, zoom } = placeOf(scene, vantage);
  if (u === 0 && v === 0) return center;
  const depth = log10Of(zoom);
  // The zoom's power of ten is set aside, so that the step fits a double.
  const decades = Math.floor(depth);
  const { view } = mainPicture(frameAt(sceneOf(scene, vantage), vantage.seconds));
  const { across, up } = axesOf(view, 4 / pow(10, depth - decades));
  const places =
    Math.ceil(
      depth + Math.log10(factor * shorterSide(scene.size) * pow(2, Math.abs(view.stretchAmount))),
    ) + SPARE_DIGITS;
  function along(axis: 're' | 'im'): string {
    const step = new Decimal(u * across[axis] + v * up[axis]).times(`1e${-decades}`);
    return roundedSum(center[axis], step.toString(), Math.max(0, places));
  }
  return { re: along('re'), im: along('im') };
}

function zoomedBy(zoom: string, factor: number): string {
  if (factor === 1) return zoom;
  const depth = log10Of(zoom);
  const exact = powerOfTen(Math.max(Math.min(depth, WIDEST_DEPTH), depth + Math.log10(factor)));
  return decimalOf(wideOf(new Decimal(exact).toSignificantDigits(ZOOM_DIGITS).toExponential()));
}

/**
 * The view after a move. Throws if it zooms in too deep for its map. The turn is that of the `written` scene, so
 * that a turn which is only being tried does not stay in the place.
 */
export function moved(scene: Scene, vantage: Vantage, move: Move, written = scene): Place {
  const from = placeOf(scene, vantage);
  const zoom = zoomedBy(from.zoom, move.factor);
  const factor = Math.max(move.factor, pow(10, Math.min(0, WIDEST_DEPTH - log10Of(from.zoom))));
  // A zoom about a point shifts the view by 1 − 1 / factor of the way there, so a zoom that is cut short shifts it less.
  const share = factor === move.factor ? 1 : (1 - 1 / factor) / (1 - 1 / move.factor);
  const center = pointAt(scene, vantage, { u: share * move.u, v: share * move.v }, factor);
  const iterations = Math.round((from.iterations ?? 0) * Math.sqrt(Math.min(1, factor)));
  const { rotate } = placeOf(written, vantage);
  const place = { center, zoom, rotate, ...(iterations >= LEAST_ITERATIONS && { iterations }) };
  if (factor >= 1) refuseOutOfReach(scene, { ...vantage, place });
  return place;
}
