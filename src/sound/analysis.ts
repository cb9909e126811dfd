/** From a whole track's measures to its signals. */
import { BANDS, FULL, READINGS_A_SECOND, type Sound } from './signals.js';
import { SAMPLE_RATE, Spectrometer, type Measured } from './spectrum.js';

/** An amplitude of about −80 dB, which is the noise of 16 bits. */
const SILENCE = 1e-4;
/** A band that is 40 dB below the whole is empty, and is not turned up further. */
const EMPTY_SHARE = 0.01;
/** A band rises at once, and falls by e in this many seconds, or the picture would flicker. */
const RELEASE = 0.1;

const peakOf = (values: Float32Array): number => values.reduce((a, b) => Math.max(a, b), 0);

/** By bisection, since a sorted copy would double the memory. It is good to 2⁻¹⁶ of the peak. */
function quantile(values: Float32Array, share: number): number {
  let [low, high] = [0, peakOf(values)];
  for (let halving = 0; halving < 16; halving++) {
    const middle = (low + high) / 2;
    let below = 0;
    for (let n = 0; n < values.length; n++) if (values[n]! <= middle) below++;
    if (below <= Math.floor(share * (values.length - 1))) low = middle;
    else high = middle;
  }
  return high;
}

/** What counts as 1: above nearly all of the track, though a lone peak may be cut to a half. */
const loudestOf = (values: Float32Array): number =>
  Math.max(quantile(values, 0.98), peakOf(values) / 2);

/** It writes over the amplitudes, behind where it reads. */
function scaled(amplitudes: Float32Array, least: number): Uint16Array {
  const loudest = Math.max(least, loudestOf(amplitudes));
  const fall = Math.exp(-1 / (RELEASE * READINGS_A_SECOND));
  let held = 0;
  const readings = new Uint16Array(amplitudes.buffer, 0, amplitudes.length);
  amplitudes.forEach((amplitude, n) => {
    held = Math.max(held * fall, Math.min(1, amplitude / loudest));
    readings[n] = Math.round(FULL * held);
  });
  return readings;
}

/** In readings to each side: an onset is the highest `nearby`, and stands out from the mean `around` it. */
const REACH = { nearby: 5, around: 25 };
const STANDS_OUT = { factor: 1.5, shareOfLoudest: 0.08, leastLevel: 0.75 };
/** The flux peaks as a note enters the window, which is this many seconds before its middle. */
const FLUX_LEAD = 0.01;

/** Peak picking as in Dixon, "Onset detection revisited" (2006). */
function onsetsIn({ flux, level }: Measured): Sound['onsets'] {
  const margin = STANDS_OUT.shareOfLoudest * loudestOf(flux);
  const within = (n: number, reach: number): Float32Array =>
    flux.subarray(Math.max(0, n - reach), n + reach + 1);
  const peaks: number[] = [];
  flux.forEach((height, n) => {
    if (height <= margin || within(n, REACH.nearby).some((other) => other > height)) return;
    const mean = within(n, REACH.around).reduce((a, b) => a + b) / (2 * REACH.around + 1);
    // A note that is cut off also spreads over the spectrum.
    const isEnding =
      Math.max(...level.subarray(n + 1, n + 4)) < STANDS_OUT.leastLevel * (level[n - 2] ?? 0);
    if (height > STANDS_OUT.factor * mean + margin && !isEnding) peaks.push(n);
  });
  const heights = Float32Array.from(peaks, (n) => flux[n]!);
  // Equal beats differ by a quarter with where they fall between readings.
  const strong = 0.75 * quantile(heights, 0.9);
  return {
    seconds: Float64Array.from(peaks, (n) => (n === 0 ? 0 : n / READINGS_A_SECOND + FLUX_LEAD)),
    strengths: heights.map((height) => Math.min(1, height / strong)),
  };
}

/** `chunks` are one channel at `SAMPLE_RATE`. */
export async function analyze(chunks: AsyncIterable<Float32Array>): Promise<Sound> {
  const spectrometer = new Spectrometer();
  for await (const chunk of chunks) spectrometer.hear(chunk);
  const measured = spectrometer.end();
  const isSilent = peakOf(measured.level) < SILENCE;
  if (isSilent) for (const series of Object.values(measured)) series.fill(0);
  const least = Math.max(Number.MIN_VALUE, EMPTY_SHARE * loudestOf(measured.level));
  const onsets = onsetsIn(measured);
  const bands = BANDS.map((band) => [band, scaled(measured[band], least)] as const);
  return {
    seconds: spectrometer.samples / SAMPLE_RATE,
    isSilent,
    bands: Object.fromEntries(bands) as Sound['bands'],
    onsets,
  };
}
