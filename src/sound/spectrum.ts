/** Measures a stream of sound, a window at a time. It keeps five numbers of each window, and no samples. */
import FFT from 'fft.js';
import { BANDS, READINGS_A_SECOND, type Band } from './signals.js';

export const SAMPLE_RATE = 22_050;
const HOP = SAMPLE_RATE / READINGS_A_SECOND;
/** 46 ms, which tells a bass note from the middle. */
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

const HANN = Float64Array.from({ length: WINDOW }, (_, n) => Math.sin((Math.PI * n) / WINDOW) ** 2);
/** High bins are many, and would let a cymbal outweigh a drum. */
const FLUX_WEIGHTS = Float64Array.from({ length: BINS }, (_, bin) => 1 / Math.sqrt(bin + 1));

/** The amplitude in each band, and the spectral flux: how much the spectrum has risen since the last reading. */
export type Measured = Readonly<Record<Band | 'flux', Float32Array>>;

const MOST_HOURS = 24;
const MOST_READINGS = MOST_HOURS * 3600 * READINGS_A_SECOND;

const SERIES = [...BANDS, 'flux'] as const;

export class Spectrometer {
  samples = 0;
  private readonly fft = new FFT(WINDOW);
  /** Half a window of silence comes first, so that a reading lies in the middle of its window. */
  private readonly window = new Float32Array(WINDOW);
  private filled = WINDOW / 2;
  private readonly tapered = new Float64Array(WINDOW);
  private readonly spectrum = new Float64Array(2 * WINDOW);
  private readonly powers = new Float64Array(BINS);
  private readonly roots = new Float64Array(BINS);
  /** Only the pages that are written take memory. */
  private readonly series = SERIES.map(() => new Float32Array(MOST_READINGS));
  private count = 0;

  hear(samples: Float32Array): void {
    this.samples += samples.length;
    this.take(samples);
  }

  end(): Measured {
    this.take(new Float32Array(WINDOW / 2 + HOP));
    const named = SERIES.map((name, n) => [name, this.series[n]!.subarray(0, this.count)]);
    return Object.fromEntries(named) as Measured;
  }

  private take(samples: Float32Array): void {
    for (const sample of samples) {
      this.window[this.filled++] = Number.isFinite(sample) ? sample : 0;
      if (this.filled < WINDOW) continue;
      this.record(this.measure());
      this.window.copyWithin(0, HOP);
      this.filled -= HOP;
    }
  }

  private measure(): number[] {
    const { tapered, spectrum, powers, roots, window } = this;
    for (let n = 0; n < WINDOW; n++) tapered[n] = window[n]! * HANN[n]!;
    this.fft.realTransform(spectrum, tapered);
    let flux = 0;
    for (let bin = 1; bin < BINS; bin++) {
      const [re, im] = [spectrum[2 * bin]!, spectrum[2 * bin + 1]!];
      powers[bin] = (re * re + im * im) / BINS ** 2;
      // A root evens out loud and quiet notes as a logarithm would, but needs no level of reference.
      const root = Math.sqrt(Math.sqrt(powers[bin]!));
      flux += FLUX_WEIGHTS[bin]! * Math.max(0, root - roots[bin]!);
      roots[bin] = root;
    }
    const amplitudes = BANDS.map((band) => {
      const [from, to] = [binOf(RANGES[band][0]), binOf(RANGES[band][1])];
      let power = 0;
      for (let bin = from; bin < to; bin++) power += powers[bin]!;
      return Math.sqrt(power);
    });
    return [...amplitudes, flux];
  }

  private record(reading: readonly number[]): void {
    if (this.count === MOST_READINGS)
      throw new Error(`it is over ${MOST_HOURS} hours long. Cut it`);
    reading.forEach((value, n) => (this.series[n]![this.count] = value));
    this.count++;
  }
}
