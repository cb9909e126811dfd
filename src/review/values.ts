import { rateText } from '../numeric/rate.js';
import { sizeText } from '../numeric/size.js';
import type { Scene } from '../scene/scene.js';
import { describeAt } from '../timeline/describe.js';
import { densitiesIn, sceneHasAlpha } from '../timeline/kinds.js';
import { timeName, type Shot } from './plan.js';
import type { ValueChange } from './verdict.js';

/** Text by dotted scene key. */
export type Values = Readonly<Record<string, string>>;

export function flattened(
  value: unknown,
  key: string,
  listText: (list: unknown[]) => string = JSON.stringify,
): [string, string][] {
  if (value === null || value === undefined) return [];
  if (typeof value === 'string') return [[key, value]];
  if (Array.isArray(value)) return [[key, listText(value)]];
  if (typeof value !== 'object') return [[key, JSON.stringify(value)]];
  return Object.entries(value).flatMap(([name, part]) =>
    flattened(part, key ? `${key}.${name}` : name, listText),
  );
}

export function valuesOf(scene: Scene, { seconds, frame }: Shot): Values {
  const samples = densitiesIn(frame)[0]?.sampling.samples;
  const values = {
    size: sizeText(scene.size),
    antialias: scene.antialias,
    ...describeAt(scene, seconds),
    review: { size: sizeText(frame.size), samples },
  };
  return Object.fromEntries(flattened(values, ''));
}

/** The settings that shape the finished file, and are not values of any one frame. */
export function settingsOf(scene: Scene, soundDigest: string | undefined): Values {
  const { pixelFormat, ...output } = scene.output;
  const settings = {
    size: sizeText(scene.size),
    fps: rateText(scene.fps).replace(/\/1$/, ''),
    duration: timeName(scene.duration),
    loop: scene.loop,
    antialias: scene.antialias,
    alpha: sceneHasAlpha(scene),
    audio: soundDigest && `sha256 ${soundDigest.slice(0, 12)}`,
    output: { ...output, 'pixel-format': pixelFormat, scene: scene.isCarried },
  };
  return Object.fromEntries(flattened(settings, ''));
}

export function changesBetween(approved: Values, current: Values): ValueChange[] {
  return Object.keys({ ...current, ...approved })
    .filter((key) => approved[key] !== current[key])
    .map((key) => ({ key, approved: approved[key], current: current[key] }));
}
