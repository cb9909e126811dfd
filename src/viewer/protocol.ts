/** What a page asks of whatever renders for it: the preview's server, or a worker in the browser. */
import type { ExactComplex } from '../numeric/complex.js';
import type { Rate } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';

export type { Size };

/** A point of the plane. */
export type Point = ExactComplex;

/** A point of the frame: across and up from its middle, in lengths of its shorter side. */
export interface Spot {
  readonly u: number;
  readonly v: number;
}

/** Brings a spot to the middle, and multiplies the zoom. Every gesture is one of these. */
export interface Move extends Spot {
  readonly factor: number;
}

/** A view that stands in for the scene's own. */
export interface Place {
  readonly center: Point;
  readonly zoom: string;
  readonly rotate: number;
  /** The fewest iterations that the place needs. The scene's own limit applies if it is higher. */
  readonly iterations?: number;
}

/** What the page is looking at: the playhead's time, and any values being tried in place of the scene's. */
export interface Vantage {
  readonly seconds: number;
  readonly place?: Place;
  /** What the controls hold, as a scene would write it, by dotted key. */
  readonly tried?: Readonly<Record<string, string>>;
}

/** What a page needs to know of a scene, to show it and play it. */
export interface Clip {
  readonly size: Size;
  /** The size of a finished picture on the page. */
  readonly shownSize: Size;
  readonly fps: Rate;
  readonly duration: number;
  /** In seconds: where in the sound the clip starts, and how long it takes to fade in and out. */
  readonly sound: { readonly start: number; readonly in: number; readonly out: number };
}

export type PictureRequest = { readonly vantage: Vantage } & (
  | { readonly kind: 'sharpening' }
  /** One rough pass, whose longer side has `side` pixels. */
  | { readonly kind: 'playback' | 'thumbnail'; readonly side: number }
  | { readonly kind: 'julia'; readonly side: number; readonly point: Point }
);

/** Some frames of the clip in order, for playback. */
export interface ReelRequest {
  readonly vantage: Vantage;
  readonly first: number;
  readonly count: number;
}

/** Whole rows of a picture. */
export interface Pass {
  readonly size: Size;
  readonly top: number;
  readonly rows: number;
  /** The share of the work that is done. Only the finished picture has 1. */
  readonly done: number;
  readonly samples?: number;
}

/** What a picture shows. */
export interface Sight<Details = unknown> {
  readonly place: Place;
  /** False for a frame of panels, each of which has its own view. */
  readonly isExplorable: boolean;
  readonly details?: Details;
}

/** A `pass` comes with its RGB bytes, or RGBA if the frame has alpha. A `frame` comes with a JPEG. */
export type Message =
  | { readonly sight: Sight }
  | { readonly pass: Pass }
  | { readonly frame: number; readonly sight: Sight };

export type Fate =
  | { readonly kind: 'escapes'; readonly step: number }
  | { readonly kind: 'cycles'; readonly period: number }
  | { readonly kind: 'undecided'; readonly steps: number };

export interface Orbit {
  /** Whether the clicked point is the parameter c or the starting value z0. */
  readonly role: 'c' | 'z0';
  readonly fate: Fate;
  /** The picture's iteration limit. */
  readonly iterations: number;
  /** The first steps, and the one that escapes. */
  readonly rows: readonly (readonly [step: number, re: string, im: string, modulus: string])[];
  /** Where the point itself is in the frame. Null stands for far outside. */
  readonly origin: Spot | null;
  /** The first steps in the frame, and in the view of the Julia set. */
  readonly inFrame: readonly (Spot | null)[];
  readonly inJulia: readonly (Spot | null)[];
}

/** The requests that have one answer, each with what it takes and gives. */
export interface ViewCalls {
  time: [{ text: string }, { seconds: number }];
  move: [{ vantage: Vantage; move: Move }, Place];
  point: [{ vantage: Vantage; spot: Spot }, Point];
  orbit: [{ vantage: Vantage; point: Point }, Orbit];
}

/** The requests that are answered with a run of messages. */
export interface Streams {
  picture: PictureRequest;
  reel: ReelRequest;
}
