/**
 * A clip's exposure glides. Small probe pictures are metered at fixed times, and each frame takes a weighted
 * mean of those around it. So a frame is exposed the same alone as in its clip.
 */
import { Node, savedWithSamples, type NodeKind } from '../engine/node.js';
import type { Timeline } from '../engine/renderer.js';
import { recycle } from '../image/frame-buffer.js';
import { scaled, shorterSide, type Size } from '../numeric/size.js';
import { strongestOf, type Weighted } from '../numeric/weighted.js';
import { BLOCKS, type Metering } from './color/meter.js';
import { Exposure, uncolored } from './exposure.js';
import type { DensityWork } from './jobs.js';
import type { DensityPicture } from './picture.js';

/** Probes lie about this far apart, and a frame heeds this many on either side. */
const PROBES = { seconds: 0.5, reach: 3 };
/** A probe aims for this noise, with at least `least` samples a pixel, and at most a `share` of its frame's. */
const QUALITY = { noise: 0.07, least: 32, share: 1 / 4 };
/** This many samples buy a short survey. */
const SURVEY_SAMPLES = 250_000;

/** Keys that leave the density in the view as it is. */
const isLook = (key: string): boolean =>
  /^(color|text|layers|marks|axes|layout)\.|\.gain$|^(motion-blur|legend)$/.test(key);

function isSteady({ clip: { tracks, params, drives, computed } }: Timeline): boolean {
  const keyframed = Object.entries({ ...tracks, ...params }).filter(([, { length }]) => length > 1);
  return [...keyframed.map(([key]) => key), ...Object.keys(drives), ...computed].every(isLook);
}

/** The pictures that meter a frame, with their weights. There are none if the frame meters itself. */
export function probesAround(
  { mode }: DensityPicture,
  seconds: number,
  timeline: Timeline,
): Weighted<DensityPicture>[] {
  const { still, duration, loop } = timeline.clip;
  if (still || isSteady(timeline)) return [];
  const count = Math.max(1, Math.round(duration / PROBES.seconds));
  const place = (count * seconds) / duration;
  const weights = new Map<number, number>();
  for (let n = Math.floor(place) - PROBES.reach + 1; n < place + PROBES.reach; n++) {
    const index = loop ? (n + PROBES.reach * count) % count : Math.max(0, Math.min(count, n));
    // Hann windows at this spacing add up to a constant.
    const weight = 1 + Math.cos((Math.PI * (n - place)) / PROBES.reach);
    weights.set(index, weight + (weights.get(index) ?? 0));
  }
  return [...weights].flatMap(([index, weight]) => {
    const pictures = timeline.picturesAt((index * duration) / count);
    const alike = pictures.filter(({ value }) => value.mode === mode);
    return alike.length > 0 ? { weight, value: strongestOf(alike) as DensityPicture } : [];
  });
}

interface Probe extends DensityWork {
  readonly mostSamples: number;
}

/** Each channel's metering, in densities. */
const METERING: NodeKind<Probe, Metering[]> = {
  name: 'metering',
  identity: (probe) => ({ ...probe, picture: uncolored(probe.picture) }),
  kept: 64,
  isConstant: true,
  saving: (probe, context) =>
    context.isStill ? { always: true } : savedWithSamples(probe, context),
  async compute({ picture, size, mostSamples }, asking) {
    const context = asking.with({ advance: () => undefined, watch: undefined });
    const samples = Math.min(SURVEY_SAMPLES, mostSamples);
    const surveyed = { ...picture, sampling: { ...picture.sampling, samples } };
    const map = await context.run({ kind: 'survey', picture: surveyed, size });
    const exposure = new Exposure({ picture, size, map }, mostSamples);
    const { film, scale } = await exposure.finish(context, false);
    const job = { kind: 'meter', picture, size, hits: film, scale } as const;
    return (await context.run(job).finally(() => recycle(film))).channels;
  },
};

/** A probe has a pixel for each of the meter's blocks, so it costs a small part of a frame. */
export function meteringOf(picture: DensityPicture, frameSize: Size): Node<Metering[]> {
  const size = scaled(frameSize, Math.min(1, BLOCKS / shorterSide(frameSize)));
  const pixels = size.width * size.height;
  const { samples, noise } = picture.sampling;
  const mostSamples = noise === null ? Math.ceil(QUALITY.share * samples) : Infinity;
  const aimed = {
    ...picture.sampling,
    take: 0,
    samples: QUALITY.least * pixels,
    noise: Math.max(QUALITY.noise, noise ?? 0),
  };
  return new Node(METERING, { picture: { ...picture, sampling: aimed }, size, mostSamples });
}

/**
 * The mean of the probes that any orbit reached, for each channel, in units of `scale`. An arithmetic mean leans
 * toward the brighter probes, so a highlight does not burn out as it leaves.
 */
export function meanMetering(
  probes: readonly Weighted<readonly Metering[]>[],
  scale: number,
): (Metering | undefined)[] {
  return (probes[0]?.value ?? []).map((_, channel) => {
    const lit = probes.filter(({ value }) => value[channel]!.middle > 0);
    const total = lit.reduce((sum, { weight }) => sum + weight, 0);
    const meanOf = (part: keyof Metering): number =>
      lit.reduce((sum, { weight, value }) => sum + weight * value[channel]![part], 0) / total;
    if (total === 0) return undefined;
    return {
      white: meanOf('white') / scale,
      middle: meanOf('middle') / scale,
      tint: meanOf('tint'),
    };
  });
}
