/** Floats, symmetry and series spare work. None may change the picture. */
import { describe, expect, test } from 'vitest';
import { selectTimes } from '../../src/clip/selection.js';
import { deepSampler } from '../../src/escape/deep/deep-sampler.js';
import { requestOf } from '../../src/escape/deep/request.js';
import { methodOf, tailPrecision } from '../../src/escape/method.js';
import { cpuSampler } from '../../src/escape/sampling/cpu-sampler.js';
import { mirrorOf } from '../../src/escape/sampling/mirror.js';
import { pixelCenters } from '../../src/escape/sampling/sample-points.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { channelOf } from '../../src/kernel/measures/measurer.js';
import { renderFrames } from '../../src/clip/frames.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { numbersOf, pixelsOf, runner, sceneOf } from '../in-thread.js';
import * as plain from '../plain.js';

const processor = new CpuProcessor(await wasmCompiler());
const SIDE = 48;
const SPIRAL = '-0.77568376800905379746948350393474104 + 0.13646736829469012473327440961784876i';

function subjectOf(values) {
  const { pictures, size } = frameAt(sceneOf({ size: `${SIDE}x${SIDE}`, ...values }), 0);
  return { picture: pictures[0].value, size };
}

/** Counts and slopes at the pixels' centers, which are one patch if `asPatch`. */
async function measureWith(sample, size, asPatch) {
  const centers = pixelCenters(processor, size, { top: 0, rows: SIDE, columns: SIDE });
  const patches = {
    length: centers.count,
    columns: SIDE,
    circleOf: () => ({ u: 0, v: 0, radius: SIDE / Math.SQRT2 }),
  };
  let result;
  await sample(asPatch ? { ...centers, patches } : centers, [[0, 0]], (field) => {
    result = {
      counts: [...channelOf(field, 0)],
      slopes: [...channelOf(field, 1)].map((u, n) => [u, channelOf(field, 2)[n]]),
    };
  });
  return result;
}

function measure(values, precision, asPatch = false) {
  const { picture, size } = subjectOf(values);
  return measureWith(cpuSampler(processor, picture, size, precision), size, asPatch);
}

/** The share of the points whose smooth count and slope agree, but for those in the set's fringe. */
function agreement(ours, theirs) {
  const agrees = (count, n) =>
    count === Infinity
      ? theirs.counts[n] === Infinity
      : Math.abs(count - theirs.counts[n]) < 0.05 &&
        Math.hypot(...plain.sub(ours.slopes[n], theirs.slopes[n])) <
          0.1 * Math.hypot(...theirs.slopes[n]);
  const isClear = (n) => theirs.counts[n] === Infinity || Math.hypot(...theirs.slopes[n]) < 1;
  const clear = [...ours.counts.keys()].filter(isClear);
  expect(clear.length).toBeGreaterThan(500);
  return clear.filter((n) => agrees(ours.counts[n], n)).length / clear.length;
}

const shaded = { color: { shade: 1 }, iterations: 400 };

describe('floats', () => {
  test.each([
    ['the whole set', {}],
    ['a valley', { view: { center: [-0.75, 0.15], zoom: 20 } }],
    ['a Julia set', { julia: [-0.8, 0.2] }],
    ['a filled Julia set', { julia: [-0.12, 0.75] }],
    ['a fractional power', { power: 2.7 }],
    ['a power whose escape has a square past any float', { power: 11 }],
    ['lambda', { map: 'lambda' }],
  ])('agree with doubles on %s', async (_, values) => {
    const scene = { ...shaded, ...values };
    const { picture, size } = subjectOf(scene);
    expect(methodOf(picture, size)).toBe('floats');
    expect(
      agreement(await measure(scene, 'single'), await measure(scene, 'double')),
    ).toBeGreaterThan(0.99);
  });

  test.each([
    ['fine pixels', { view: { zoom: 1e5 } }],
    ['long orbits', { iterations: 1e5 }],
    ['a Julia set beside the cusp', { julia: 0.250001 }],
    ['a Julia set that holds its critical point', { power: 8, julia: -(2 ** (1 / 7)) }],
    ['a wide bailout', { bailout: 1e20 }],
    ['a high power', { power: 30 }],
    ['a negative power', { power: -2 }],
    ['a transcendental map', { map: 'c*sin(z)' }],
    ['a tiny coefficient', { map: 'z^2 + c + 1e-30*z^3' }],
    ['the relief of a folded map', { map: 'burning-ship', ...shaded }],
  ])('are not used for %s', (_, values) => {
    const { picture, size } = subjectOf(values);
    expect(methodOf(picture, size)).not.toBe('floats');
  });

  test('never give the numbers', async () => {
    const numbers = await numbersOf({ size: '16x16' });
    expect(numbers.filter((value) => Math.fround(value) !== value).length).toBeGreaterThan(100);
  });
});

describe('a series', () => {
  test.each([
    ['beside a spiral', { view: { center: [-0.7771369, 0.1377807], zoom: 1e7 } }],
    ['on a filament', { view: { center: 'i', zoom: 1e8 } }],
    ['across a miniature set', { view: { center: -1.9963761377111937, zoom: 5e5 } }],
    [
      'inside a miniature set, up to its edge',
      { view: { center: -1.9963761377111937, zoom: 3e6 } },
    ],
    ['inside a bulb', { view: { center: [-0.12, 0.75], zoom: 1e4 } }],
    ['at the edge of a bulb', { view: { center: [-0.1225, 0.8393], zoom: 3e3 } }],
    [
      'in a cubic Julia set',
      { power: 3, julia: [0.4, 0.002], view: { center: [0.9, 0.1], zoom: 1e3 } },
    ],
  ])('agrees with whole orbits %s', async (_, values) => {
    const scene = { ...shaded, iterations: 3000, ...values };
    expect(
      agreement(await measure(scene, 'double', true), await measure(scene, 'double')),
    ).toBeGreaterThan(0.97);
  });

  test.each([
    ['beside a cusp, where floats would misplace c', { re: 0.25005, im: 0 }, 2 ** -3, 'double'],
    ['in the open', { re: 0, im: 1 }, 2 ** -3, 'single'],
    ['while its orbits are close', { re: 0, im: 1 }, 2 ** -12, 'double'],
    ['while they are too close for doubles', { re: 0, im: 1 }, 2 ** -30, undefined],
  ])('hands over to a precision that suffices %s', (_, point, spread, precision) => {
    expect(tailPrecision(subjectOf({}).picture)(point, spread)).toBe(precision);
  });

  test.each([
    ['1e25', SPIRAL],
    ['1e250', 'i'],
  ])('agrees with perturbation at zoom %s', async (zoom, center) => {
    const { picture, size } = subjectOf({ ...shaded, iterations: 20_000, view: { center, zoom } });
    const reference = await runner.run({ kind: 'reference', ...requestOf(picture, size) });
    const [series, whole] = [true, false].map(
      (asPatch) => () =>
        measureWith(
          deepSampler(processor, picture, size, reference, { patches: { reach: SIDE } }),
          size,
          asPatch,
        ),
    );
    const [ours, theirs] = [await series(), await whole()];
    expect(agreement(ours, theirs)).toBeGreaterThan(0.99);
    expect(ours.counts).not.toEqual(theirs.counts);
  });

  test('counts the steps that it skips', async () => {
    const [center, zoom] = [[-0.74995, 0.02], 1e6];
    const scene = {
      view: { center, zoom },
      iterations: 3000,
      bailout: 4,
      color: { by: 'iterations' },
    };
    const expected = plain
      .pixelCenters(SIDE, SIDE, center, zoom)
      .map((c) => plain.escapeCount(plain.quadratic, [0, 0], c, 3000, 4));
    expect(Math.min(...expected)).toBeGreaterThan(100);
    expect(
      plain.shareEqual((await measure(scene, 'double', true)).counts, expected),
    ).toBeGreaterThan(0.99);
  });
});

describe('symmetry', () => {
  // Off the axis by far less than doubles can tell at this zoom, but no longer symmetric to the planner.
  const nudged = ({ view, ...scene }) => ({
    ...scene,
    view: { ...view, center: [view.center, 1e-30] },
  });

  test.each([
    ['rows', [1, -1], { view: { center: -0.6 } }],
    ['rows of an odd height', [1, -1], { size: '41x37', view: { center: -0.6, rotate: 180 } }],
    [
      'rows whose half is odd',
      [1, -1],
      { size: '40x38', power: 2.5, view: { center: 0, flip: true } },
    ],
    ['columns', [-1, 1], { size: '41x37', view: { center: -0.6, rotate: 90 } }],
    ['a turned Julia set', [-1, -1], { julia: [-0.8, 0.2], view: { center: 0, rotate: 20 } }],
    ['a real Julia set of an odd power', [1, -1], { julia: 0.4, power: 3, view: { center: 0 } }],
  ])('reflects %s, and leaves the light where it was', async (_, mirror, values) => {
    const scene = { size: '40x36', antialias: 2, iterations: 60, color: { shade: 1 }, ...values };
    expect([scene, nudged(scene)].map((each) => mirrorOf(subjectOf(each).picture))).toEqual([
      mirror,
      undefined,
    ]);
    expect(
      plain.meanSquaredError(await pixelsOf(scene), await pixelsOf(nudged(scene))),
    ).toBeLessThan(0.05);
  });

  test.each([
    ['the Burning Ship', { map: 'burning-ship', view: { center: 0 } }],
    ['a tilted view', { view: { rotate: 30 } }],
    ['a complex parameter', { map: 'z^2 + a*z + c', params: { a: [0, 1] } }],
    ['a complex z0', { z0: [0, 0.1] }],
    ['a Julia set of an odd power', { julia: [0.4, 0.3], power: 3 }],
    ['a Julia set of a map with an odd part', { julia: [0.4, 0.3], map: 'z^2 + z + c' }],
    ['a Julia set of a fractional power', { julia: [0.4, 0.3], power: 2.5 }],
  ])('is not assumed of %s', (_, values) => {
    expect(mirrorOf(subjectOf(values).picture)).toBeUndefined();
  });

  test.each(['64x70', '63x69'])(
    'gives the same bytes at %s however the frame is cut',
    async (size) => {
      const scene = sceneOf({ size, julia: [-0.8, 0.2], color: { shade: 1 } });
      const formats = size === '64x70' ? ['rgb8', 'yuv420'] : ['rgb8'];
      const cutFor = async (count) =>
        (
          await renderFrames(
            { ...selectTimes(scene, Array(count).fill(0)), formats },
            runner,
          ).next()
        ).value;
      expect(await cutFor(1)).toEqual(await cutFor(16));
    },
  );
});

test.each([
  [false, 2 ** -10],
  [true, 2 ** -7],
])(
  'an average that skips early steps keeps its tolerance, with isNoisy %s',
  async (isNoisy, tolerance) => {
    const values = { view: { center: SPIRAL, zoom: 1e8 }, color: { by: 'stripes' } };
    const { picture, size } = subjectOf(values);
    const exact = await numbersOf({ size: `${SIDE}x${SIDE}`, ...values });
    const centers = pixelCenters(processor, size, { top: 0, rows: SIDE, columns: SIDE });
    let errors: number[] = [];
    await cpuSampler(
      processor,
      picture,
      size,
      'double',
    )({ ...centers, isNoisy }, [[0, 0]], (field) => {
      errors = [...channelOf(field, 1)].map((average, n) => Math.abs(average - exact[n]));
    });
    const worst = Math.max(...errors.filter(Number.isFinite));
    expect(worst).toBeLessThan(tolerance);
    expect(worst).toBeGreaterThan(tolerance / 64);
  },
);
