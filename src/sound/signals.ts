/** The signals that a drive's formula can read from a sound, and their values at a time. */
import { framesToSeconds, nearestFrame, type Rate } from '../numeric/rate.js';

export const BANDS = ['level', 'bass', 'mid', 'treble'] as const;
export const SIGNALS = [...BANDS, 'beat', 'beats'] as const;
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

/** How a clip hears its sound: its frame rate, and the time in the sound at which it starts. */
interface Playback {
  readonly fps: Rate;
  readonly start: number;
}

/** Each onset counts from the frame nearest to it, so that every beat shows at its full height. */
function beatsAt(
  { onsets }: Sound,
  seconds: number,
  { fps, start }: Playback,
): Record<'beat' | 'beats', number> {
  const timeOf = (n: number): number =>
    framesToSeconds(nearestFrame(onsets.seconds[n]! - start, fps), fps);
  function countOf(hasBegun: (time: number) => boolean): number {
    let [begun, high] = [0, onsets.seconds.length];
    while (begun < high) {
      const middle = (begun + high) >> 1;
      if (hasBegun(timeOf(middle))) begun = middle + 1;
      else high = middle;
    }
    return begun;
  }
  const unheard = countOf((time) => time < 0);
  const begun = countOf((time) => time <= seconds);
  let beat = 0;
  for (let n = begun - 1; n >= unheard && seconds - timeOf(n) < PULSE.end; n--)
    beat = Math.max(beat, onsets.strengths[n]! * Math.exp((timeOf(n) - seconds) / PULSE.decay));
  return { beat, beats: begun - unheard };
}

/** A signal's value at a time of the clip. All but `beats` lie from 0 to 1. Past the sound's end there is silence. */
export function signalAt(
  sound: Sound,
  signal: Signal,
  seconds: number,
  playback: Playback,
): number {
  if (signal === 'beat' || signal === 'beats') return beatsAt(sound, seconds, playback)[signal];
  const place = (playback.start + seconds) * READINGS_A_SECOND;
  const before = Math.floor(place);
  const [from = 0, to = 0] = [sound.bands[signal][before], sound.bands[signal][before + 1]];
  return (from + (to - from) * (place - before)) / FULL;
}
