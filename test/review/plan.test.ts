import { expect, test } from 'vitest';
import { fileNameOf } from '../../src/review/places.js';
import { shotsOf } from '../../src/review/chosen-frames.js';
import { sceneOf } from '../in-thread.js';

const times = (scene: object) => shotsOf(sceneOf(scene)).map(({ seconds }) => seconds);

test('the times are the ends, the keyframes and the midpoints', () => {
  expect(times({})).toEqual([0]);
  const keyframes = [
    { at: 2, power: 3 },
    { at: 3, params: { a: 1 } },
    { at: 9, power: 4 },
  ];
  expect(times({ duration: 5, keyframes })).toEqual([0, 1, 2, 2.5, 3, 4, 5]);
});

test('a scene chooses its times, size, samples and tolerance', () => {
  const review = { times: ['50%', '30f', 2], size: '20x10', samples: '5k', tolerance: '2%' };
  const scene = sceneOf({ mode: 'buddhabrot', duration: 4, review });
  const frame = {
    size: { width: 20, height: 10 },
    pictures: [{ value: { sampling: { samples: 5000 } } }],
  };
  expect(shotsOf(scene)).toMatchObject([
    { seconds: 1, frame },
    { seconds: 2, frame },
  ]);
  expect(scene.review.tolerance).toEqual({ levels: 0, pixels: 0.02 });
});

test.each([
  [{ times: [5] }, /past the end/],
  [{ times: [] }, /no time/],
  [{ times: { every: 0 } }, /longer than 0/],
  [{ times: { every: '0.0001s' } }, /40,001 frames.*10,000/],
  [{ times: { evry: 1 } }, /every/],
  [{ size: '4k' }, /at most 2,048/],
  [{ tolerance: 'grian' }, /Did you mean "grain"/],
  [{ tolerance: { levels: 300 } }, /0 to 255/],
])('review: %j is refused', (review, message) => {
  expect(() => sceneOf({ duration: 4, review })).toThrow(message);
});

test('the times may be evenly spaced, or those of all the frames', () => {
  const clip = { fps: 4, duration: 1 };
  expect(times({ ...clip, review: { times: { every: 0.5 } } })).toEqual([0, 0.5, 1]);
  expect(times({ ...clip, review: { times: { every: '3f' } } })).toEqual([0, 0.75]);
  expect(times({ ...clip, review: { times: 'all' } })).toEqual([0, 0.25, 0.5, 0.75]);
  expect(times({ review: { times: 'all' } })).toEqual([0]);
});

test('many keyframes give a spread of their times, and too many pixels are refused', () => {
  const keyframes = Array.from({ length: 200 }, (_, at) => ({ at, power: 2 }));
  expect(times({ keyframes })).toEqual(keyframes.map(({ at }) => at));
  const review = { times: 'all', size: '2000x2000' };
  expect(() => times({ duration: 10, review })).toThrow(/300 frames.*review\.size/);
});

test('each name has a folder of its own that every system accepts', () => {
  const names = ['zoom', 'my été', '..', 'a:b', 'a%3Ab', 'nul', 'end.', 'a\nb'];
  expect(names.map(fileNameOf)).toEqual([
    'zoom',
    'my été',
    '%2E%2E',
    'a%3Ab',
    'a%253Ab',
    '%6Eul',
    'end%2E',
    'a%0Ab',
  ]);
  expect(fileNameOf('?'.repeat(200)).length).toBeLessThan(100);
});
