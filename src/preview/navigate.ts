/** Maps frame positions to the plane at any depth, by adding a small offset in doubles to the exact center. */
import { Decimal } from 'decimal.js';
import { log10Of, powerOfTen } from '../numeric/decimal-text.js';
import { decimalOf, roundedSum, wideOf } from '../numeric/exact.js';
import { pow } from '../numeric/pow.js';
import { shorterSide } from '../numeric/size.js';
import { axesOf } from '../picture/camera.js';
import type { Scene } from '../scene/scene.js';
import type { Move, Place, Point, Spot, Vantage } from './protocol.js';
import { frameOf, mainPicture, placeOf, refuseOutOfReach } from './vantage.js';

/** A center is kept to a thousandth of a pixel, or finer. */
const SPARE_DIGITS = 3;
const ZOOM_DIGITS = 6;
/** No gesture zooms out past 10 to this power, where the set is lost from sight. */
const WIDEST_DEPTH = -3;

/** The point of the plane at a spot in the frame, with enough digits to zoom in by a further `factor`. */
export function pointAt(scene: Scene, vantage: Vantage, { u, v }: Spot, factor = 1): Point {
  const { center, zoom } = placeOf(scene, vantage);
  if (u === 0 && v === 0) return center;
  const depth = log10Of(zoom);
  // The zoom's power of ten is set aside, so that the step fits a double.
  const decades = Math.floor(depth);
  const { view } = mainPicture(frameOf(scene, vantage));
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

/** Returns the view after a move. Throws if that view is too deep for its map. */
export function moved(scene: Scene, vantage: Vantage, move: Move): Place {
  const from = placeOf(scene, vantage);
  const center = pointAt(scene, vantage, move, move.factor);
  const place = { ...from, center, zoom: zoomedBy(from.zoom, move.factor) };
  refuseOutOfReach(scene, { ...vantage, place });
  return place;
}
