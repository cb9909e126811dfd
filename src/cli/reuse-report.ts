/** Says which of a clip's frames will be built from shared samples, and why the others will not. */
import { planFrames, type FramePlan } from '../pipeline/clip/plan.js';
import { select } from '../pipeline/clip/selection.js';
import { spansOf } from '../pipeline/clip/spans.js';
import { reuseKey } from '../pipeline/zoom/reuse.js';
import type { Scene } from '../scene/scene.js';
import type { Frame } from '../timeline/frame.js';
import { isEscape } from '../timeline/kinds.js';

const MOST_LINES = 12;

function keyOf(frame: Frame | undefined): string | undefined {
  const [only, other] = frame?.pictures ?? [];
  return !other && only && isEscape(only.value) ? reuseKey(only.value) : undefined;
}

function verdictOn(frames: readonly Frame[], index: number, plan: FramePlan | undefined): string {
  if (plan?.reuse) return 'reused from one sampling of the plane';
  const frame = frames[index]!;
  if (frame.pictures.length > 1) return 'computed one by one, since they cross-fade';
  const key = keyOf(frame);
  if (key === undefined) return 'computed one by one, as density modes are';
  return [index - 1, index + 1].some((other) => keyOf(frames[other]) === key)
    ? 'computed one by one, since the camera moves too fast, or they are too few, for reuse to pay'
    : 'computed one by one, since the map, its parameters, the bailout or view.stretch change';
}

/** A line for each run of frames. A clip of many spans is reported as far as its first. */
export async function reuseReport(scene: Scene): Promise<string[]> {
  const runs: { from: number; to: number; verdict: string }[] = [];
  for await (const { frames } of spansOf(select(scene, {}), () => undefined)) {
    const plans = planFrames(frames, true, () => false);
    frames.forEach((_, index) => {
      const [verdict, last] = [verdictOn(frames, index, plans.get(index)), runs.at(-1)];
      if (last?.verdict === verdict) last.to = index;
      else runs.push({ from: index, to: index, verdict });
    });
    break;
  }
  const shown = runs.slice(0, MOST_LINES);
  const lines = shown.map(
    ({ from, to, verdict }) =>
      `${from === to ? `frame ${from}` : `frames ${from}-${to}`}: ${verdict}`,
  );
  const next = shown.at(-1)!.to + 1;
  return next < scene.frames ? [...lines, `frames from ${next} on are not listed`] : lines;
}
