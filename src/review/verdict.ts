// What a review finds. The report's page reads these too, so this file imports nothing.

/** In the order in which the report lists them. */
export const STATUSES = ['changed', 'new', 'removed', 'same'] as const;
type Status = (typeof STATUSES)[number];

/** A scene value that differs from the approved one. A side that lacks the key is undefined. */
export interface ValueChange {
  readonly key: string;
  readonly approved?: string;
  readonly current?: string;
}

export interface Verdict {
  readonly seconds: number;
  readonly status: Status;
  /** The share of pixels that differ by more than the tolerance, from 0 to 1. */
  readonly changed: number;
  readonly detail?: string;
  readonly values: readonly ValueChange[];
}

/** Consecutive frames of a clip whose values differ from the approved ones. */
export interface ChangedRange {
  /** The times of the first and the last, in seconds. */
  readonly from: number;
  readonly to: number;
  readonly keys: readonly string[];
}

/** How a scene differs from its approved one, whatever its pixels show. */
export interface Edits {
  /** Changes to the settings of the whole clip, such as `fps`. */
  readonly settings: readonly ValueChange[];
  readonly ranges: readonly ChangedRange[];
}

export interface Pictures<T> {
  readonly approved?: T;
  readonly current?: T;
  readonly difference?: T;
}

/** A frame of the report. Its pictures are data URLs. */
export interface ReportFrame extends Verdict, Pictures<string> {
  readonly scene: string;
  readonly time: string;
  readonly share: string;
  /** Its scene's edits, in words. */
  readonly edits: readonly string[];
}

export interface ReportData {
  readonly tally: string;
  readonly frames: readonly ReportFrame[];
}
