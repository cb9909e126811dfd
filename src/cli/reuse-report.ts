/** Says which of a clip's frames will be built from shared samples, and why the others will not. */
import { select, type Stream } from '../clip/selection.js';
import { spansOf, streamsIn, subjectsOf, type ListedSpan } from '../clip/spans.js';
import { isDensity } from '../density/picture.js';
import { densityKey } from '../density/plates/plan.js';
import { densityRenderer, platesOf } from '../density/renderer.js';
import type { Subject } from '../engine/renderer.js';
import { WITHOUT_GPU } from '../escape/deep/sharing.js';
import { isEscape, type EscapePicture } from '../escape/picture.js';
import { candidatesOf, escapeRenderer, holdsStill } from '../escape/renderer.js';
import { reuseKey, zoomsOf } from '../escape/zoom/reuse.js';
import type { Scene } from '../scene/scene.js';

const MOST_LINES = 12;
const REUSED = {
  first: 'reused from one sampling of the plane',
  density: 'reused from orbits that they share',
  still: 'rendered once, since the picture holds still',
  again: 'reused from another sampling of the plane',
};

const DOES_NOT_PAY =
  'since the camera moves too fast, or they are too few or too large, for reuse to pay';

function onlyEscapeIn([only, other]: readonly Subject[] = []): EscapePicture | undefined {
  return !other && only && isEscape(only.value) ? only.value : undefined;
}

/** What a frame's density is, and where it is seen from. Undefined unless that is the frame's only picture. */
function densityIn([only, other]: readonly Subject[] = []):
  { key: string; view: string } | undefined {
  if (other || !only || !isDensity(only.value)) return undefined;
  return { key: densityKey(only.value), view: JSON.stringify(only.value.view) };
}

function densitiesAround(
  frames: ListedSpan['frames'],
  index: number,
): ReturnType<typeof densityIn>[] {
  return [index, index - 1, index + 1].map((n) => densityIn(frames[n]));
}

/** Frames of a density that holds still have the same hits, with no need of a plate. */
function isHeld(frames: ListedSpan['frames'], index: number): boolean {
  const [own, ...neighbors] = densitiesAround(frames, index);
  return !!own && neighbors.some((other) => other?.key === own.key && other.view === own.view);
}

function whyNoPlate(frames: ListedSpan['frames'], index: number): string {
  const [own, ...neighbors] = densitiesAround(frames, index);
  return neighbors.every((other) => !other) || neighbors.some((other) => other?.key === own!.key)
    ? DOES_NOT_PAY
    : 'since the orbits, view.turn or view.stretch change';
}

function whyNotReused(frames: ListedSpan['frames'], index: number): string {
  const frame = frames[index]!;
  if (frame.length > 1) return 'since they cross-fade';
  const picture = onlyEscapeIn(frame);
  if (!picture) return whyNoPlate(frames, index);
  const key = reuseKey(picture);
  const neighbors = [index - 1, index + 1].flatMap((other) => onlyEscapeIn(frames[other]) ?? []);
  if (neighbors.length === 0 || neighbors.some((other) => reuseKey(other) === key))
    return DOES_NOT_PAY;
  return neighbors.some((other) => reuseKey({ ...other, color: picture.color }) === key)
    ? 'since what color.by or a layer measures changes'
    : 'since the orbits change, as with julia, power, params, view.stretch or a low iterations';
}

interface Run {
  readonly from: number;
  to: number;
  readonly verdict: string;
  /** The reused zoom that the run's frames are built from, if any. */
  readonly strip: object | undefined;
}

/** A line for each run of one stream's frames. */
function linesFor({
  frames,
  first: start,
  part,
  size,
  antialias,
}: ListedSpan & Stream): { line: string; end: number }[] {
  const runs: Run[] = [];
  // Reference orbits are not planned: reuse does not depend on them, and each frame's precision is slow to
  // find.
  const subjects = subjectsOf(escapeRenderer, frames);
  const span = { size, antialias, frames: frames.length };
  const isStill = holdsStill({ ...span, subjects });
  const zooms = isStill ? [] : [...zoomsOf(candidatesOf(subjects), span, WITHOUT_GPU)];
  const plates = platesOf({ ...span, subjects: subjectsOf(densityRenderer, frames) });
  frames.forEach((shown, index) => {
    if (shown.length === 0) return;
    const strip = zooms.find(({ first, count }) => first <= index && index < first + count);
    const isShared =
      plates.some(({ first, last }) => first <= index && index <= last) || isHeld(frames, index);
    const reuse = isStill ? REUSED.still : strip ? REUSED.first : isShared && REUSED.density;
    const verdict = reuse || `computed one by one, ${whyNotReused(frames, index)}`;
    const last = runs.at(-1);
    if (last?.verdict === verdict && last.strip === strip) last.to = start + index;
    else runs.push({ from: start + index, to: start + index, verdict, strip });
  });
  const firstReused = runs.find(({ strip }) => strip);
  return runs.map((run) => {
    const { from, to, strip } = run;
    const verdict = strip && run !== firstReused ? REUSED.again : run.verdict;
    const which = from === to ? `frame ${from}` : `frames ${from}-${to}`;
    return { line: `${part && `${part}, `}${which}: ${verdict}`, end: to + 1 };
  });
}

/** A line for each run of frames. If a clip is planned in several spans, only the first span is reported. */
export async function reuseReport(scene: Scene): Promise<string[]> {
  const { value: span } = (await spansOf(
    select(scene, {}),
  ).next()) as IteratorYieldResult<ListedSpan>;
  const all = streamsIn(span.frames).flatMap(linesFor);
  const shown = all.slice(0, MOST_LINES);
  const lines = shown.map(({ line }) => line);
  const next = Math.max(...shown.map(({ end }) => end));
  if (next < scene.frames) return [...lines, `frames from ${next} on are not listed`];
  return shown.length < all.length ? [...lines, 'the other panels are not listed'] : lines;
}
