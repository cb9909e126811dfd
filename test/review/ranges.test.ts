import fc from 'fast-check';
import { expect, test } from 'vitest';
import { differencesBetween } from '../../src/review/ranges.js';
import { frameAt, timeOfFrame } from '../../src/timeline/frame-at.js';
import { runs } from '../fuzz/runs.js';
import { sceneOf } from '../in-thread.js';

const between = (before: object | string, after: object | string) =>
  differencesBetween(sceneOf(before), sceneOf(after));

const CLIP = { fps: 10, duration: 6 };
const zoom = (ease?: string) => ({ ...CLIP, keyframes: [{ at: 6, view: { zoom: 100 }, ease }] });

test('another ease changes all but the ends, and most where the two curves are furthest apart', async () => {
  const { ranges, peaks } = await between(zoom('linear'), zoom('in'));
  expect(ranges).toEqual([{ from: 0.1, to: 5.9, keys: ['view.zoom'] }]);
  // The ease is t², which lags t by most at t = ½.
  expect(peaks).toEqual([3]);
});

test('in a long clip, a change of the camera is placed to the frame', async () => {
  const clip = (zoom: number) => ({
    duration: 600,
    keyframes: [
      { at: 100, view: { zoom: 10 }, ease: 'linear' },
      { at: '7000f', view: { zoom: 20 }, ease: 'linear' },
      { at: '7001f', view: { zoom }, ease: 'hold' },
      { at: '7002f', view: { zoom: 20 }, ease: 'hold' },
      { at: 400, view: { zoom: 30 }, ease: 'linear' },
      { at: 500, view: { zoom }, ease: 'linear' },
      { at: 550, view: { zoom: 50 }, ease: 'linear' },
    ],
  });
  const { ranges, peaks } = await between(clip(20), clip(40));
  const frames = (...times: number[]) => times.map((time) => Math.round(30 * time));
  expect(ranges.map(({ from, to }) => frames(from, to))).toEqual([
    [7001, 7001],
    [12_001, 16_499],
  ]);
  expect(frames(...peaks).sort((a, b) => a - b)).toEqual([7001, 15_000]);
});

test('a flash of one frame is found, also within a small change of every frame', async () => {
  const flash = 'clamp(1 - 100*abs(t - 4.3), 0, 1)';
  expect(await between(CLIP, { ...CLIP, drive: { 'color.offset': flash } })).toMatchObject({
    ranges: [{ from: 4.3, to: 4.3, keys: ['color.offset'] }],
    peaks: [4.3],
  });
  const both = await between(CLIP, { ...CLIP, drive: { 'color.offset': `0.01 + ${flash}` } });
  expect(both).toMatchObject({ ranges: [{ from: 0, to: 5.9 }], peaks: [4.3] });
});

/** A value that holds until 2 s, is another at 3 s, and is back at 4 s. */
const bump = (usual: object, other: object, top = {}) => [
  { ...CLIP, ...top, ...usual },
  {
    ...CLIP,
    ...top,
    ...usual,
    keyframes: [
      { at: 2, ...usual },
      { at: 3, ...other },
      { at: 4, ...usual },
    ],
  },
];
const layer = (opacity: number) => ({ color: { layers: { a: { by: 'stripes', opacity } } } });
const DEEP = (last: number) => ({ view: { center: `0.${'1'.repeat(400)}${last}`, zoom: '1e400' } });

test.each([
  ['color.palette', bump({ color: { palette: 'ember' } }, { color: { palette: 'gray' } })],
  ['color.by', bump({ color: { by: 'smooth' } }, { color: { by: 'distance' } })],
  ['julia', bump({ julia: 'none' }, { julia: 0.3 })],
  [
    'params.a',
    bump({ params: { a: 1 } }, { params: { a: `1.${'0'.repeat(30)}1` } }, { map: 'z^2 + a*c' }),
  ],
  ['view.center', bump(DEEP(1), DEEP(2))],
  ['color.layers', bump(layer(0.5), layer(1))],
  [
    'text',
    bump({ text: { a: { say: 'Hi', opacity: 0 } } }, { text: { a: { say: 'Hi', opacity: 1 } } }),
  ],
  [
    'sampling.samples',
    bump({ sampling: { samples: '9M' } }, { sampling: { samples: '5M' } }, { mode: 'buddhabrot' }),
  ],
])('a passing change of %s is placed in time', async (key, [before, after]) => {
  const { ranges, peaks } = await between(before, after);
  expect(ranges).toEqual([{ from: 2.1, to: 3.9, keys: [key] }]);
  expect(peaks[0]).toBe(3);
});

test.each([
  [
    'comments and layout',
    'duration: 2s\nview: { zoom: 1000 }',
    '# Mine\nview:\n  zoom: 1e3 # deep\nduration: 60f',
  ],
  ['spaces in a formula', 'duration: 1\nmap: z^3+c*z+c', 'duration: 1\nmap: z^3 + c*z + c'],
  [
    'a default that is written out',
    'duration: 1',
    'duration: 1\npower: 2\ncolor: { palette: nightfall }',
  ],
  ['a key that the mode does not read', 'duration: 1', 'duration: 1\nsampling: { seed: 5 }'],
  [
    'a drive that gives the same values',
    'duration: 1\npower: 3',
    'duration: 1\npower: 3\ndrive: { power: value + 0*t }',
  ],
])('an edit to %s alone is no change', async (_, before, after) => {
  expect(await between(before, after)).toMatchObject({ ranges: [], peaks: [] });
});

test('stating the limit that auto starts from is a change, since auto may rise', async () => {
  const view = { zoom: 1 };
  const { ranges } = await between({ view }, { view, iterations: 1000 });
  expect(ranges).toEqual([{ from: 0, to: 0, keys: ['iterations'] }]);
});

const keyframe = fc.record(
  {
    ease: fc.constantFrom('linear', 'smooth', 'hold', 'in-out'),
    power: fc.constantFrom(2, 3),
    julia: fc.constantFrom('none', 0.3, '0.1i'),
    map: fc.constantFrom('mandelbrot', 'tricorn'),
    view: fc.record(
      {
        zoom: fc.constantFrom(1, 50),
        center: fc.constantFrom(0, -1),
        rotate: fc.constantFrom(0, 9),
      },
      { requiredKeys: [] },
    ),
    color: fc.record(
      { by: fc.constantFrom('smooth', 'stripes'), palette: fc.constantFrom('ember', 'gray') },
      { requiredKeys: [] },
    ),
  },
  { requiredKeys: [] },
);

/** Two eases that are the same curve may round a blend's weights differently. */
const picturesAt = (scene, time: number) =>
  JSON.stringify(frameAt(scene, time).pictures, (key, value) =>
    key === 'weight' ? value.toFixed(9) : value,
  );

test('every frame whose pictures differ lies in a range', async () => {
  const sceneWith = (frames: object[]) =>
    sceneOf({ fps: 4, duration: 5, keyframes: frames.map((own, n) => ({ at: n + 1, ...own })) });
  const edits = fc.tuple(fc.array(keyframe, { minLength: 4, maxLength: 4 }), fc.nat(3), keyframe);
  const covers = async ([frames, at, edit]) => {
    const [before, after] = [frames, frames.with(at, { ...frames[at], ...edit })].map(sceneWith);
    const { ranges } = await differencesBetween(before, after);
    for (let index = 0; index < after.frames; index++) {
      const time = timeOfFrame(after, index);
      if (!ranges.some(({ from, to }) => from <= time && time <= to))
        expect(picturesAt(after, time)).toEqual(picturesAt(before, time));
    }
  };
  await fc.assert(fc.asyncProperty(edits, covers), runs(60));
});
