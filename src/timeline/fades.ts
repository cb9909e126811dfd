/** Which pictures a frame mixes while some of the scene's choices are changing. */
import { onceEach } from '../cache/once-each.js';
import type { PictureKey } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import type { Weighted } from '../numeric/weighted.js';
import { pathsIn, trackAt, type KeyTrack } from '../scene/keys/by-path.js';
import type { Scene } from '../scene/scene.js';
import { blend, isSame, segmentAt, type Segment } from './motions.js';

/** One side of each cross-fade, by dotted key. */
export type Choices = Readonly<Record<string, unknown>>;

/** The old and the new value of a key, or its only one. */
interface Fade {
  readonly path: string;
  readonly sides: readonly Weighted<unknown>[];
}

type Ends = Pick<Segment<unknown>, 'from' | 'to'>;

/** The keys that are choices, or that can be switched off, which makes their value null. */
export const choicesIn = onceEach((scene: Scene): KeyTrack[] =>
  pathsIn(scene)
    .map((path) => trackAt(scene, path))
    .filter(({ key }) => key.motion === 'fade' || key.valueType.nullable),
);

/** A value cannot be interpolated to or from null, so such a change cross-fades like a choice. */
export const isSwitched = ({ from, to }: Ends): boolean => from.value === null || to.value === null;

const isChosen = ({ motion }: PictureKey<unknown>, ends: Ends): boolean =>
  motion === 'fade' || isSwitched(ends);

/** The most cross-fades that are under way at any one time. */
const mostAtOnce = onceEach((scene: Scene): number => {
  const events = choicesIn(scene).flatMap(({ key, track }) =>
    track.slice(1).flatMap((to, n) => {
      const from = track[n]!;
      if (to.ease === 'hold' || !isChosen(key, { from, to }) || isSame(from.value, to.value))
        return [];
      return [
        { seconds: from.seconds, change: 1 },
        { seconds: to.seconds, change: -1 },
      ];
    }),
  );
  let underWay = 0;
  return events
    .sort((a, b) => a.seconds - b.seconds || a.change - b.change)
    .reduce((most, { change }) => Math.max(most, (underWay += change)), 0);
});

/** Every combination of sides, so n fades give 2^n pictures. */
function independently(fades: readonly Fade[]): Weighted<Choices>[] {
  let mixes: Weighted<Record<string, unknown>>[] = [{ weight: 1, value: {} }];
  for (const { path, sides } of fades) {
    mixes = mixes.flatMap((mix) =>
      sides.map(({ weight, value }) => ({
        weight: mix.weight * weight,
        value: Object.assign(sides.length > 1 ? { ...mix.value } : mix.value, { [path]: value }),
      })),
    );
  }
  return mixes;
}

/**
 * The fades switch sides in turn, the furthest along first, so n fades give at most n + 1 pictures. The
 * weights of the pictures that show a side still sum to that side's weight.
 */
function inTurn(fades: readonly Fade[]): Weighted<Choices>[] {
  const cuts = [...new Set([...fades.map(({ sides }) => sides[0]!.weight), 1])].sort(
    (a, b) => a - b,
  );
  return cuts.map((cut, n) => ({
    weight: cut - (cuts[n - 1] ?? 0),
    value: Object.fromEntries(
      fades.map(({ path, sides }) => [path, sides.at(cut <= sides[0]!.weight ? 0 : -1)!.value]),
    ),
  }));
}

/** A whole scene uses one way of mixing, so that the picture does not jump when one more fade begins. */
function mixesAt(scene: Scene, seconds: number): Weighted<Choices>[] {
  const fades = choicesIn(scene).flatMap(({ path, key, track }) => {
    const segment = segmentAt(track, seconds);
    return isChosen(key, segment) ? { path, sides: blend(segment) } : [];
  });
  return mostAtOnce(scene) > LIMITS.independentFades ? inTurn(fades) : independently(fades);
}

/** Most scenes make each choice once, for the whole clip. */
const fixedChoices = onceEach((scene: Scene) => {
  const isFixed = choicesIn(scene).every(
    ({ key, track }) => track.length === 1 || track.every((to) => !isChosen(key, { from: to, to })),
  );
  return isFixed ? mixesAt(scene, 0) : undefined;
});

export const choicesAt = (scene: Scene, seconds: number): readonly Weighted<Choices>[] =>
  fixedChoices(scene) ?? mixesAt(scene, seconds);
