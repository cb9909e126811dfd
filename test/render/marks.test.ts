import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderOne } from '../../src/clip/frames.js';
import { selectTimes } from '../../src/clip/selection.js';
import { bulbCenter } from '../../src/formula/bulb.js';
import { parseScene } from '../../src/node/load.js';
import { placeLabels, shapesOf } from '../../src/overlay/marks.js';
import { curvePaths, orbitPath, Screen } from '../../src/overlay/paths.js';
import { rayAt } from '../../src/overlay/ray.js';
import { scaleOf } from '../../src/overlay/ticks.js';
import { describeAt } from '../../src/timeline/describe.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { numbersOf, pixelsOf, render, runner, sceneOf } from '../in-thread.js';
import { scratchFolder } from '../output/videos.js';
import { add, mul, polar, quadratic, scale, sub, type C } from '../plain.js';

const BLACK = { iterations: 1, color: { by: 'binary', palette: ['black', 'black'] } };
const apart = ([a, b]: C, { re, im }) => Math.hypot(a - Number(re), b - Number(im));
const onCardioid = (turns: number): C => {
  const m = polar(1, 2 * Math.PI * turns);
  return sub(scale(m, 0.5), scale(mul(m, m), 0.25));
};

function screenOf(scene) {
  const { drawing, size } = frameAt(sceneOf(scene), 0);
  return new Screen(drawing, size);
}

describe('bulbs', () => {
  test('1/3 is the rabbit', () => {
    expect(
      apart(
        [-0.1225611668766537, 0.7448617666197442],
        bulbCenter({ numerator: 1, denominator: 3 }, 20),
      ),
    ).toBeLessThan(2e-16);
  });

  test('each p/q has the period q, and lies beside its root', () => {
    const gcd = (a, b) => (b ? gcd(b, a % b) : a);
    for (const q of [2, 3, 4, 5, 7, 12, 31, 100, 1000])
      for (const p of [1, 2, 3, 5, 49, 499, q - 1].filter((p) => p < q && gcd(p, q) === 1)) {
        const center = bulbCenter({ numerator: p, denominator: q }, 20);
        const c: C = [Number(center.re), Number(center.im)];
        let z: C = [0, 0];
        const sizes = Array.from({ length: q }, () => Math.hypot(...(z = quadratic(z, c))));
        expect(sizes.findIndex((size) => size < 1e-5)).toBe(q - 1);
        const radius = Math.sin((Math.PI * p) / q) / q ** 2;
        expect(apart(onCardioid(p / q), center) / radius).toBeCloseTo(1, 0.4);
      }
  });

  test('a center has as many digits as the view needs', () => {
    const { center } = describeAt(
      sceneOf({ view: { center: 'bulb(1/3)', zoom: '1e1000' } }),
      0,
    ).view;
    const unit = 10n ** 1100n;
    const [re, im] = /^(-?[\d.]+)\+([\d.]+)i$/
      .exec(center)
      .slice(1)
      .map((part) => {
        const [whole, fraction] = part.split('.');
        return BigInt(whole + fraction.padEnd(1100, '0'));
      });
    let [x, y] = [re, im];
    for (let n = 0; n < 2; n++) [x, y] = [(x * x - y * y) / unit + re, (2n * x * y) / unit + im];
    expect(x * x + y * y).toBeLessThan(10n ** 180n);
  });
});

test.each<[number, C, number]>([
  [1 / 6, [0, 1], 1e-12],
  [1 / 2, [-2, 0], 1e-12],
  [0, [0.25, 0], 1e-7],
  [1 / 3, [-0.75, 0], 1e-7],
  [3 / 7, [-1.75, 0], 1e-7],
  [2 / 5, [-1.25, 0], 1e-7],
  [1 / 7, onCardioid(1 / 3), 1e-7],
  [2 / 7, onCardioid(1 / 3), 1e-7],
  [9 / 31, onCardioid(2 / 5), 1e-7],
  [1 / 1023, onCardioid(1 / 10), 1e-7],
])('the ray at %d lands on %j', (turns, landing, tolerance) => {
  expect(apart(landing, rayAt(turns, null).at(-1))).toBeLessThan(tolerance);
});

test.each<[number, C, C]>([
  [1 / 8, [0, 0], polar(1, Math.PI / 4)],
  [1 / 3, [-1, 0], [(1 - Math.sqrt(5)) / 2, 0]],
  [1 / 3, [-0.75, 0], [-0.5, 0]],
])('the ray at %d of the Julia set of %j lands on %j', (turns, [re, im], landing) => {
  expect(apart(landing, rayAt(turns, { re, im }).at(-1))).toBeLessThan(1e-4);
});

describe('a mark stays on its point', () => {
  /** The middle of the light in a picture. */
  async function centroid(scene) {
    const light = (await render({ size: '96x64', ...BLACK, ...scene }, 'light')).subarray(
      0,
      96 * 64,
    );
    const total = light.reduce((a, b) => a + b);
    const mean = (of) => light.reduce((sum, value, n) => sum + value * (of(n) + 0.5), 0) / total;
    return [mean((n) => n % 96), mean((n) => Math.floor(n / 96))];
  }

  test.each([0, 1000])('at 1e%d, under any turn, flip and stretch', async (decades) => {
    const views = fc.record({
      rotate: fc.integer({ min: -180, max: 180 }),
      flip: fc.boolean(),
      stretch: fc.record({
        amount: fc.constantFrom(0, 0.7, -0.4),
        angle: fc.integer({ min: 0, max: 180 }),
      }),
    });
    for (const view of fc.sample(views, { seed: decades, numRuns: 6 })) {
      const point = `i + 0.61e-${decades} - 0.37e-${decades}*i`;
      const found = await centroid({
        view: { ...view, center: 'i', zoom: `1e${decades}` },
        marks: { a: { point, size: 0.25 } },
      });
      // Stretch along its direction, flip, and turn clockwise. A pixel is 1/16 wide.
      const { amount, angle } = view.stretch;
      const [along, across] = mul([0.61, -0.37], polar(1, (-angle * Math.PI) / 180));
      const [re, im] = mul(
        [along * 2 ** amount, across / 2 ** amount],
        polar(1, (angle * Math.PI) / 180),
      );
      const [x, y] = mul([re, view.flip ? -im : im], polar(16, (-view.rotate * Math.PI) / 180));
      expect(Math.hypot(found[0] - 48 - x, found[1] - 32 + y)).toBeLessThan(0.1);
    }
  });

  test('in a Buddhabrot that is turned to the c plane, where an orbit is one spot', () => {
    const view = { center: 0, zoom: 1, turn: { 'zr-cr': 90, 'zi-ci': 90 } };
    const screen = screenOf({
      size: '400x400',
      mode: 'buddhabrot',
      view,
      marks: { a: { point: '-0.5+0.25i', orbit: 5 } },
    });
    for (const { x, y } of orbitPath(screen, { re: '-0.5', im: '0.25' }, 5))
      expect([x, y]).toEqual([expect.closeTo(150), expect.closeTo(175)]);
  });
});

test('an orbit follows the map, and returns to a center at any depth', () => {
  const point = { re: '-0.5', im: '0.5' };
  const screen = screenOf({
    size: '400x400',
    view: { center: 0, zoom: 1 },
    marks: { a: { point: [-0.5, 0.5], orbit: 4 } },
  });
  let z: C = [0, 0];
  const plain = Array.from({ length: 4 }, () => (z = add(mul(z, z), [-0.5, 0.5])));
  expect(orbitPath(screen, point, 4).slice(1)).toEqual(
    plain.map(([re, im]) => ({
      x: expect.closeTo(200 + 100 * re),
      y: expect.closeTo(200 - 100 * im),
    })),
  );

  const deep = screenOf({
    size: '400x400',
    view: { center: 'bulb(1/3)', zoom: '1e300' },
    marks: { a: { point: 'bulb(1/3)', orbit: 7 } },
  });
  const isHome = orbitPath(deep, deep.drawing.marks[0].point, 7).map(
    ({ x, y }) => Math.hypot(x - 200, y - 200) < 0.01,
  );
  expect(isHome).toEqual([true, true, false, false, true, false, false, true]);
});

test('a curve keeps to its formula in a close view, and breaks at a jump', () => {
  const close = screenOf({
    size: '400x400',
    view: { center: polar(1, 1), zoom: 1e6 },
    marks: { a: { curve: 'exp(2*pi*i*s)' } },
  });
  const [path] = curvePaths(close, close.drawing.marks[0].curve);
  const misses = path.slice(1).map((to, n) => {
    const from = path[n];
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const share = Math.max(
      0,
      Math.min(1, ((200 - from.x) * dx + (200 - from.y) * dy) / (dx * dx + dy * dy)),
    );
    return Math.hypot(from.x + share * dx - 200, from.y + share * dy - 200);
  });
  expect(Math.min(...misses)).toBeLessThan(0.1);
  const steps = screenOf({
    view: { center: 0, zoom: 1 },
    marks: { a: { curve: 's + i*floor(2.5*s)/2' } },
  });
  expect(curvePaths(steps, steps.drawing.marks[0].curve)).toHaveLength(3);
});

test('labels never meet, and never leave the frame', () => {
  const spot = fc.tuple(
    fc.constantFrom(-2.99, -1, 0, 0.02, 2.99),
    fc.constantFrom(-1.99, 0, 0.03, 1.99),
  );
  const marks = fc.array(
    fc.record({ point: spot, label: fc.constantFrom('c', 'a longer label', 'two\nlines') }),
    { minLength: 2, maxLength: 14 },
  );
  for (const list of fc.sample(marks, { seed: 1, numRuns: 40 })) {
    const named = Object.fromEntries(list.map((mark, n) => [`m${n}`, mark]));
    const screen = screenOf({ size: '600x400', view: { center: 0, zoom: 1 }, marks: named });
    const boxes = placeLabels(screen, shapesOf(screen), []).map(({ left, top, width, height }) => [
      left,
      top,
      left + width,
      top + height,
    ]);
    expect(boxes).toHaveLength(list.length);
    boxes.forEach(([left, top, right, bottom], n) => {
      expect(left >= 0 && top >= 0 && right <= 600 && bottom <= 400).toBe(true);
      for (const other of boxes.slice(0, n))
        expect(left >= other[2] || right <= other[0] || top >= other[3] || bottom <= other[1]).toBe(
          true,
        );
    });
  }
});

describe('ticks', () => {
  const RANGE = { reach: 400, spacing: 80, fades: true };

  test('fade in and out through a zoom, and never jump', () => {
    const opacities = (decades) => {
      const { ticks } = scaleOf('0.3', decades, RANGE);
      return new Map(
        ticks
          .filter(({ offset }) => Math.abs(offset) < 390)
          .map(({ offset, opacity }) => [(offset * 10 ** decades).toExponential(5), opacity]),
      );
    };
    for (let decades = -2; decades > -9; decades -= 0.002) {
      const [before, after] = [opacities(decades), opacities(decades - 0.002)];
      for (const [place, opacity] of after)
        expect(Math.abs(opacity - (before.get(place) ?? 0))).toBeLessThan(0.05);
    }
  });

  test('stand at the values that they name, and a deep axis has its shared digits once', () => {
    expect(
      scaleOf('-0.5', Math.log10(1 / 200), { ...RANGE, fades: false })
        .ticks.map(({ label, offset }) => [label, Math.round(offset)])
        .slice(1, 6),
    ).toEqual([
      ['−1.5', -200],
      ['−1', -100],
      ['−0.5', 0],
      ['0', 100],
      ['0.5', 200],
    ]);
    const { ticks, shared } = scaleOf('0.12345678901234567890123', -22, { ...RANGE, fades: false });
    expect(shared).toEqual({ base: '0.123456789012345679', unit: '10⁻²¹' });
    // The center is the base less 98.77 units, and a unit is 10 pixels.
    expect(ticks.find(({ label }) => label === '−100').offset).toBeCloseTo(-12.3);
  });
});

describe('colors', () => {
  const VIEW = { size: '48x32', antialias: 1, iterations: 100 };
  /** Pixels are drawn with floats and numbers with doubles, so a few long orbits differ. */
  const CHAOTIC = 10;

  test.each(['smooth', 'distance', 'stripes'])(
    'color.range is one linear pass over %s, and stops at its ends',
    async (by) => {
      const plain = { ...VIEW, color: { by, palette: 'gray', inside: 'red' } };
      const numbers = await numbersOf(plain);
      const sorted = numbers.filter(Number.isFinite).sort();
      const range = [0.2, 0.8].map((share) => sorted[Math.floor(share * sorted.length)]);
      const ranged = { ...plain, color: { ...plain.color, range } };
      expect(await numbersOf(ranged)).toEqual(numbers);
      const pixels = await pixelsOf(ranged);
      const wrong = numbers.filter((value, n) => {
        const share = Math.max(0, Math.min(1, (value - range[0]) / (range[1] - range[0])));
        return value < Infinity && Math.abs(pixels[3 * n + 1] - 255 * share) >= 1.6;
      });
      expect(wrong.length).toBeLessThanOrEqual(CHAOTIC);
    },
  );

  test('color.range spans densities too, and a legend has the densities of its levels', async () => {
    const plain = { ...VIEW, mode: 'buddhabrot', sampling: { samples: '100k' } };
    const numbers = await numbersOf(plain);
    const pixels = await pixelsOf({ ...plain, color: { palette: 'gray', range: [0.1, 0.5] } });
    numbers.forEach((value, n) =>
      expect(
        Math.abs(pixels[3 * n] - 255 * Math.max(0, Math.min(1, (value - 0.1) / 0.4))),
      ).toBeLessThan(2),
    );

    const metered = sceneOf({ ...plain, color: { palette: 'gray', exposure: 0.5 } });
    const { levels, rgb8 } = await renderOne(
      { ...selectTimes(metered, [0]), formats: ['light', 'rgb8'] },
      runner,
    );
    numbers.forEach((value, n) => {
      const above = levels[0].findIndex((level) => level > value);
      if (above > 0) expect(Math.abs((16 * rgb8[3 * n]) / 255 - (above - 0.5))).toBeLessThan(0.65);
    });
  });

  test.each([
    { by: 'smooth', cycle: 0.4 },
    { by: 'distance' },
    { by: 'stripes' },
    { by: 'trap' },
    { by: 'angle' },
    { by: 'smooth/9' },
  ])('a legend has the colors that the picture gives its values, for %j', async (color) => {
    const scene = { ...VIEW, color: { ...color, palette: 'gray' } };
    const [numbers, pixels] = [await numbersOf(scene), await pixelsOf(scene)];
    const [{ values, places }] = frameAt(sceneOf({ ...scene, legend: true }), 0).drawing.legend
      .bars;
    const within = [...numbers.keys()].filter(
      (n) => numbers[n] > values[4] && numbers[n] < values.at(-1),
    );
    expect(within.length).toBeGreaterThan(100);
    const wrong = within.filter((n) => {
      const place = places[values.findIndex((value) => value >= numbers[n])];
      const level = 1 - Math.abs(place - 2 * Math.floor(place / 2) - 1);
      return Math.abs(pixels[3 * n] - 255 * level) >= 6;
    });
    expect(wrong.length).toBeLessThanOrEqual(CHAOTIC);
  });

  test('a name with _r is that palette backward', async () => {
    const colored = (palette, range) => pixelsOf({ ...VIEW, color: { palette, range } });
    const [reversed, backward] = [
      await colored('viridis_r', [0, 9]),
      await colored('viridis', [9, 0]),
    ];
    reversed.forEach((level, n) => expect(Math.abs(level - backward[n])).toBeLessThanOrEqual(1));
  });
});

describe('captions', () => {
  const sayAt = (say, more = {}) =>
    frameAt(sceneOf({ duration: 8, text: { a: say }, ...more }), 2).captions[0].say;

  test.each([
    ['{360*u:0}°', '90°'],
    ['{2*p}', '1.00'],
    ['{p + i*t:1}', '0.5 + 2.0i'],
    ['{1} {2+3} {{u}}', '{1} {2+3} {u}'],
  ])('%s prints %s', (say, printed) => expect(sayAt(say, { params: { p: 0.5 } })).toBe(printed));

  test('mathematical signs need no font', () => {
    expect(sceneOf({ text: { a: 'z ↦ f ∘ g, c ∈ ℂ ⊂ ℝ² ∀ ∃ ∂ ⇒ 𝔻' } }).warnings).toEqual([]);
  });

  test.each(['red', 'gray', 'steelblue', 'black'])(
    '%s letters leave a white picture no darker than they are',
    async (color) => {
      const white = { size: '96x48', color: { by: 'binary', inside: 'white' } };
      const text = (shadow) => ({ a: { say: 'Fig. 1', size: 0.5, color, shadow } });
      expect(await pixelsOf({ ...white, text: text(true) })).toEqual(
        await pixelsOf({ ...white, text: text(false) }),
      );
    },
  );

  test('a place in shares is the middle of the words', async () => {
    const pixels = await pixelsOf({
      size: '100x100',
      ...BLACK,
      text: { a: { say: 'H', size: 0.3, place: [0.3, 0.6] } },
    });
    const lit = [...Array(1e4).keys()].filter((n) => pixels[3 * n] > 180);
    const middle = (places) => (Math.min(...places) + Math.max(...places) + 1) / 2;
    expect([middle(lit.map((n) => n % 100)), middle(lit.map((n) => Math.floor(n / 100)))]).toEqual([
      expect.closeTo(30, -0.1),
      expect.closeTo(60, -0.1),
    ]);
  });

  test('a font of the scene’s own is used, with the packaged ones behind it, and a bad one is refused', async () => {
    const folder = scratchFolder();
    const bold = readFileSync('node_modules/@expo-google-fonts/inter/900Black/Inter_900Black.ttf');
    writeFileSync(join(folder, `$(a) 'b'.ttf`), bold);
    writeFileSync(join(folder, 'cut.ttf'), bold.subarray(0, 5000));
    const load = (say, font) =>
      parseScene(
        JSON.stringify({ size: '64x32', ...BLACK, text: { a: { say, size: 0.6, font } } }),
        { file: join(folder, 'a.yaml') },
      );
    async function inkOf(...caption) {
      const { rgb8 } = await renderOne(
        { ...selectTimes(load(...caption), [0]), formats: ['rgb8'] },
        runner,
      );
      return rgb8.reduce((a, b) => a + b);
    }
    expect((await inkOf('HI', `$(a) 'b'.ttf`)) / (await inkOf('HI'))).toBeGreaterThan(1.3);
    expect(await inkOf('∈', `$(a) 'b'.ttf`)).toBe(await inkOf('∈'));
    for (const font of ['cut.ttf', 'a.yaml'])
      expect(() => load('a', font)).toThrow(/cannot (be )?read/);
  });
});

test.each([
  ['julia: q', /unknown name "q"/],
  ['julia: bulb(pi)', /bulb takes a fraction p\/q with q at most 1,000/],
  ['params: { a: b, b: a }', /needs params.a to work out params.a/],
  ['marks: { a: { label: x } }', /nothing to draw/],
  ['marks: { a: { orbit: 3, ray: 0 } }', /no point for its orbit/],
  ['marks: { a: { point: 0, orbit: 10001 } }', /from 0 to 10000/],
  ['marks: { a: { ray: 3/2 } }', /not an angle in turns/],
  ['power: 3\nmarks: { a: { ray: 1/7 } }', /only z\^2 \+ c has rays/],
  [`marks: { ${Array.from({ length: 65 }, (_, n) => `m${n}: 0`).join(', ')} }`, /at most 64 marks/],
])('a mistake in a mark or a point is named (%#)', (text, message) => {
  expect(() => sceneOf(text)).toThrow(message);
});
