import { onceEach } from '../cache/once-each.js';
import { mentions } from '../formula/tree.js';
import type { ExactComplex } from '../numeric/complex.js';
import { log10Of, powerOfTen } from '../numeric/decimal-text.js';
import { between, difference, wideOf } from '../numeric/exact.js';
import { stretched } from '../numeric/stretch.js';
import type { Wide } from '../numeric/wide.js';
import { LIMITS } from '../scene/limits.js';
import type { Keyframe, Scene } from '../scene/scene.js';
import { LEAST_DECADES, type Window } from '../scene/values/geometry.js';
import { approach, areFar, flight, type Pose } from './camera-path.js';
import { homeCenter, homeZoom } from './defaults.js';
import { segmentAt, type Segment } from './easing.js';
import { driven, movedTo, resolved, valueOf, type Moment } from './moment.js';
import { axisProgress } from './motions.js';

interface Camera {
  readonly center: ExactComplex;
  readonly zoom: Wide;
}

/** Memoized, because a deep camera takes long arithmetic and a moment's defaults ask for it repeatedly. */
export const cameraAt = onceEach(placeCamera);

/**
 * Whether the zoom's drive replaces its keyframes, as it does if it ignores `value`. Any other drive only
 * modifies the path that the keyframes give.
 */
function drivesPath({ drives }: Scene): boolean {
  const drive = drives['view.zoom'];
  return drive !== undefined && !mentions(drive.formula, 'value');
}

function placeCamera(moment: Moment): Camera {
  const { center, zoom } = onPath(moment);
  return {
    center: driven(moment, 'view.center', center),
    zoom: wideOf(drivesPath(moment.scene) ? zoom : driven(moment, 'view.zoom', zoom)),
  };
}

function zoomAt(moment: Moment): string {
  const zoom = keyedZoomAt(moment);
  return drivesPath(moment.scene) ? driven(moment, 'view.zoom', zoom) : zoom;
}

function onPath(moment: Moment): { center: ExactComplex; zoom: string } {
  const { scene } = moment;
  const zoom = zoomAt(moment);
  const centers = centerSegment(moment);
  if (centers.from === centers.to) return { center: centers.from.value, zoom };

  const pose = ({ seconds, value }: Keyframe<ExactComplex>): Pose => ({
    center: value,
    depth: log10Of(zoomAt(movedTo(moment, seconds))),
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
function settled<T>(moment: Moment, segment: Segment<T>, keyframe: Keyframe<T>): Moment {
  return segment.from === segment.to ? moment : movedTo(moment, keyframe.seconds);
}

function centerSegment(moment: Moment): Segment<ExactComplex> {
  const segment = segmentAt(moment.scene.tracks['view.center'], moment.seconds);
  return resolved(segment, (keyframe) => {
    const { value } = keyframe;
    if (value === 'auto') return homeCenter(settled(moment, segment, keyframe));
    if (!('window' in value)) return value;
    return { re: between(...value.window.re, 0.5), im: between(...value.window.im, 0.5) };
  });
}

/** The keyframed zoom as decimal text. Wherever the zoom is at rest, this is the scene's own text. */
function keyedZoomAt(moment: Moment): string {
  const segment = segmentAt(moment.scene.tracks['view.zoom'], moment.seconds);
  const { from, to, progress } = resolved(segment, (keyframe) => {
    const { value, seconds } = keyframe;
    if (value === 'auto') return homeZoom(settled(moment, segment, keyframe));
    return typeof value === 'string' ? value : fittingZoom(value.window, movedTo(moment, seconds));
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

/** The zoom of the smallest view that holds the window, as the view is turned and stretched at that moment. */
function fittingZoom(window: Window, moment: Moment): string {
  const sides = [difference(...window.re), difference(...window.im)];
  // The sides are scaled by a power of ten into a double's range.
  const scale = Math.floor(Math.max(...sides.map(log10Of)));
  const [wide = 0, tall = 0] = sides.map((side) => {
    const [digits = '', exponent = 0] = side.split('e');
    return Math.abs(Number(`${digits}e${Number(exponent) - scale}`));
  });
  const angle = ((valueOf(moment, 'view.rotate') % 180) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle) * (valueOf(moment, 'view.flip') ? -1 : 1)];
  const stretch = {
    stretchAmount: valueOf(moment, 'view.stretch.amount'),
    stretchAngle: valueOf(moment, 'view.stretch.angle'),
  };
  const edges = [stretched({ re: wide, im: 0 }, stretch), stretched({ re: 0, im: tall }, stretch)];
  const extentAlong = (x: number, y: number): number =>
    edges.reduce((sum, { re, im }) => sum + Math.abs(re * x + im * y), 0);
  const { width, height } = moment.scene.size;
  const shorter = Math.min(width, height);
  const span = Math.max(
    extentAlong(cos, sin) * (shorter / width),
    extentAlong(-sin, cos) * (shorter / height),
  );
  return `${4 / span}e${-scale}`;
}
