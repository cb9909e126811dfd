/** The scene as the page is looking at it: with the tried values in place of its own. */
import { decimalOf } from '../numeric/exact.js';
import type { PictureKeyName } from '../scene/keys/keys.js';
import { UsageError } from '../scene/messages/usage-error.js';
import type { Scene, TrackValue } from '../scene/scene.js';
import { refuseTooDeep, TooDeep } from '../timeline/depth-limit.js';
import { frameAt, strongestOf } from '../timeline/frame-at.js';
import type { Frame, Picture } from '../timeline/frame.js';
import { isEscape } from '../timeline/kinds.js';
import type { Place, Point, Vantage } from './protocol.js';

type Values = { readonly [K in PictureKeyName]?: TrackValue<K> };

/** The values that the page can try in place of the scene's own. */
type Tried = Readonly<{
  'view.center'?: Point;
  'view.zoom'?: string;
  'view.rotate'?: number;
  iterations?: number;
  'color.palette'?: string;
}>;

/** The scene with these values for the whole clip. */
function holding(scene: Scene, values: Values): Scene {
  const held = Object.entries(values).map(
    ([key, value]) => [key, [{ seconds: 0, ease: 'linear', value }]] as const,
  );
  return { ...scene, tracks: { ...scene.tracks, ...Object.fromEntries(held) } };
}

/** The picture that counts most in a cross-fade. */
export function mainPicture({ pictures }: Frame): Picture {
  return strongestOf(pictures);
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

export function triedValues(scene: Scene, vantage: Vantage): Tried {
  const { place, palette } = vantage;
  const iterations = raisedIterations(scene, vantage);
  return {
    ...(place && viewValues(place)),
    ...(iterations !== undefined && { iterations }),
    ...(palette !== undefined && { 'color.palette': palette }),
  };
}

export function sceneOf(scene: Scene, vantage: Vantage): Scene {
  return holding(scene, triedValues(scene, vantage));
}

/** Refuses a view that is too deep for its map. */
export function frameOf(scene: Scene, vantage: Vantage): Frame {
  const frame = frameAt(sceneOf(scene, vantage), vantage.seconds);
  refuseTooDeep(frame, scene, vantage.seconds);
  return frame;
}

/** Refuses to go to a view that is too deep. The scene has no mistake, so only the limit is told. */
export function refuseOutOfReach(scene: Scene, vantage: Vantage): void {
  try {
    frameOf(scene, vantage);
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
export function juliaFrameOf(scene: Scene, vantage: Vantage, point: Point): Frame {
  const { dynamics, view } = mainPicture(frameAt(scene, vantage.seconds));
  const julia = holding(sceneOf(scene, vantage), {
    mode: 'escape',
    julia: dynamics.julia ?? point,
    iterations: JULIA.iterations,
    bailout: 'auto',
    'view.center': 'auto',
    'view.zoom': JULIA.zoom,
    'view.rotate': 0,
    'view.flip': view.flip,
    'view.stretch.amount': 0,
  });
  return frameAt({ ...julia, size: JULIA.size }, vantage.seconds);
}
