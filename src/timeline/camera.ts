/** The camera's center and zoom, which move together. */
import { mentions } from '../formula/tree.js';
import { LEAST_DECADES, type Window } from '../keys/geometry.js';
import { LIMITS } from '../keys/limits.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import { log10Of, powerOfTen } from '../numeric/decimal-text.js';
import { between, difference, wideOf } from '../numeric/exact.js';
import { shorterSide } from '../numeric/size.js';
import { stretched } from '../numeric/stretch.js';
import { projectionOf } from '../picture/camera.js';
import { homeCenter, homeZoom } from '../picture/defaults.js';
import type { PictureKind } from '../picture/kind.js';
import type { Moment, Viewpoint } from '../picture/moment.js';
import type { Keyframe, Scene } from '../scene/scene.js';
import { approach, areFar, flight, type Pose } from './camera-path.js';
import type { Quantity } from './drive.js';
import { axisProgress, resolved, segmentAt, type Segment } from './motions.js';

/** The camera follows the keyframes itself, so it needs more of a moment than a kind of picture does. */
interface CameraMoment extends Moment {
  readonly clip: Scene;
  readonly kind: PictureKind;
  driven<T extends Quantity>(path: string, value: T): T;
  pointOf(path: string, value: ExactComplex): ExactComplex;
}

/**
 * Whether the zoom's drive replaces its keyframes, as it does if it ignores `value`. Any other drive only
 * modifies the path that the keyframes give.
 */
function drivesPath({ drives }: Scene): boolean {
  const drive = drives['view.zoom'];
  return drive !== undefined && !mentions(drive.formula, 'value');
}

export function placeCamera(moment: CameraMoment): Viewpoint {
  const { center, zoom } = onPath(moment);
  return {
    center: moment.driven('view.center', center),
    zoom: wideOf(drivesPath(moment.clip) ? zoom : moment.driven('view.zoom', zoom)),
  };
}

/** log10 of the zoom, apart from any flight. */
export const depthAt = (moment: CameraMoment): number =>
  log10Of(moment.driven('view.zoom', keyedZoomAt(moment)));

function zoomAt(moment: CameraMoment): string {
  const zoom = keyedZoomAt(moment);
  return drivesPath(moment.clip) ? moment.driven('view.zoom', zoom) : zoom;
}

function onPath(moment: CameraMoment): { center: ExactComplex; zoom: string } {
  const { clip: scene } = moment;
  const zoom = zoomAt(moment);
  const centers = centerSegment(moment);
  if (centers.from === centers.to) return { center: centers.from.value, zoom };

  const pose = ({ seconds, value }: Keyframe<ExactComplex>): Pose => ({
    center: value,
    depth: log10Of(zoomAt(moment.movedTo(seconds))),
  });
  const [from, to] = [pose(centers.from), pose(centers.to)];
  // A scene that sets the zoom between the two centers has chosen its own path, and gets no automatic flight.
  const steered =
    scene.pinned.includes('view.zoom') ||
    drivesPath(scene) ||
    scene.tracks['view.zoom'].some(
      ({ seconds }) => seconds > centers.from.seconds && seconds < centers.to.seconds,
    );
  const share = centers.progress();
  if (share > 0 && !steered && areFar(from, to)) {
    const { center, depth } = flight(from, to, share);
    return { center, zoom: powerOfTen(depth) };
  }
  const along = (axis: 're' | 'im'): string =>
    approach(from, to, axis, axisProgress(centers, axis), log10Of(zoom));
  return { center: { re: along('re'), im: along('im') }, zoom };
}

/**
 * The moment at which to evaluate a keyframe's default or window. While the camera rests on the keyframe,
 * that is the present. While it travels from or to the keyframe, that is the keyframe's own time, so that the
 * path has fixed ends.
 */
function whenRead<T>(
  moment: CameraMoment,
  segment: Segment<T>,
  keyframe: Keyframe<T>,
): CameraMoment {
  return segment.from === segment.to ? moment : moment.movedTo(keyframe.seconds);
}

function centerSegment(moment: CameraMoment): Segment<ExactComplex> {
  const segment = segmentAt(moment.clip.tracks['view.center'], moment.seconds);
  return resolved(segment, (keyframe) => {
    const { value } = keyframe;
    if (value === 'auto') return homeCenter(whenRead(moment, segment, keyframe), moment.kind.home);
    if (!('window' in value)) return moment.pointOf('view.center', value);
    return { re: between(...value.window.re, 0.5), im: between(...value.window.im, 0.5) };
  });
}

/** The keyframed zoom as decimal text. Wherever the zoom is at rest, this is the scene's own text. */
function keyedZoomAt(moment: CameraMoment): string {
  const segment = segmentAt(moment.clip.tracks['view.zoom'], moment.seconds);
  const { from, to, progress } = resolved(segment, (keyframe) => {
    const { value, seconds } = keyframe;
    if (value === 'auto') {
      const edges = anglesUnder(keyframe, moment).flatMap((rotate) =>
        edgesOf(moment.movedTo(seconds), rotate),
      );
      return homeZoom(whenRead(moment, segment, keyframe), moment.kind.home, edges);
    }
    return typeof value === 'string' ? value : fittingZoom(value.window, moment.movedTo(seconds));
  });
  const decades = (a: Keyframe<string>, b: Keyframe<string>): number =>
    log10Of(b.value) - log10Of(a.value);
  const gained = decades(from, to) * progress(decades);
  if (gained === 0) return from.value;
  // An ease that overshoots must not carry the zoom out of its range.
  const ends = [from, to].map(({ value }) => log10Of(value));
  const [least, most] = [Math.min(LEAST_DECADES, ...ends), Math.max(LIMITS.exponent, ...ends)];
  return powerOfTen(Math.min(most, Math.max(least, ends[0]! + gained)));
}

/** The angles at which a turning frame is tried are this many degrees apart. */
const ANGLE_STEP = 7.5;

/**
 * The angles that a keyframe's default zoom must suit. The last keyframe's zoom holds to the clip's end, so it
 * suits every angle from there on, and a turning set keeps its size.
 */
function anglesUnder(keyframe: Keyframe<unknown>, moment: CameraMoment): number[] {
  const { tracks, drives } = moment.clip;
  const angles = [moment.movedTo(keyframe.seconds).value('view.rotate')];
  if (keyframe.seconds !== tracks['view.zoom'].at(-1)!.seconds) return angles;
  for (const { seconds, value } of tracks['view.rotate'])
    if (seconds > keyframe.seconds) angles.push(value);
  const least = angles.reduce((a, b) => Math.min(a, b));
  const most = angles.reduce((a, b) => Math.max(a, b));
  // A half turn brings a frame back onto itself.
  const range = 'view.rotate' in drives ? 180 : Math.min(180, most - least);
  const steps = Math.ceil(range / ANGLE_STEP);
  return Array.from({ length: steps + 1 }, (_, n) => least + (n && (n * range) / steps));
}

/**
 * The frame's four edges at zoom 1. An offset from the center is in view if its dot product with each of them
 * is at most 1.
 */
function edgesOf(moment: CameraMoment, rotate: number): Complex[] {
  const facing = {
    rotate,
    flip: moment.value('view.flip'),
    stretchAmount: moment.value('view.stretch.amount'),
    stretchAngle: moment.value('view.stretch.angle'),
  };
  const { size } = moment.clip;
  const pixelsPerUnit = shorterSide(size) / 4;
  return [1, -1].flatMap((sign) => [
    projectionOf(facing, (sign * pixelsPerUnit) / (size.width / 2)).across,
    projectionOf(facing, (sign * pixelsPerUnit) / (size.height / 2)).up,
  ]);
}

/** The zoom of the smallest view that holds the window, as the view is turned and stretched at that moment. */
function fittingZoom(window: Window, moment: CameraMoment): string {
  const sides = [difference(...window.re), difference(...window.im)];
  // The sides are scaled by a power of ten into a double's range.
  const scale = Math.floor(Math.max(...sides.map(log10Of)));
  const [wide = 0, tall = 0] = sides.map((side) => {
    const [digits = '', exponent = 0] = side.split('e');
    return Math.abs(Number(`${digits}e${Number(exponent) - scale}`));
  });
  const angle = ((moment.value('view.rotate') % 180) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle) * (moment.value('view.flip') ? -1 : 1)];
  const stretch = {
    stretchAmount: moment.value('view.stretch.amount'),
    stretchAngle: moment.value('view.stretch.angle'),
  };
  const edges = [stretched({ re: wide, im: 0 }, stretch), stretched({ re: 0, im: tall }, stretch)];
  const extentAlong = (x: number, y: number): number =>
    edges.reduce((sum, { re, im }) => sum + Math.abs(re * x + im * y), 0);
  const { width, height } = moment.clip.size;
  const shorter = Math.min(width, height);
  const span = Math.max(
    extentAlong(cos, sin) * (shorter / width),
    extentAlong(-sin, cos) * (shorter / height),
  );
  return `${4 / span}e${-scale}`;
}
