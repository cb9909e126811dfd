import { approximate, compactText, type ExactComplex } from '../numeric/complex.js';
import { decimalOf } from '../numeric/exact.js';
import { hexText } from '../palette/css.js';
import type { Palette } from '../palette/palette.js';
import { CHANNEL_NAMES } from '../scene/keys/density-keys.js';
import type { Scene } from '../scene/scene.js';
import { domainAt } from './density.js';
import { pictureAt, strongestOf } from './frame-at.js';
import type { DensityPicture, EscapePicture, Weighted } from './frame.js';
import { momentsAt, valueOf, type Moment } from './moment.js';

/** The picture under the scene's own keys. In a cross-fade: the strongest layer, then them all. */
export function describeAt(scene: Scene, seconds: number): object {
  const layers = momentsAt(scene, seconds);
  const strongest = describe(strongestOf(layers));
  if (layers.length === 1) return strongest;
  return {
    ...strongest,
    layers: layers.map(({ weight, value }) => ({ weight, ...describe(value) })),
  };
}

function describe(moment: Moment): object {
  const picture = pictureAt(moment);
  const { mode, dynamics, view } = picture;
  const { power, params, julia, z0, iterations, bailout } = dynamics;
  return {
    mode,
    map: blendOf(valueOf(moment, 'map'), ({ name }) => name),
    power,
    params: Object.fromEntries(
      Object.entries(params).map(([name, value]) => [name, numberOrText(value)]),
    ),
    julia: julia && compactText(julia),
    z0: compactText(z0),
    iterations,
    bailout,
    view: { ...view, center: compactText(view.center), zoom: decimalOf(view.zoom) },
    'motion-blur': valueOf(moment, 'motion-blur'),
    ...(picture.mode === 'escape'
      ? describeEscape(picture, moment)
      : describeDensity(picture, moment)),
  };
}

function describeEscape({ color }: EscapePicture, moment: Moment): object {
  return {
    color: {
      ...color,
      palette: blendOf(color.palette, paletteText),
      inside: hexText(color.inside),
      cycle: valueOf(moment, 'color.cycle'),
    },
  };
}

function describeDensity(picture: DensityPicture, moment: Moment): object {
  const { mode, channels, color } = picture;
  const { samples, seed, strategy, c, z0, skip } = picture.sampling;
  const named = channels.map(({ iterations, minIterations, orbits }, index) => [
    CHANNEL_NAMES[index],
    { iterations, 'min-iterations': minIterations, orbits, gain: color.gains[index] },
  ]);
  const least = Math.round(valueOf(moment, 'sampling.min-iterations'));
  return {
    orbits: valueOf(moment, 'orbits'),
    ...(mode === 'nebulabrot' && { channels: Object.fromEntries(named) as object }),
    sampling: { samples, seed, strategy, c, z0, 'min-iterations': least, skip },
    color: {
      ...(mode === 'buddhabrot' && { palette: blendOf(color.palette, paletteText) }),
      ...(mode === 'flame' && { domain: domainAt(moment).name }),
      tone: blendOf(color.tone, (tone) => tone),
      exposure: color.exposure,
      gamma: color.gamma,
      clip: blendOf(color.clip, (levels) => levels),
      denoise: color.denoise,
    },
  };
}

function blendOf<T>(parts: readonly Weighted<T>[], show: (value: T) => unknown): unknown {
  const shown = parts.map(({ weight, value }) => ({ weight, value: show(value) }));
  return shown.length === 1 ? shown[0]!.value : shown;
}

function numberOrText(value: ExactComplex): number | string {
  const { re, im } = approximate(value);
  return im === 0 ? re : compactText(value);
}

function paletteText(palette: Palette): string | string[] {
  if (typeof palette === 'string') return palette;
  const colors = palette.stops.map(({ color }) => hexText(color));
  return palette.cyclic ? [...colors, colors[0]!] : colors;
}
