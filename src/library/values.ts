import { describeAt } from '../timeline/describe.js';
import { secondsAt, unsealed, type Scene, type Time } from './scene.js';

/** The picture's values at one time, under the scene's own keys, as `render info` prints them. */
export interface Values {
  readonly mode: string;
  readonly power: number;
  /** A complex one is a string, as are `julia` and `z0`. */
  readonly params: Readonly<Record<string, number | string>>;
  readonly julia: string | null;
  readonly z0: string;
  readonly iterations: number;
  readonly bailout: number;
  readonly view: {
    /** With every digit. */
    readonly center: string;
    /** It may be too large for a number. */
    readonly zoom: string;
    readonly rotate: number;
    readonly flip: boolean;
    /** Only in a scene that has one. */
    readonly stretch?: { readonly amount: number; readonly angle: number };
  };
  /** Its keys depend on the mode. */
  readonly color: Readonly<Record<string, unknown>>;
  /** During a cross-fade, each picture. The other keys are then those of the strongest. */
  readonly layers?: readonly (Values & { readonly weight: number })[];
  /** `map`, and the keys of the density modes. */
  readonly [key: string]: unknown;
}

/** The picture's values at a time, with every default worked out. */
export function valuesAt(scene: Scene, time: Time = 0): Values {
  const inside = unsealed(scene).scene;
  // A copy, since some of the values are the scene's own.
  return structuredClone(describeAt(inside, secondsAt(time, inside))) as Values;
}
