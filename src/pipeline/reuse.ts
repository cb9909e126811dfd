/** Finds the stretches of a clip that are cheaper from a strip than frame by frame. */
import { log2 } from '../numeric/wide.js';
import { dynamicsKey } from '../render/dynamics.js';
import { footprintOf, halfDiagonal } from '../render/strip/geometry.js';
import { autoIterations } from '../timeline/defaults.js';
import type { EscapePicture, Frame } from '../timeline/frame.js';
import type { GpuRule } from './references.js';
import { Stretch, type Shot } from './stretch.js';

/** Beyond 4K, the strip in view would not fit in a thread's memory. */
const MAX_PIXELS = 2 ** 24;
/** What `antialias: auto` spends on a pixel, roughly. */
const AUTO_SAMPLES = 3;
/** Cells along a pixel's side in the frame's farthest corner. At 1, thin filaments gain under 3 dB. */
const FINENESS = 1.2;
/** A strip must save this factor, to pay for building the frames from it. */
const LEAST_GAIN = 2;

/**
 * Equal for pictures that can share samples. Automatic iterations count as equal: they only grow
 * with the zoom, and a band takes the most that any of its frames asks for.
 */
export function reuseKey({ dynamics, view, color }: EscapePicture): string {
  const isAuto = dynamics.iterations === Math.round(autoIterations(view.zoom));
  return [dynamicsKey(dynamics), isAuto ? 'auto' : dynamics.iterations, color.by].join();
}

/** The stretches within consecutive shots of one key, each with its range of them. */
export function* stretchesIn(
  shots: readonly Shot[],
  { size, antialias }: Frame,
  gpuPerturbs: GpuRule,
): Generator<{ stretch: Stretch; from: number; to: number }> {
  if (size.width * size.height > MAX_PIXELS) return;
  const samples = size.width * size.height * (antialias === 'auto' ? AUTO_SAMPLES : antialias ** 2);
  const fineness =
    antialias === 'auto' || size.height > 1080
      ? FINENESS
      : Math.min(2, Math.max(FINENESS, antialias / 2));
  const depth = (index: number): number => log2(shots[index]!.picture.view.zoom);

  const unplanned: [number, number][] = [[0, shots.length]];
  for (const [start, end] of unplanned) {
    if (end - start < 2) continue;
    // The deepest frame's center is the anchor, and the stretch is as long as that stays in sight.
    let deepest = start;
    for (let index = start; index < end; index++)
      if (depth(index) > depth(deepest)) deepest = index;
    const anchor = shots[deepest]!;
    const sees = (index: number): boolean =>
      Math.hypot(
        ...footprintOf(shots[index]!.picture.view, size, anchor.picture.view.center).onScreen,
      ) <= halfDiagonal(size);
    let [from, to] = [deepest, deepest + 1];
    while (from > start && sees(from - 1)) from--;
    while (to < end && sees(to)) to++;
    unplanned.push([start, from], [to, end]);

    const stretch = new Stretch(shots.slice(from, to), anchor, size, fineness, gpuPerturbs);
    if (stretch.cost * LEAST_GAIN < (to - from) * samples) yield { stretch, from, to };
  }
}
