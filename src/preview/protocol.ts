/** What the page and its server say to each other. Both are built together, so it may change freely. */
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
  readonly palette?: string;
  /** What the controls hold, as a scene would write it, by dotted key. */
  readonly tried?: Readonly<Record<string, string>>;
}

/** How the page lets one of the picture's values be changed. */
export interface Control {
  readonly key: string;
  readonly description: string;
  readonly kind: 'choice' | 'color' | 'text';
  /** The choices, or some of the words that the text may be. */
  readonly options: readonly string[];
  /** For a number: the part of its range that is usual. */
  readonly slider?: Slider;
  /** The formula that drives the value, if any. A driven value cannot be changed on the page. */
  readonly drive?: string;
}

export interface Slider {
  readonly least: number;
  readonly most: number;
  readonly isLogarithmic: boolean;
  readonly isWhole: boolean;
}

export interface Waveform {
  readonly seconds: number;
  /** Sound levels from 0 to 1, evenly spaced over `seconds`. */
  readonly levels: readonly number[];
}

/** The last version of the scene that had no mistake. */
export interface Clip {
  /** Identifies this version of the scene. A request to write must include it. */
  readonly revision: string;
  readonly size: Size;
  /** The size of a finished picture on the page. */
  readonly shownSize: Size;
  readonly fps: Rate;
  readonly duration: number;
  readonly keyframes: readonly number[];
  /** The name of each keyframe's ease, or null if the ease is given as Bézier points. */
  readonly eases: readonly (string | null)[];
  readonly controls: readonly Control[];
  readonly waveform?: Waveform;
  /** Two times that differ by less than this many seconds count as the same. */
  readonly sameTime: number;
  readonly warnings: readonly string[];
  /** Hashes of parts of the scene. Each changes when a save changes its part. */
  readonly digests: { readonly view: string; readonly palette: string };
}

/** Sent on `/events`: at first, and whenever a file changes. */
export interface Status {
  readonly file: string;
  readonly clip?: Clip;
  readonly mistakes?: string;
  /** The writes that would be undone and redone next. */
  readonly history: Readonly<Partial<Record<Direction, Added>>>;
  readonly eases: readonly string[];
  readonly swatches: readonly { readonly name: string; readonly colors: readonly string[] }[];
}

export type PictureRequest = { readonly vantage: Vantage } & (
  | { readonly kind: 'sharpening' }
  /** One rough pass, whose longer side has `side` pixels. */
  | { readonly kind: 'playback' | 'thumbnail'; readonly side: number }
  | { readonly kind: 'julia'; readonly side: number; readonly point: Point }
);

/** `/reel` answers with these frames in order, each a `Message` with a JPEG. */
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

/** The picture's values at one time, in words. */
export type Values = readonly (readonly [key: string, text: string])[];

/**
 * `/picture` answers with a run of messages. Each is two little-endian 32-bit lengths, then this as
 * JSON, then a pass's RGB bytes, or RGBA if the frame has alpha.
 */
export type Message =
  | { readonly values: Values }
  | { readonly pass: Pass }
  | { readonly frame: number; readonly values: Values }
  | { readonly failure: string };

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

/** What a write to the scene did. */
export interface Added {
  readonly seconds: number;
  /** The same time, as it is written in the file. */
  readonly at: string;
  readonly change: 'added' | 'updated' | 'top' | 'values' | 'moved' | 'eased' | 'removed';
  /**
   * The times of other keyframes into which their old view was written, so that the view there did not
   * change.
   */
  readonly pinned: readonly number[];
}

/** A change to the keyframes at one time. With neither a new time nor an ease, they are removed. */
export interface KeyframeChange {
  readonly seconds: number;
  readonly to?: number;
  readonly ease?: string;
}

export type Direction = 'undo' | 'redo';

export interface Retraced {
  readonly added: Added;
  /** The lines that would have been written. Set only if the same lines have since been edited by hand. */
  readonly byHand?: string;
}

/** The routes that take JSON and give JSON. */
export interface Calls {
  time: [{ text: string }, { seconds: number }];
  move: [{ vantage: Vantage; move: Move }, Place];
  snap: [{ vantage: Vantage }, { place: Place; period: number; isBulb: boolean }];
  point: [{ vantage: Vantage; spot: Spot }, Point];
  orbit: [{ vantage: Vantage; point: Point }, Orbit];
  keyframe: [{ vantage: Vantage }, { yaml: string; isFirst: boolean }];
  add: [{ vantage: Vantage; revision: string }, Added];
  try: [{ vantage: Vantage }, null];
  write: [{ vantage: Vantage; revision: string }, Added];
  alter: [{ change: KeyframeChange; revision: string }, Added];
  retrace: [{ direction: Direction }, Retraced];
}

/** The body of each POST, by its route. */
export type Requests = { [Name in keyof Calls]: Calls[Name][0] } & {
  picture: PictureRequest;
  reel: ReelRequest;
  png: { vantage: Vantage };
};
