import { isExplosive } from '../../formula/growth.js';
import { PARAM_PREFIX } from '../../keys/group.js';
import { definitionOf } from '../../keys/map.js';
import { annotate } from '../../messages/mistakes.js';
import { approximate } from '../../numeric/complex.js';
import { DYNAMICS_KEYS } from '../../picture/keys.js';
import type { Warning } from '../../picture/kind.js';
import { indexHeldAt } from '../scene.js';
import { SAME_TIME, type Cue, type Placed, type PlacedScene } from '../tracks.js';
import { convergesAt, convergingMap, flatMap } from './flat-maps.js';
import { idleKeys } from './idle-keys.js';

/** Warnings about what is allowed but probably not meant. Each kind of warning is given once. */
export function findWarnings(scene: PlacedScene, cues: readonly Cue[]): string[] {
  const { drives, duration } = scene;
  const late = cues.find(({ seconds }) => seconds > duration + SAME_TIME);
  const message = `the clip ends at ${duration}s, before this keyframe. Raise duration to reach it.`;
  // If a drive changes the dynamics, the keyframes alone do not tell how the orbits behave.
  const isDriven = Object.keys(drives).some(
    (key) => key in DYNAMICS_KEYS || key.startsWith(PARAM_PREFIX),
  );
  const warnings = [
    late && { place: late.place, message },
    ...(isDriven ? [] : [flatMap(scene) ?? convergingMap(scene), ...bailoutWarnings(scene)]),
    ...idleKeys(scene),
  ];
  return warnings.flatMap((warning) =>
    warning?.place ? annotate(warning.place, `warning: ${warning.message}`) : [],
  );
}

/** Checks the bailout against the map, the power and julia, at each keyframe of any of the four. */
function bailoutWarnings(scene: PlacedScene): (Warning | undefined)[] {
  const { tracks } = scene;
  let returning: Warning | undefined;
  let small: Warning | undefined;
  const keyframes = [tracks.map, tracks.power, tracks.julia, tracks.bailout].flat();
  for (const seconds of new Set(keyframes.map((keyframe) => keyframe.seconds))) {
    const held = <T>(track: readonly Placed<T>[]): Placed<T> => track[indexHeldAt(track, seconds)]!;
    const [map, power, bailout] = [held(tracks.map), held(tracks.power), held(tracks.bailout)];
    const definition = definitionOf(map.value);
    if (definition.orbitsReturn(power.value)) {
      returning ??= {
        place: power.place ?? map.place,
        message: 'large orbits can return at this power, so bailout shapes the picture.',
      };
      continue;
    }
    const { re, im } = approximate(held(tracks.julia).value ?? { re: '0', im: '0' });
    const safe = definition.escapeRadius(power.value, Math.hypot(re, im));
    const isSmall = bailout.value !== 'auto' && !bailout.implied && bailout.value < safe;
    // Where orbits converge, no radius is safe, and a small one draws the edges of their basins.
    if (isSmall && !small && !definition.ofFunction && !convergesAt(seconds, scene)) {
      const radius = `${Number(safe.toPrecision(4))}, the safe radius at power ${power.value}`;
      small = {
        place: bailout.place,
        message: isExplosive(definition.formula, power.value)
          ? 'this map brings large orbits back, so points of the set may be lost. Remove bailout to count only those that leave.'
          : `bailout is below ${radius}, so points of the set may be lost. Raise or remove it.`,
      };
    }
  }
  return [returning, small];
}
