/** What a kind of picture declares about its keys, and how it reads a picture from them. */
import type { HomeView, MapDefinition } from '../formula/maps.js';
import type { PictureKeyTable, ValueOf } from '../keys/key.js';
import type { Place, Report } from '../messages/mistakes.js';
import type { Complex } from '../numeric/complex.js';
import type { Size } from '../numeric/size.js';
import type { Color } from '../palette/palette.js';
import type { Legend, Projection } from './drawing.js';
import type { Moment, Stated } from './moment.js';
import type { Picture } from './picture.js';

/** What `auto` stands for in each key of a table that allows it. */
export type Autos<Keys, M> = {
  readonly [K in keyof Keys as 'auto' extends ValueOf<Keys[K]> ? K : never]: (
    moment: M,
  ) => Stated<Keys[K]>;
};

/** Something that a scene may do, but probably does not mean. Without a place, it is not shown. */
export interface Warning {
  readonly place: Place | undefined;
  readonly message: string;
}

/** The default view of a map. */
export type Home = (map: MapDefinition, power: number) => HomeView;

/**
 * The modes of one kind have the same type of picture, and the same jobs. This half of a kind loads none of
 * its rendering code, so that a scene is quick to read.
 */
export interface PictureKind<P extends Picture = Picture, M extends Moment = Moment> {
  /** The keys that each mode reads besides the common ones, in the order of `render info`. */
  readonly modes: Readonly<Record<P['mode'], PictureKeyTable>>;
  readonly home: Home;
  /** The kind's `Autos`. */
  readonly autos: Readonly<Record<string, (moment: never) => unknown>>;
  pictureAt(moment: M): P;
  /** The values of the mode's own keys, by dotted key, as a scene would write them. */
  describe(moment: M, picture: P): Record<string, unknown>;
  /** What the picture's colors stand for, in a frame of this size. */
  legend(picture: P, size: Size, moment: M): Legend;
  /** The color of the picture's empty parts, if that can be told without rendering it. */
  ground(picture: P, point?: Complex): Color | undefined;
  /** How an orbit's points are plotted, if that is not as z alone. */
  projection?(picture: P): Projection | undefined;
  /** Whether some of the picture may be less than opaque. */
  isTranslucent(picture: P): boolean;
  /** The same, for any of a clip's pictures in this mode. */
  isEverTranslucent(mode: P['mode'], clip: M['clip']): boolean;
  /** Reports the values that pass one of the kind's limits only in combination. Every scene is checked. */
  check(clip: M['clip'], report: Report): void;
  /** Why a key that the mode reads has no effect in this clip, if it has none. */
  whyIdle?(key: string, clip: M['clip']): string | undefined;
  /** Other warnings about a clip that uses the kind. */
  warnings?(clip: M['clip']): Warning[];
}
