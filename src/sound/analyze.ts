/** Measures a whole audio track, and turns the measurements into its signals. */
import FFT from 'fft.js';
import { OnsetFinder } from './onsets.js';
import { BANDS, FULL, READINGS_A_SECOND, type Band, type Sound } from './signals.js';

export const SAMPLE_RATE = 22_050;
const HOP = SAMPLE_RATE / READINGS_A_SECOND;
/** 46 ms, which is long enough to separate bass notes from the midrange. */
const WINDOW = 1024;
const BINS = WINDOW / 2;

/** In hertz. */
const RANGES: Readonly<Record<Band, readonly [number, number]>> = {
  level: [20, Infinity],
  bass: [20, 250],
  mid: [250, 4000],
  treble: [4000, Infinity],
};

const binOf = (hertz: number): number => Math.min(BINS, Math.round((hertz * WINDOW) / SAMPLE_RATE));

/** Hann's window, scaled so that a bin's amplitude does not grow with the window's length. */
const TAPER = Float64Array.from(
  { length: WINDOW },
  (_, n) => Math.sin((Math.PI * n) / WINDOW) ** 2 / BINS,
);

interface Measured {
  readonly seconds: number;
  readonly amplitudes: Readonly<Record<Band, Float32Array>>;
  readonly onsets: Sound['onsets'];
}

const MOST_HOURS = 24;
const MOST_READINGS = MOST_HOURS * 3600 * READINGS_A_SECOND;

/**
 * Measures a stream of sound, a window at a time. It keeps the four bands' amplitudes for each window, and no
 * samples.
 */
class Spectrometer {
  private samples = 0;
  private readonly fft = new FFT(WINDOW);
  /** The samples of the current window, with the channels interleaved. */
  private readonly window: Float32Array;
  private filled: number;
  private readonly tapered = new Float64Array(2 * WINDOW);
  private readonly spectrum = new Float64Array(2 * WINDOW);
  private readonly powers = new Float64Array(BINS);
  /** Each array is sized for the longest sound, but only the pages that are written take memory. */
  private readonly series = BANDS.map((band) => ({
    from: binOf(RANGES[band][0]),
    to: binOf(RANGES[band][1]),
    amplitudes: new Float32Array(MOST_READINGS),
  }));
  private readonly onsets = new OnsetFinder(BINS);
  private count = 0;

  constructor(private readonly channels: number) {
    this.window = new Float32Array(channels * WINDOW);
    // Half a window of silence comes first, so that a reading lies in the middle of its window.
    this.filled = this.window.length / 2;
  }

  /** The channels are interleaved, and the stream may be cut anywhere. */
  hear(samples: Float32Array): void {
    this.samples += samples.length;
    this.take(samples);
  }

  end(): Measured {
    this.take(new Float32Array(this.channels * (WINDOW / 2 + HOP)));
    const named = BANDS.map((band, n) => [
      band,
      this.series[n]!.amplitudes.subarray(0, this.count),
    ]);
    return {
      seconds: this.samples / this.channels / SAMPLE_RATE,
      amplitudes: Object.fromEntries(named) as Measured['amplitudes'],
      onsets: this.onsets.end(),
    };
  }

  private take(samples: Float32Array): void {
    const { window } = this;
    const hop = this.channels * HOP;
    for (let at = 0; at < samples.length;) {
      const part = samples.subarray(at, at + window.length - this.filled);
      window.set(part, this.filled);
      at += part.length;
      this.filled += part.length;
      if (this.filled < window.length) return;
      this.measure();
      window.copyWithin(0, hop);
      this.filled -= hop;
    }
  }

  private measure(): void {
    const { window, powers, series, count } = this;
    if (count === MOST_READINGS) throw new Error(`it is over ${MOST_HOURS} hours long. Cut it`);
    this.findPowers();
    // A sample that is NaN or infinite spoils every bin, so testing one bin is enough.
    if (!Number.isFinite(powers[1])) {
      window.set(window.map((sample) => (Number.isFinite(sample) ? sample : 0)));
      this.findPowers();
    }
    for (const { from, to, amplitudes } of series) {
      let power = 0;
      for (let bin = from; bin < to; bin++) power += powers[bin]!;
      amplitudes[count] = Math.sqrt(power);
    }
    this.onsets.hear(powers, series[BANDS.indexOf('level')]!.amplitudes[count]!);
    this.count++;
  }

  /**
   * Adds the channels' powers. Adding their samples instead would cancel sounds whose phases are opposite.
   */
  private findPowers(): void {
    const { channels } = this;
    this.powers.fill(0);
    for (let channel = 0; channel + 1 < channels; channel += 2) this.addPair(channel);
    if (channels % 2 === 1) this.addSingle(channels - 1);
  }

  private addSingle(channel: number): void {
    const { channels, window, tapered, spectrum } = this;
    for (let n = 0; n < WINDOW; n++) tapered[n] = window[n * channels + channel]! * TAPER[n]!;
    this.fft.realTransform(spectrum, tapered);
    this.addPowers(1, 1);
  }

  /** One transform serves two channels: for z = a + ib, |A(k)|² + |B(k)|² = (|Z(k)|² + |Z(−k)|²) / 2. */
  private addPair(first: number): void {
    const { channels, window, tapered, spectrum } = this;
    for (let n = 0; n < WINDOW; n++) {
      tapered[2 * n] = window[n * channels + first]! * TAPER[n]!;
      tapered[2 * n + 1] = window[n * channels + first + 1]! * TAPER[n]!;
    }
    this.fft.transform(spectrum, tapered);
    this.addPowers(1, 0.5);
    this.addPowers(-1, 0.5);
  }

  /** Adds a share of the spectrum's positive frequencies, or with a `sign` of −1 its negative ones. */
  private addPowers(sign: number, share: number): void {
    const { spectrum, powers } = this;
    for (let bin = 1; bin < BINS; bin++) {
      const at = 2 * ((sign * bin) & (WINDOW - 1));
      const re = spectrum[at]!;
      const im = spectrum[at + 1]!;
      powers[bin]! += share * (re * re + im * im);
    }
  }
}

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
export async function analyze(
  chunks: AsyncIterable<Float32Array> | Iterable<Float32Array>,
  channels = 1,
): Promise<Sound> {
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
