/** Turns the measurements of a whole audio track into its signals. */
import { BANDS, FULL, READINGS_A_SECOND, type Sound } from './signals.js';
import { Spectrometer } from './spectrum.js';

/** An amplitude of about −80 dB, which is the noise of 16 bits. */
const SILENCE = 1e-4;
/** A band that is 40 dB below the whole sound counts as empty, and is not amplified further. */
const EMPTY_SHARE = 0.01;
/**
 * A band's signal rises at once, but falls by a factor of e in this many seconds, or the picture would
 * flicker.
 */
const RELEASE = 0.1;

const peakOf = (values: Float32Array): number => values.reduce((a, b) => Math.max(a, b), 0);

/**
 * Finds a quantile by bisection, since a sorted copy would double the memory. The error is at most 2⁻¹⁶ of
 * the peak.
 */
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

/** The amplitude that maps to 1: the 98th percentile, but at least half of the peak. */
const loudestOf = (values: Float32Array): number =>
  Math.max(quantile(values, 0.98), peakOf(values) / 2);

/**
 * Scales amplitudes to 16-bit readings in place. Each write lands on amplitudes that have already been read.
 */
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

const NO_ONSETS: Sound['onsets'] = { seconds: new Float64Array(), strengths: new Float32Array() };

/** `chunks` are samples at `SAMPLE_RATE`, with their `channels` interleaved. */
export async function analyze(chunks: AsyncIterable<Float32Array>, channels = 1): Promise<Sound> {
  const spectrometer = new Spectrometer(channels);
  for await (const chunk of chunks) spectrometer.hear(chunk);
  const { seconds, amplitudes, onsets } = spectrometer.end();
  const isSilent = peakOf(amplitudes.level) < SILENCE;
  if (isSilent) for (const series of Object.values(amplitudes)) series.fill(0);
  const least = Math.max(Number.MIN_VALUE, EMPTY_SHARE * loudestOf(amplitudes.level));
  const bands = BANDS.map((band) => [band, scaled(amplitudes[band], least)] as const);
  return {
    seconds,
    isSilent,
    bands: Object.fromEntries(bands) as Sound['bands'],
    onsets: isSilent ? NO_ONSETS : onsets,
  };
}
