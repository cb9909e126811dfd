/** What a page asks of its coordinator, which is the worker that reads its scenes and plans their pictures. */
import type { Sound } from '../sound/signals.js';
import type { Clip, Place, Vantage, ViewCalls } from '../viewer/protocol.js';

export type Backend = 'auto' | 'gpu' | 'wasm';

/** A sound's analysis as JSON holds it. */
export interface WrittenSound extends Pick<Sound, 'seconds' | 'isSilent'> {
  readonly bands: Readonly<Record<keyof Sound['bands'], readonly number[]>>;
  readonly onsets: Readonly<Record<keyof Sound['onsets'], readonly number[]>>;
}

/** The files that an exported page carries for its scene. */
export interface Carried {
  /** Data URLs, by the paths that the scene has. The sound is cut to the clip. */
  readonly files: Readonly<Record<string, string>>;
  readonly sound?: WrittenSound | undefined;
}

/** A file that a scene reads, or else the `fault` that kept it from being fetched. */
export interface Supplied {
  readonly bytes?: Uint8Array;
  /** A sound's channels, at the rate that was asked for. */
  readonly channels?: readonly Float32Array[];
  readonly sound?: WrittenSound;
  readonly fault?: string;
}

/** A file that the page must fetch. One with a `sampleRate` must be decoded as sound. */
export interface Wanted {
  readonly path: string;
  readonly sampleRate?: number;
}

/** A view as a person writes it. */
export interface WrittenView {
  readonly center?: string | number;
  readonly zoom?: string | number;
  readonly rotate?: string | number;
}

/** A link gives the center's parts apart, so that a mistake can name one. */
export interface AskedView extends Omit<WrittenView, 'center'> {
  readonly center?: WrittenView['center'] | { readonly re: string; readonly im: string };
}

export interface Opening {
  /** If absent, it is that of `file` among the `files`. */
  readonly text: string | undefined;
  readonly file: string;
  readonly files: ReadonlyMap<string, Supplied>;
  readonly backend: Backend;
}

/** Each is about the scene that was opened under the request's `id`. */
export interface SceneCalls extends ViewCalls {
  open: [
    Opening,
    (
      | { wanted: Wanted[] }
      | { text: string; clip: Clip; audio: string | undefined; warnings: readonly string[] }
    ),
  ];
  close: [null, null];
  /** The place with some of its values replaced. It is refused if it is past any limit. */
  place: [{ vantage: Vantage; view: AskedView }, Place];
}
