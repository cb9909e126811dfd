import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { wavOf } from '../../scripts/wav.js';
import { loadScene } from '../../src/node/load.js';
import { analyze, SAMPLE_RATE } from '../../src/sound/analyze.js';
import { signalAt } from '../../src/sound/signals.js';
import { describeAt } from '../../src/timeline/describe.js';
import { workspace } from '../cli/command.js';

const samplesOf = (seconds: number, wave: (t: number) => number, rate = SAMPLE_RATE) =>
  Float32Array.from({ length: seconds * rate }, (_, n) => wave(n / rate));
const tone = (hertz: number, t: number) => Math.sin(2 * Math.PI * hertz * t);
const rateOf = (numerator: number) => ({ numerator, denominator: 1 });

async function* inChunks(samples: Float32Array, length = 999) {
  for (let at = 0; at < samples.length; at += length) yield samples.subarray(at, at + length);
}

const ONSETS = [0, 0.31, 0.777, 1.0, 1.4142, 1.6, 2.23, 2.71];
const CLICKS = {
  'bare clicks': (age: number) => Number(age < 0.0005),
  'short beeps': (age: number) => Number(age < 0.03) * tone(1000, age),
  'drum beats': (age: number) => Math.exp(-age / 0.04) * tone(70, age),
};
const clickTrack = (click) => (t: number) => 0.5 * click(t - ONSETS.findLast((at) => at <= t)!);

describe.each(Object.entries(CLICKS))('of %s', (_, click) => {
  test.each([24, 60])(
    'beat peaks within a frame of each at %i fps, and nowhere else',
    async (fps) => {
      const sound = await analyze(
        inChunks(samplesOf(3, (t) => clickTrack(click)(t) + 0.01 * tone(440, t))),
      );
      const beats = Array.from({ length: 3 * fps }, (_, n) =>
        signalAt(sound, 'beat', n / fps, { fps: rateOf(fps), start: 0 }),
      );
      const peaks = [...beats.keys()].filter((n) => beats[n] > (beats[n - 1] ?? 0));
      expect(peaks).toHaveLength(ONSETS.length);
      peaks.forEach((frame, n) => expect(Math.abs(frame - ONSETS[n] * fps)).toBeLessThanOrEqual(1));
      expect(Math.min(...peaks.slice(1).map((n) => beats[n]))).toBeGreaterThan(0.8);
      expect(Math.max(...beats)).toBe(1);
    },
  );
});

test.each([1, 0.01])('each band hears its own tone, scaled to a track of gain %f', async (gain) => {
  const [pitches, loudness] = [
    [80, 1000, 7000],
    [0.8, 0.2, 0.05],
  ];
  const wave = (t: number) => gain * loudness[Math.floor(t)] * tone(pitches[Math.floor(t)], t);
  const sound = await analyze(inChunks(samplesOf(3, wave)));
  const heard = (t: number) =>
    (['level', 'bass', 'mid', 'treble'] as const).map((band) =>
      signalAt(sound, band, t, { fps: rateOf(30), start: 0 }),
    );
  const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 1));
  expect([0.8, 1.8, 2.8, 9].map(heard)).toEqual([
    near(1, 1, 0, 0),
    near(0.25, 0, 1, 0),
    near(0.0625, 0, 0, 1),
    [0, 0, 0, 0],
  ]);
});

test('a band that the track lacks stays dark', async () => {
  const sound = await analyze(
    inChunks(samplesOf(2, (t) => tone(80, t) * Math.sin((Math.PI * t) / 2))),
  );
  expect(signalAt(sound, 'treble', 1, { fps: rateOf(30), start: 0 })).toBeLessThan(0.01);
});

describe('in a scene', () => {
  const SCENE =
    'size: 16x16\nfps: 10\naudio: a.wav\nduration: audio\ndrive: { color.offset: beat }\n';
  const clicks = wavOf(samplesOf(1.5, clickTrack(CLICKS['short beeps']), 48_000), 48_000);
  const load = (sound: Buffer | string, scene = SCENE) =>
    loadScene(join(workspace({ 'a.yaml': scene, 'a.wav': sound }).folder, 'a.yaml'));

  test('the clip is as long as the sound, and follows it', () => {
    const scene = load(clicks);
    expect([scene.duration, scene.frames, scene.warnings]).toEqual([1.5, 15, []]);
    const offsets = [0.9, 1, 1.1].map(
      (at) => (describeAt(scene, at) as { color: { offset: number } }).color.offset,
    );
    expect(offsets).toEqual(
      [Math.exp(-0.1 / 0.15), 1, Math.exp(-0.1 / 0.15)].map((value) => expect.closeTo(value, 1)),
    );
  });

  test('its video has the sound, and carries its length', async () => {
    const { run, folder } = workspace({ 'a.yaml': SCENE, 'a.wav': clicks });
    expect((await run('a.yaml -o a.mp4 --backend wasm')).code).toBe(0);
    expect(readFileSync(join(folder, 'a.mp4')).includes('mp4a')).toBe(true);
    await run('new again --from a.mp4');
    expect(readFileSync(join(folder, 'again.yaml'), 'utf8')).toContain('duration: 1.5s');
  });

  test('a silent one is told of', () => {
    const { warnings, sound } = load(wavOf(new Float32Array(8000), 8000));
    expect(warnings).toEqual([expect.stringMatching(/a\.yaml:3:8: warning: a\.wav is silent/)]);
    expect(sound!.onsets.seconds).toHaveLength(0);
  });

  test.each([
    [
      'no sound at all',
      'RIFF, but not really',
      /a\.yaml:3:8: a\.wav cannot be read as sound \(.+\)\. Export/,
    ],
    ['a header alone', wavOf([], 8000), /it holds no sound/],
  ])('%s is refused', (_, sound, message) => {
    expect(() => load(sound)).toThrow(message);
  });

  test('a missing one is refused, and so is a length without one', () => {
    expect(() => load(clicks, SCENE.replace('a.wav', 'b.wav'))).toThrow(
      /^[^\n]*there is no file .*b\.wav[^\n]*(\n .*)*$/,
    );
    expect(() => load(clicks, 'duration: audio')).toThrow(/this needs a sound/);
  });

  test('one that nothing listens to is not analyzed', () => {
    expect(load('no sound', 'audio: a.wav\nduration: 1').sound).toBeUndefined();
  });
});
