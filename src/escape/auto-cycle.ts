/** Probes a clip's counts for `cycle: auto`, and fits a curve to them. */
import { digestOf } from '../cache/digest.js';
import { onceEach } from '../cache/once-each.js';
import { mapAtOnce } from '../engine/concurrency.js';
import { savedWithSamples, type NodeKind, type RenderContext } from '../engine/node.js';
import type { Timeline } from '../engine/renderer.js';
import { scaled, shorterSide, type Size } from '../numeric/size.js';
import type { Picture } from '../picture/picture.js';
import { withEnoughIterations, type Probed } from './auto-iterations.js';
import { fitOf, type CountSample } from './color/fit.js';
import { referencesOf, workOn } from './deep/sharing.js';
import { isEscape, wantsFit, type EscapePicture, type Fit } from './picture.js';
import { probeFramesOf, SECONDS_APART } from './probe-frames.js';

/** The most frames to which a palette is fitted. A longer clip spreads this many over its length. */
const MOST_FITTED = 96;
/**
 * The fit is always made at this shorter side, so that a draft has the same colors as the full size. The side
 * is short, since a small frame needs few probes.
 */
const FITTED_SIDE = 120;
/** The distance from a probed point to its neighbor, as a share of the shorter side: one pixel at 720p. */
const NEIGHBOR = 1 / 720;
const POINTS = Int32Array.from({ length: 512 }, (_, n) => n);

/** The pictures to whose counts a clip's palette is fitted. */
export interface Fitting {
  readonly size: Size;
  readonly views: readonly Probed[];
}

/** What a picture's counts depend on. */
const placeOf = (picture: Picture): unknown => [wantsFit(picture), picture.dynamics, picture.view];

export const fittingOf = onceEach((timeline: Timeline): Fitting => {
  const { size, duration } = timeline.clip;
  const apart = SECONDS_APART * Math.ceil(duration / SECONDS_APART / MOST_FITTED || 1);
  const frames = Array.from({ length: Math.ceil(duration / apart) + 1 }, (_, n) =>
    timeline.picturesAt(Math.min(n * apart, duration)),
  );
  // A view that holds still counts once.
  const places = new Map(
    frames.map((frame) => [digestOf(frame.map(({ value }) => placeOf(value))), frame]),
  );
  const views = [...places.values()]
    .flat()
    .flatMap(({ value, moment }) =>
      isEscape(value) ? { picture: value, probes: probeFramesOf(moment) } : [],
    );
  return { size: scaled(size, FITTED_SIDE / shorterSide(size)), views };
});

async function fitTo({ size, views }: Fitting, context: RenderContext): Promise<Fit> {
  const step = NEIGHBOR * shorterSide(size);
  const pictures = (await withEnoughIterations(views, size, context))
    .filter(wantsFit)
    .map((picture) => ({ ...picture, color: { ...picture.color, by: 'smooth' as const } }));
  const references = referencesOf(pictures, size, context);
  async function sample([n, picture]: [number, EscapePicture]): Promise<CountSample> {
    const work = await workOn(picture, size, references[n], context);
    const job = { kind: 'iterationProbe', ...work, points: POINTS } as const;
    const [own, beside] = await Promise.all([
      context.run<'iterationProbe'>(job),
      context.run<'iterationProbe'>({ ...job, shift: [0.8 * step, 0.6 * step] }),
    ]);
    return { counts: own.counts, neighbors: beside.counts };
  }
  return fitOf(await mapAtOnce(pictures.entries(), () => context.machines.threads, sample));
}

export const FIT: NodeKind<Fitting, Fit> = {
  name: 'fit',
  identity: ({ size, views }) => [
    size,
    views.map(({ picture, probes }) => [placeOf(picture), probes.map(({ weight }) => weight)]),
  ],
  kept: 16,
  outlivesRender: true,
  saving: savedWithSamples,
  // A sketch shares its fit with the finished picture, so the fit must be exact.
  compute: (fitting, context) => fitTo(fitting, context.with({ sketchOf: undefined })),
};
