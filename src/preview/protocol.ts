/** What the page and its server say to each other. Both are built together, so it may change freely. */
import type * as Viewer from '../viewer/protocol.js';
import type { Place, Point, Streams, Vantage, ViewCalls } from '../viewer/protocol.js';

/** How the page lets one of the picture's values be changed. */
export interface Control {
  readonly description: string;
  readonly kind: 'choice' | 'color' | 'text';
  /** The choices, or some of the words that the text may be. */
  readonly options: readonly string[];
  /** For a number: the part of its range that is usual. */
  readonly slider?: Slider;
}

export interface Slider {
  readonly least: number;
  readonly most: number;
  readonly isLogarithmic: boolean;
  readonly isWhole: boolean;
}

/** The `details` of a sight. A key is dotted, and starts with `shots.N.` if it belongs to a film's shot. */
export interface Values {
  /** The start of the keys of the shot on screen. Empty if there is none. */
  readonly shot: string;
  /** The picture's values in words, by key. */
  readonly texts: readonly (readonly [key: string, text: string])[];
  /** Absent during playback. A key that is driven has its formula in place of a control. */
  readonly controls?: Readonly<Record<string, Control | string>>;
}

export interface Waveform {
  readonly seconds: number;
  /** Sound levels from 0 to 1, evenly spaced over `seconds`. */
  readonly levels: readonly number[];
}

/** The keyframes at one time of a scene, or of one of its shots. */
export interface KeyframeAt {
  /** On the clock of the scene or the shot. */
  readonly seconds: number;
  readonly shot?: number | undefined;
}

export interface TimelineKeyframe extends KeyframeAt {
  /** Its time in the whole clip. */
  readonly at: number;
  /** Null if it is given as Bézier points. */
  readonly ease: string | null;
}

export type Settings = Readonly<Record<'size' | 'fps' | 'duration', string>>;

/** The last version of the scene that had no mistake. */
export interface Clip extends Viewer.Clip {
  /** Identifies this version of the scene. A request to write must include it. */
  readonly revision: string;
  /** In order of time. */
  readonly keyframes: readonly TimelineKeyframe[];
  readonly shots: readonly {
    readonly start: number;
    readonly end: number;
    readonly name: string;
  }[];
  /** As they are written, or empty. */
  readonly settings: Settings;
  readonly waveform?: Waveform;
  /** Two times that differ by less than this many seconds count as the same. */
  readonly sameTime: number;
  readonly warnings: readonly string[];
  /** A hash for each key, and for the whole `view`. It changes when a save changes that. */
  readonly digests: Readonly<Record<string, string>>;
}

/** The latest render of the whole scene. */
export type Rendering =
  | { readonly done: number; readonly total: number }
  | { readonly file: string; readonly seconds: number; readonly notes: readonly string[] }
  | { readonly failure: string };

/** Sent on `/events`: at first, and whenever any of it changes. */
export interface Status {
  readonly file: string;
  readonly clip?: Clip;
  readonly mistakes?: string;
  /** The writes that would be undone and redone next. */
  readonly history: Readonly<Partial<Record<Direction, Written>>>;
  readonly rendering?: Rendering | undefined;
  readonly eases: readonly string[];
  readonly swatches: readonly { readonly name: string; readonly colors: readonly string[] }[];
}

/**
 * A stream is a run of these. Each is two little-endian 32-bit lengths, then this as JSON, and then its bytes.
 */
export type Message = Viewer.Message | { readonly failure: string };

/** What a write to the scene did. */
export interface Written {
  /** Announces it, as in "Added a keyframe at 2s". */
  readonly news: string;
  /** Names it for undo and redo, as in "adding the keyframe at 2s". */
  readonly act: string;
  /** The time of the whole clip at which it shows, if there is one such time. */
  readonly seconds?: number;
  /** The tried keys that the scene now has. */
  readonly keys?: readonly string[];
}

/** With neither a new time nor an ease, the keyframes are removed. */
export interface KeyframeChange extends KeyframeAt {
  readonly to?: number;
  readonly ease?: string;
}

export const MEMBER_NOUNS = ['layer', 'caption', 'mark'] as const;
export type MemberNoun = (typeof MEMBER_NOUNS)[number];

export type Direction = 'undo' | 'redo';

export interface Retraced {
  readonly written: Written;
  /** The lines that would have been written. Set only if the same lines have since been edited by hand. */
  readonly byHand?: string;
}

/** The routes that write to the scene, each with what it takes besides the revision. */
export interface Writes {
  add: { vantage: Vantage };
  zoom: { vantage: Vantage };
  write: { vantage: Vantage };
  alter: { change: KeyframeChange };
  addMember: { vantage: Vantage; noun: MemberNoun; point?: Point | undefined };
  removeMember: { key: string };
  settings: { settings: Settings };
}

type WriteCalls = { [Name in keyof Writes]: [Writes[Name] & { revision: string }, Written] };

/** The routes that take JSON and give JSON. */
export interface Calls extends ViewCalls, WriteCalls {
  snap: [{ vantage: Vantage }, { place: Place; period: number; isBulb: boolean }];
  /** `where` ends the sentence "Paste it …". */
  keyframe: [{ vantage: Vantage }, { yaml: string; where: string }];
  try: [{ vantage: Vantage }, null];
  retrace: [{ direction: Direction }, Retraced];
  render: [{ isWanted: boolean }, null];
}

/** The body of each POST, by its route. */
export type Requests = { [Name in keyof Calls]: Calls[Name][0] } & Streams & {
    png: { vantage: Vantage };
  };
