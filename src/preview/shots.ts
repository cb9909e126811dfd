/** In a film, the page's values belong to a shot. Their keys then start with `shots.N.`, where N counts from 0. */
import { strongestOf } from '../numeric/weighted.js';
import type { Scene } from '../scene/scene.js';
import { indexOf, stageAt } from '../timeline/stage.js';

/** The index of a shot, or undefined for the scene itself. */
export type ShotIndex = number | undefined;

export const shotKey = (shot: ShotIndex): string => (shot === undefined ? '' : `shots.${shot}.`);

/** The shot that a key belongs to, and its path within that. */
export function ownerOf(key: string): { shot: ShotIndex; path: string } {
  const [start = '', index] = /^shots\.(\d+)\./.exec(key) ?? [];
  return { shot: index === undefined ? undefined : Number(index), path: key.slice(start.length) };
}

/** A save may have removed a shot that the page still names. */
export const hasPart = (scene: Scene, shot: ShotIndex): boolean =>
  shot === undefined || shot < scene.shots.length;

export const partOf = (scene: Scene, shot: ShotIndex): Scene =>
  shot === undefined ? scene : scene.shots[shot]!.scene;

/** The shot that shows most at a time, with that time on its own clock. A scene without shots stands for itself. */
export function partAt(
  scene: Scene,
  seconds: number,
): { shot: ShotIndex; scene: Scene; seconds: number } {
  if (scene.shots.length === 0) return { shot: undefined, scene, seconds };
  const stage = strongestOf(stageAt(scene, seconds).parts);
  return { shot: indexOf(stage), scene: stage.scene, seconds: stage.seconds };
}

/** The tried values that belong to a shot, or to the scene itself, by their paths within it. */
export const triedIn = (
  shot: ShotIndex,
  tried: Readonly<Record<string, string>> = {},
): Record<string, string> =>
  Object.fromEntries(
    Object.entries(tried).flatMap(([key, text]) =>
      ownerOf(key).shot === shot ? [[ownerOf(key).path, text]] : [],
    ),
  );
