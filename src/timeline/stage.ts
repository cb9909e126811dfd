/** Which of a scene's shots and panels are on screen at a time, where, and how strongly. */
import { onceEach } from '../cache/once-each.js';
import { recent, type Cache } from '../cache/recent.js';
import { SAME_TIME } from '../keys/times.js';
import { wholeOf, type Boxed } from '../numeric/box.js';
import { framesToSeconds, nearestFrame } from '../numeric/rate.js';
import { sizeText, type Size } from '../numeric/size.js';
import { clampedShare, strongestOf } from '../numeric/weighted.js';
import { boxesOf, type BoxShares } from '../scene/layout.js';
import type { Scene, Shot } from '../scene/scene.js';
import { momentsAt } from './moment.js';

/** A scene at a time on its own clock, and the size at which it is rendered. */
export interface Stage {
  /** Tells it from the other parts of its frame, and is the same in every frame. */
  readonly id: string;
  readonly scene: Scene;
  readonly seconds: number;
  readonly size: Size;
  /** How far a fade has left it lit, from 0 to 1, on an even scale for the eye. */
  readonly level: number;
  /** Its shots or its panels. Empty if it has a picture. */
  readonly parts: readonly Boxed<Stage>[];
}

const SIZES_KEPT = 4;
const resizings = onceEach<Scene, Cache<Scene>>(() => recent(SIZES_KEPT));

/** A part's default view follows the shape of its box, which a layout may change. */
function resized(scene: Scene, { width, height }: Size): Scene {
  const size = { width, height };
  if (sizeText(size) === sizeText(scene.size)) return scene;
  return resizings(scene)(sizeText(size), () => ({ ...scene, size }));
}

/** A fade starts on a black frame, and ends on one. `from` and `to` are the times between which the scene plays. */
function levelAt({ fade, fps, still }: Scene, seconds: number, from: number, to: number): number {
  const frame = framesToSeconds(1, fps);
  const share = (elapsed: number, length: number): number =>
    length > 0 && !still ? clampedShare(elapsed / length) : 1;
  return (
    share(seconds - from, fade.in) *
    share(to - frame - seconds, fade.out && Math.max(SAME_TIME, fade.out - frame))
  );
}

/** A time that is a frame's but for rounding becomes that frame's, so that a shot can move in its film unchanged. */
function timeIn({ scene: { fps }, start, from }: Shot, filmTime: number): number {
  const elapsed = framesToSeconds(nearestFrame(filmTime - start, fps), fps);
  const seconds =
    from + (Math.abs(elapsed - (filmTime - start)) < SAME_TIME ? elapsed : filmTime - start);
  const nearest = framesToSeconds(nearestFrame(seconds, fps), fps);
  return Math.abs(nearest - seconds) < SAME_TIME ? nearest : seconds;
}

/** The width of a wipe's soft edge, as a share of the frame's. */
const WIPE_EDGE = 0.02;

function shotsOn({ id, scene, seconds, size }: Omit<Stage, 'parts'>): Boxed<Stage>[] {
  const { shots } = scene;
  const index = Math.max(
    0,
    shots.findLastIndex(({ start }) => start <= seconds + SAME_TIME),
  );
  function shown(n: number, weight = 1, level = 1): Boxed<Stage> {
    const shot = shots[n]!;
    const time = timeIn(shot, seconds);
    const own = levelAt(shot.scene, time, shot.from, shot.from + shot.duration);
    const stage = {
      id: `${id}/${n}`,
      scene: resized(shot.scene, scene.size),
      seconds: time,
      size,
      level: level * own,
    };
    return { weight, box: wholeOf(size), value: withParts(stage) };
  }
  const shot = shots[index]!;
  const { transition } = shot;
  const share = transition ? timeIn({ ...shot, from: 0 }, seconds) / transition.seconds : 1;
  if (!transition || share > 1 - SAME_TIME) return [shown(index)];
  if (transition.kind === 'fade')
    return [shown(share < 0.5 ? index - 1 : index, 1, Math.abs(2 * share - 1))];
  if (share <= 0) return [shown(index - 1)];
  const [last, next] = [shown(index - 1, 1 - share), shown(index, share)];
  if (transition.kind === 'dissolve') return [last, next];
  const left = (share * (1 + WIPE_EDGE)) / WIPE_EDGE;
  const right = left - 1 / WIPE_EDGE;
  return [
    { ...last, across: [1 - left, 1 - right] },
    { ...next, across: [left, right] },
  ];
}

/** Insets come last, since they lie over the others. */
function panelsOn({ id, scene, seconds, size }: Omit<Stage, 'parts'>): Boxed<Stage>[] {
  const valueOf = (of: Scene, path: string): unknown =>
    strongestOf(momentsAt(of, seconds)).sampled(path, 'auto');
  const layout = {
    columns: valueOf(scene, 'layout.columns') as number | 'auto',
    gap: valueOf(scene, 'layout.gap') as number,
  };
  const shares = scene.panels.map((panel) => valueOf(panel.scene, 'box') as BoxShares);
  const stated = boxesOf(scene.size, layout, shares);
  const panels = boxesOf(size, layout, shares).map((box, n) => {
    const { scene: own, at = seconds } = scene.panels[n]!;
    const stage = {
      id: `${id}/${n}`,
      scene: resized(own, stated[n]!),
      seconds: at,
      size: { width: box.width, height: box.height },
      level: levelAt(own, at, 0, own.duration),
    };
    return { weight: 1, box, value: withParts(stage) };
  });
  return [
    ...panels.filter((_, n) => shares[n] === 'auto'),
    ...panels.filter((_, n) => shares[n] !== 'auto'),
  ];
}

function withParts(stage: Omit<Stage, 'parts'>): Stage {
  const { shots, panels } = stage.scene;
  return {
    ...stage,
    parts: shots.length > 0 ? shotsOn(stage) : panels.length > 0 ? panelsOn(stage) : [],
  };
}

/** The index of a shot or a panel among those of its scene. */
export const indexOf = ({ id }: Stage): number => Number(id.slice(id.lastIndexOf('/') + 1));

/** `size` is that of the render, if it is not the scene's own. */
export const stageAt = (scene: Scene, seconds: number, size = scene.size): Stage =>
  withParts({ id: '', scene, seconds, size, level: levelAt(scene, seconds, 0, scene.duration) });

/** The stages that have pictures, in the order of a frame's `leavesOf`. */
export const picturedOn = (stage: Stage): Stage[] =>
  stage.parts.length > 0 ? stage.parts.flatMap(({ value }) => picturedOn(value)) : [stage];

/** The stage of a frame's `mainPicture`. */
export const mainStage = (stage: Stage): Stage =>
  stage.parts.length > 0 ? mainStage(strongestOf(stage.parts)) : stage;
