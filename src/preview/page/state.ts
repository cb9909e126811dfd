/** All that the page's parts share. */
import type { Clip, Vantage, Place, Point, Status } from '../protocol.js';
import { Cell } from './cell.js';

export const status = new Cell<Status | undefined>(undefined);
export const connected = new Cell(true);
/** Changes only when a valid scene is saved, so that a mistake leaves the picture as it is. */
export const clip = new Cell<Clip | undefined>(undefined);

export const seconds = new Cell(0);
export const playing = new Cell(false);
export const place = new Cell<Place | undefined>(undefined);
export const palette = new Cell<string | undefined>(undefined);
/** What the controls hold in place of the scene's values. */
export const tried = new Cell<Vantage['tried']>(undefined);
/** The point whose orbit is shown. */
export const point = new Cell<Point | undefined>(undefined);

/** The picture's values at the playhead, by the scene's keys. */
export const values = new Cell<ReadonlyMap<string, string>>(new Map());
/** Why this frame has no picture. */
export const failure = new Cell<string | undefined>(undefined);

/** The cells that a picture depends on. */
export const LOOK = [clip, seconds, place, palette, tried];

/**
 * Calls `giveWay` when a save changes the named part of the scene, so that a tried value does not hide the
 * edit.
 */
export function whenEdited(name: keyof Clip['digests'], giveWay: () => void): void {
  let last: string | undefined;
  clip.watch(() => {
    if (clip.value?.digests[name] !== last) giveWay();
    last = clip.value?.digests[name];
  });
}

export function vantage(): Vantage {
  return { seconds: seconds.value, place: place.value, palette: palette.value, tried: tried.value };
}
