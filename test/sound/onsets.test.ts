import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyze, SAMPLE_RATE } from '../../src/sound/analyze.js';
import { BANDS, signalAt } from '../../src/sound/signals.js';

type Wave = (t: number) => number;

const samplesOf = (seconds: number, wave: Wave) =>
  Float32Array.from({ length: seconds * SAMPLE_RATE }, (_, n) => wave(n / SAMPLE_RATE));

async function* once(samples: Float32Array) {
  yield samples;
}

/** A note whose pitch may move. It must be sampled in order. */
function voice(hertz: Wave, harmonics: number): Wave {
  let phase = 0;
  return (t) => {
    phase += (2 * Math.PI * hertz(t)) / SAMPLE_RATE;
    let sum = 0;
    for (let k = 1; k <= harmonics; k++) sum += Math.sin(k * phase) / k;
    return 0.2 * sum;
  };
}

/** White, or with a `memory` near 1 brown. */
function noise(memory: number): Wave {
  let [state, value] = [1, 0];
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    return (value = memory * value + (0.2 * Math.sqrt(1 - memory ** 2) * state) / 2 ** 31);
  };
}

const mix =
  (...waves: Wave[]): Wave =>
  (t) =>
    waves.reduce((sum, wave) => sum + wave(t), 0);
const shaped =
  (wave: Wave, gain: Wave): Wave =>
  (t) =>
    gain(t) * wave(t);
const above = (hertz: number, semitones: number) => hertz * 2 ** (semitones / 12);
const steady = (hertz: number, harmonics: number) => voice(() => hertz, harmonics);
const vibrato = (hertz: number, rate: number, semitones: number) =>
  voice((t) => above(hertz, semitones * Math.sin(2 * Math.PI * rate * t)), 8);
const tremolo = (wave: Wave, rate: number, depth: number) =>
  shaped(wave, (t) => 1 - depth * Math.sin(Math.PI * rate * t) ** 2);
const chord = (root: number, steps: number[], harmonics: number) =>
  mix(...steps.map((step) => steady(above(root, step), harmonics)));

async function expectOnsets(samples: Float32Array, expected: number[], slack: number) {
  const { seconds } = (await analyze(once(samples))).onsets;
  expect(seconds, seconds.join(' ')).toHaveLength(expected.length);
  seconds.forEach((time, n) => expect(Math.abs(time - expected[n])).toBeLessThan(slack));
}

test.each<[string, Wave]>([
  ['a sine', steady(440, 1)],
  ['a low sine', steady(31, 1)],
  ['a bass note', steady(55, 8)],
  ['the lowest sawtooth', steady(27.5, 40)],
  ['a slow vibrato', vibrato(220, 4, 0.3)],
  ['a wide vibrato', vibrato(587, 6, 1)],
  ['a deep tremolo', tremolo(steady(440, 1), 5, 0.8)],
  ['a fast tremolo with vibrato', tremolo(vibrato(330, 6, 0.5), 9, 0.5)],
  ['a chord', chord(262, [0, 4, 7], 8)],
  ['a low chord of sines', chord(65.4, [0, 3, 7, 10], 1)],
  ['a detuned unison', chord(220, [-0.1, 0, 0.09], 12)],
  ['white noise', noise(0)],
  ['brown noise', noise(0.99)],
  [
    'a note that fades in and out',
    shaped(steady(392, 1), (t) => Math.min(1, 10 * t, 10 * (2.5 - t))),
  ],
])('%s has one onset, and none where it ends', async (_, wave) => {
  const held = (t: number) => (t >= 0.2 && t < 2.7 ? wave(t - 0.2) : 0);
  await expectOnsets(samplesOf(3, held), [0.2], 0.03);
});

const MELODY = [0, 1, 3, 2, 0, 5];
const melody = (root: number, harmonics: number, wobble = 0) =>
  voice((t) => above(root, MELODY[Math.floor(t / 0.4)] + wobble * Math.sin(35 * t)), harmonics);
const struck = (wave: Wave, period: number, decay: number) =>
  shaped(wave, (t) => Math.exp(-(t % period) / decay));
const SWELL_SECONDS = 0.06;
const swell = (t: number) => Math.min(1, (t % 0.4) / SWELL_SECONDS, (0.4 - (t % 0.4)) / 0.1);

test.each<[string, number, Wave]>([
  ['legato sines', 0.4, melody(440, 1)],
  ['a low legato line', 0.4, melody(110, 8)],
  ['legato with vibrato', 0.4, melody(330, 8, 0.2)],
  ['soft notes', 0.4, shaped(melody(330, 1), swell)],
  [
    'loud and faint notes',
    0.4,
    shaped(melody(330, 3), (t) => swell(t) * (t % 0.8 < 0.4 ? 1 : 0.05)),
  ],
  [
    'soft notes over a drone',
    0.4,
    mix(
      steady(110, 8),
      shaped(melody(1000, 3), (t) => swell(t) / 3),
    ),
  ],
  ['one note, struck again and again', 0.2, struck(steady(330, 8), 0.2, 0.2)],
  ['one note, with short rests', 0.2, shaped(steady(330, 1), (t) => Number(t % 0.2 < 0.15))],
  ['sixteenths on a snare', 0.12, struck(noise(0), 0.12, 0.05)],
  [
    'faint cymbals over a drone',
    0.24,
    mix(
      steady(110, 8),
      shaped(struck(noise(-0.7), 0.24, 0.02), () => 0.2),
    ),
  ],
  [
    'drums in noise',
    0.3,
    mix(
      shaped(noise(0.9), () => 0.1),
      struck(steady(70, 1), 0.3, 0.05),
    ),
  ],
])('each onset of %s is found', async (_, period, wave) => {
  const expected = Array.from({ length: Math.round(2.4 / period) }, (_, n) => n * period);
  await expectOnsets(samplesOf(2.39, wave), expected, SWELL_SECONDS);
});

test('the shipped tune has an onset on each eighth', async () => {
  const bytes = readFileSync('scenes/tune.wav');
  const samples = samplesOf(
    8,
    (t) => bytes.readInt16LE(44 + 2 * Math.round(t * SAMPLE_RATE)) / 2 ** 15,
  );
  await expectOnsets(
    samples,
    Array.from({ length: 32 }, (_, n) => n / 4),
    0.016,
  );
});

const interleaved = (channels: Float32Array[]) =>
  Float32Array.from(
    { length: channels.length * channels[0].length },
    (_, n) => channels[n % channels.length][Math.floor(n / channels.length)],
  );

test.each([[[1, -1]], [[0, 0, 1]], [[0.6, -0.2, 0, -0.4, 0]]])(
  'channels with the gains %j have the signals of one',
  async (gains) => {
    const one = samplesOf(1, struck(mix(melody(110, 8), noise(0)), 0.25, 0.1));
    const several = interleaved(gains.map((gain) => one.map((sample) => gain * sample)));
    const [expected, got] = [await analyze(once(one)), await analyze(once(several), gains.length)];
    expect([got.seconds, got.onsets.seconds]).toEqual([1, expected.onsets.seconds]);
    for (const band of BANDS)
      got.bands[band].forEach((value, n) =>
        expect(Math.abs(value - expected.bands[band][n])).toBeLessThan(10),
      );
  },
);

test('a second channel of equal power raises the level by the root of two', async () => {
  const left = samplesOf(2, steady(440, 1));
  const right = left.map((sample, n) => (n < SAMPLE_RATE ? 0 : -sample));
  const sound = await analyze(once(interleaved([left, right])), 2);
  const levelAt = (t: number) =>
    signalAt(sound, 'level', t, { fps: { numerator: 30, denominator: 1 }, start: 0 });
  expect(levelAt(1.5) / levelAt(0.5)).toBeCloseTo(Math.SQRT2, 2);
});

test('a sample that is not a number counts as silence', async () => {
  const clean = samplesOf(1, struck(steady(330, 3), 0.25, 0.05)).fill(0, 5000, 5002);
  const spoiled = clean.slice().fill(NaN, 5000, 5001).fill(Infinity, 5001, 5002);
  expect(await analyze(once(spoiled))).toEqual(await analyze(once(clean)));
});
