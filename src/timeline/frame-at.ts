import { approximate } from '../numeric/complex.js';
import { framesToSeconds } from '../numeric/rate.js';
import { DEFAULT_PALETTE } from '../palette/named.js';
import type { Scene } from '../scene/scene.js';
import { cameraAt } from './camera.js';
import { autoIterations, criticalPoint, cycleFactor, safeBailout } from './defaults.js';
import { densityAt } from './density.js';
import { segmentAt } from './easing.js';
import type {
  Dynamics,
  EscapeColor,
  EscapePicture,
  Frame,
  Picture,
  Shutter,
  View,
  Weighted,
} from './frame.js';
import { lookoutsOf } from './lookouts.js';
import { momentsAt, movedTo, valueOf, type Moment } from './moment.js';
import { MOTIONS } from './motions.js';

/** The picture's values at `seconds`. Pure, so any thread or machine can render any frame. */
export function frameAt(scene: Scene, seconds: number): Frame {
  // A fade in a key that a mode does not read gives the same picture twice.
  const pictures = new Map<string, Weighted<Picture>>();
  const lookouts = new Map<string, Weighted<EscapePicture>[]>();
  const moments = momentsAt(scene, seconds);
  for (const { weight, value } of moments) {
    const picture = pictureAt(value);
    const key = moments.length > 1 ? JSON.stringify(picture) : '';
    pictures.set(key, { weight: weight + (pictures.get(key)?.weight ?? 0), value: picture });
    lookouts.set(key, lookoutsOf(value, pictureAt));
  }
  const frame = {
    size: scene.size,
    antialias: scene.antialias,
    pictures: [...pictures.values()],
    lookouts: [...lookouts.values()],
  };
  const shutter = shutterAt(strongestOf(moments));
  return shutter ? { ...frame, shutter } : frame;
}

/** Of equals, the first. */
export function strongestOf<T>(parts: readonly Weighted<T>[]): T {
  return parts.reduce((best, part) => (part.weight > best.weight ? part : best)).value;
}

/** The camera's speed is taken over this share of a frame's time. */
const SHUTTER_STEP = 1 / 16;

function shutterAt(moment: Moment): Shutter | undefined {
  const open = valueOf(moment, 'motion-blur');
  if (open === 0) return undefined;
  const step = timeOfFrame(moment.scene, SHUTTER_STEP);
  const neighbors = [moment.seconds - step, moment.seconds + step]
    .filter((seconds) => seconds >= 0)
    .map((seconds) => viewAt(movedTo(moment, seconds)));
  return { view: viewAt(moment), neighbors, steps: open / SHUTTER_STEP };
}

function viewAt(moment: Moment): View {
  return {
    ...cameraAt(moment),
    rotate: valueOf(moment, 'view.rotate'),
    flip: valueOf(moment, 'view.flip'),
  };
}

/** The time, in seconds, that a frame shows. Frames count from 0. */
export function timeOfFrame({ fps }: Scene, index: number): number {
  return framesToSeconds(index, fps);
}

export function pictureAt(moment: Moment): Picture {
  const view = viewAt(moment);
  const mode = valueOf(moment, 'mode');
  if (mode === 'escape') {
    const iterations = Math.round(valueOf(moment, 'iterations', autoIterations(view.zoom)));
    return { mode, dynamics: dynamicsAt(moment, iterations), view, color: colorAt(moment) };
  }
  const density = densityAt(moment);
  const longest = Math.max(...density.channels.map(({ iterations }) => iterations));
  return { mode, dynamics: dynamicsAt(moment, longest), view, ...density };
}

function dynamicsAt(moment: Moment, iterations: number): Dynamics {
  const params = Object.entries(moment.scene.params).map(
    ([name, track]) => [name, MOTIONS.complex(segmentAt(track, moment.seconds))] as const,
  );
  return {
    maps: valueOf(moment, 'map').map(({ weight, value }) => ({ weight, value: value.formula })),
    power: valueOf(moment, 'power'),
    params: Object.fromEntries(params),
    julia: valueOf(moment, 'julia'),
    z0: approximate(valueOf(moment, 'z0', criticalPoint(moment))),
    iterations,
    bailout: valueOf(moment, 'bailout', safeBailout(moment)),
  };
}

function colorAt(moment: Moment): EscapeColor {
  const by = valueOf(moment, 'color.by');
  return {
    palette: valueOf(moment, 'color.palette', by === 'binary' ? 'gray' : DEFAULT_PALETTE),
    by,
    inside: valueOf(moment, 'color.inside'),
    cycle: valueOf(moment, 'color.cycle') * cycleFactor(moment),
    offset: valueOf(moment, 'color.offset'),
    shade: valueOf(moment, 'color.shade'),
  };
}
