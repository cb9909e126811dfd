import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wavOf } from '../../scripts/wav.js';
import { parseScene } from '../../src/node/load.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { describeAt } from '../../src/timeline/describe.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { parseRange, parseTime } from '../../src/timeline/load.js';
import { pixelsOf, sceneOf } from '../in-thread.js';
import { decodeSound, SAMPLE_RATE, scratchFolder } from '../output/videos.js';

const powerAt = (scene, seconds) => describeAt(sceneOf(scene), seconds).power;

test('a time with a plus counts from the keyframe above it', () => {
  const keyframes = [{ at: '+0.1s' }, { at: '+0.2s' }, { at: 5 }, { at: '+15f' }];
  expect(sceneOf({ keyframes }).keyframeTimes).toEqual([0.1, 0.3, 5, 5.5]);
});

test.each([
  ['chorus', 36],
  ['chorus + 2s', 38],
  ['chorus−500ms', 35.5],
  ['verse-2', 40],
  ['verse-2 - 2', 38],
  ['verse-2 - chorus', 4],
  ['half + 1e-1', 30.1],
  ['1:00', 60],
])('with markers, %s is at %d s', (time, seconds) => {
  const markers = { chorus: '36s', verse: 1, 'verse-2': 'chorus + 4s', half: '50%' };
  const scene = sceneOf({ duration: 60, markers, keyframes: [{ at: time }] });
  expect([scene.keyframeTimes[0], parseTime(time, scene)]).toEqual([seconds, seconds]);
});

test('a slip in a marker names the nearest', () => {
  const scene = { markers: { chorus: 3 }, keyframes: [{ at: 'chorsu + 1s' }] };
  expect(() => sceneOf(scene)).toThrow('unknown marker "chorsu". Did you mean "chorus"?');
});

test('with over, a value holds and then moves', () => {
  const scene = { power: 2, keyframes: [{ at: 10, over: 2, power: 6 }] };
  expect([0, 8, 9, 10].map((at) => powerAt(scene, at))).toEqual([2, 2, 4, 6]);
  const early = { power: 2, keyframes: [{ at: 1, over: 5, power: 6 }] };
  expect(powerAt(early, 0.5)).toBe(4);
});

test.each([
  ['1s-2s', 30, 59],
  ['0:01 – 100%', 30, 119],
  ['a-a + 1s', 60, 89],
  ['a - 1s-a', 30, 59],
])('the range %s has the frames that begin within it', (text, first, last) => {
  expect(parseRange(text, sceneOf({ duration: 4, markers: { a: 2 } }))).toEqual({ first, last });
});

test('a fade starts and ends on black, takes the captions with it, and is even for the eye', async () => {
  const plain = { size: '48x32', fps: 10, duration: 5, text: { a: { say: 'M', size: 0.9 } } };
  const faded = { ...plain, fade: { in: 1, out: 2 } };
  for (const at of [0, 4.9]) expect(Math.max(...(await pixelsOf(faded, at)))).toBe(0);
  expect(await pixelsOf(faded, 2)).toEqual(await pixelsOf(plain, 2));
  expect(Math.abs(Math.max(...(await pixelsOf(faded, 0.5))) - 127.5)).toBeLessThan(1.6);
});

test('a caption shows between its times, and fades within them', () => {
  const scene = sceneOf({ duration: 9, text: { a: { say: 'a', from: 2, to: 6, fade: 1 } } });
  const opacityAt = (seconds) => frameAt(scene, seconds).captions?.[0].opacity ?? 0;
  expect([1, 2, 2.25, 4, 5.5, 6, 7].map(opacityAt)).toEqual([0, 0, 0.25, 1, 0.5, 0, 0]);
});

/** A scene beside a sound of 6 s. */
function withSound(sampleAt: (seconds: number) => number, scene: object) {
  const folder = scratchFolder();
  const samples = Float64Array.from({ length: 6 * SAMPLE_RATE }, (_, n) =>
    sampleAt(n / SAMPLE_RATE),
  );
  writeFileSync(join(folder, 'a.wav'), wavOf(samples, SAMPLE_RATE));
  return { folder, scene: parseScene(JSON.stringify(scene), { file: join(folder, 'a.yaml') }) };
}

const clicks = (t) => Math.exp(-40 * ((t + 0.5) % 1)) * Math.sin(3000 * t);

test('beats counts the onsets since the clip began, and a shot hears them on the film’s clock', () => {
  const drive = { power: '2 + beats' };
  const audio = { file: 'a.wav', start: 2 };
  const { scene } = withSound(clicks, { audio, duration: 'audio', drive });
  expect(scene.duration).toBeCloseTo(4);
  expect([0.2, 1, 2, 3.9].map((at) => describeAt(scene, at).power)).toEqual([2, 3, 4, 6]);
  const shots = [{ duration: 2 }, { from: 50, duration: 2, drive }];
  expect(describeAt(withSound(clicks, { audio, shots }).scene, 3).power).toBe(5);
});

test('a param hides beats', () => {
  expect(powerAt({ params: { beats: 5 }, drive: { power: 'beats' } }, 0)).toBe(5);
});

test('the sound starts where it is told to, and fades with the picture, also in a range', async () => {
  // The amplitude is a tenth of the time in the file.
  const { folder, scene } = withSound((t) => (t / 10) * Math.sin(2000 * t), {
    size: '16x16',
    fps: 10,
    duration: 4,
    audio: { file: 'a.wav', start: 2 },
    fade: { in: 1, out: 2 },
  });
  async function amplitudes(frames, times) {
    const outputs = [join(folder, `${frames.first}.mkv`)];
    await renderScene(scene, { outputs, frames, backend: 'wasm', threads: 1 });
    const sound = decodeSound(outputs[0]);
    return times.map(
      (at) => Math.max(...sound.slice(at * SAMPLE_RATE, at * SAMPLE_RATE + 40)) / 128,
    );
  }
  const near = (values) => values.map((value) => expect.closeTo(value, 1.4));
  expect(await amplitudes({ first: 0, last: 39 }, [0, 0.5, 1.5, 3, 3.98])).toEqual(
    near([0, 0.25 / 4, 0.35, 0.5 / 4, 0]),
  );
  expect(await amplitudes({ first: 20, last: 39 }, [0.1, 1])).toEqual(
    near([0.41 * 0.95 ** 2, 0.5 / 4]),
  );
});
