import { approximate } from '../numeric/complex.js';
import { DEFAULT_PALETTE } from '../palette/named.js';
import type { Scene } from '../scene/scene.js';
import { cameraAt } from './camera.js';
import { autoIterations, criticalPoint, safeBailout } from './defaults.js';
import { segmentAt } from './easing.js';
import type { Dynamics, EscapeColor, Frame, Picture, View } from './frame.js';
import { momentsAt, valueOf, type Moment } from './moment.js';
import { MOTIONS } from './motions.js';

/** The picture's values at `seconds`. Pure, so any thread or machine can render any frame. */
export function frameAt(scene: Scene, seconds: number): Frame {
  return {
    size: scene.size,
    antialias: scene.antialias,
    layers: momentsAt(scene, seconds).map(({ weight, value }) => ({
      weight,
      value: pictureAt(value),
    })),
  };
}

/** The time, in seconds, that a frame shows. Frames count from 0. */
export function timeOfFrame({ fps }: Scene, index: number): number {
  return (index * fps.denominator) / fps.numerator;
}

export function pictureAt(moment: Moment): Picture {
  const view: View = {
    ...cameraAt(moment),
    rotate: valueOf(moment, 'view.rotate'),
    flip: valueOf(moment, 'view.flip'),
  };
  const mode = valueOf(moment, 'mode');
  return { mode, dynamics: dynamicsAt(moment, view), view, color: colorAt(moment) };
}

function dynamicsAt(moment: Moment, view: View): Dynamics {
  const params = Object.entries(moment.scene.params).map(
    ([name, track]) => [name, MOTIONS.complex(segmentAt(track, moment.seconds))] as const,
  );
  return {
    maps: valueOf(moment, 'map').map(({ weight, value }) => ({ weight, value: value.formula })),
    power: valueOf(moment, 'power'),
    params: Object.fromEntries(params),
    julia: valueOf(moment, 'julia'),
    z0: approximate(valueOf(moment, 'z0', criticalPoint(moment))),
    iterations: Math.round(valueOf(moment, 'iterations', autoIterations(view.zoom))),
    bailout: valueOf(moment, 'bailout', safeBailout(moment)),
  };
}

function colorAt(moment: Moment): EscapeColor {
  const by = valueOf(moment, 'color.by');
  return {
    palette: valueOf(moment, 'color.palette', by === 'binary' ? 'gray' : DEFAULT_PALETTE),
    by,
    inside: valueOf(moment, 'color.inside'),
    cycle: valueOf(moment, 'color.cycle'),
    offset: valueOf(moment, 'color.offset'),
    shade: valueOf(moment, 'color.shade'),
  };
}
