/** The signals that a drive's formula can read from a sound, and their values at a time. */
import { framesToSeconds, nearestFrame, type Rate } from '../numeric/rate.js';

export const BANDS = ['level', 'bass', 'mid', 'treble'] as const;
export const SIGNALS = [...BANDS, 'beat'] as const;
export type Band = (typeof BANDS)[number];
export type Signal = (typeof SIGNALS)[number];

export const READINGS_A_SECOND = 98;
/** The reading that stands for 1. */
export const FULL = 2 ** 16 - 1;

export interface Sound {
  readonly seconds: number;
  readonly isSilent: boolean;
  readonly bands: Readonly<Record<Band, Uint16Array>>;
  /** When notes and beats begin, in order, and how strongly, up to 1. */
  readonly onsets: { readonly seconds: Float64Array; readonly strengths: Float32Array };
}

/** `beat` falls by a factor of e in `decay` seconds, and is 0 after `end` seconds. */
const PULSE = { decay: 0.15, end: 2 };

/** Each pulse starts on the frame nearest its onset, so that every beat shows at its full height. */
function beatAt({ onsets }: Sound, seconds: number, fps: Rate): number {
  const ageOf = (n: number): number =>
    seconds - framesToSeconds(nearestFrame(onsets.seconds[n]!, fps), fps);
  let [begun, high] = [0, onsets.seconds.length];
  while (begun < high) {
    const middle = (begun + high) >> 1;
    if (ageOf(middle) >= 0) begun = middle + 1;
    else high = middle;
  }
  let beat = 0;
  for (let n = begun - 1; n >= 0 && ageOf(n) < PULSE.end; n--)
    beat = Math.max(beat, onsets.strengths[n]! * Math.exp(-ageOf(n) / PULSE.decay));
  return beat;
}

/** A signal's value at a time, from 0 to 1. Past the sound's end there is silence. */
export function signalAt(sound: Sound, signal: Signal, seconds: number, fps: Rate): number {
  if (signal === 'beat') return beatAt(sound, seconds, fps);
  const place = seconds * READINGS_A_SECOND;
  const before = Math.floor(place);
  const [from = 0, to = 0] = [sound.bands[signal][before], sound.bands[signal][before + 1]];
  return (from + (to - from) * (place - before)) / FULL;
}
