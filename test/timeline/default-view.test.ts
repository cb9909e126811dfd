import { expect, test } from 'vitest';
import { parseScene } from '../../src/node/load.js';
import { toNumber } from '../../src/numeric/wide.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { add, div, mul, polar, pow, scale, sub, type C } from '../plain.js';

type Step = (z: C, c: C, k: number, prev: C, n: number) => C;

const folded = ([x, y]: C): C => [Math.abs(x), Math.abs(y)];
const raised = (z: C, k: number): C => (k === 2 ? mul(z, z) : pow(z, k));
const mandelbrot: Step = (z, c, k) => add(raised(z, k), c);
const ship: Step = (z, c, k) => add(raised(folded(z), k), c);

const STEPS: Record<string, Step> = {
  mandelbrot,
  'burning-ship': ship,
  tricorn: ([x, y], c, k) => add(raised([x, -y], k), c),
  celtic(z, c, k) {
    const [x, y] = raised(z, k);
    return add([Math.abs(x), y], c);
  },
  buffalo: (z, c, k) => add(folded(raised(z, k)), c),
  phoenix: (z, c, k, prev) => sub(add(raised(z, k), c), scale(prev, 0.5)),
  lambda: (z, c, k) => mul(c, sub(z, raised(z, k))),
  magnet(z, c) {
    const ratio = div(add(mul(z, z), sub(c, [1, 0])), add(scale(z, 2), sub(c, [2, 0])));
    return mul(ratio, ratio);
  },
  'z*z + c': mandelbrot,
  '[mandelbrot, burning-ship]': (z, c, k, prev, n) => (n % 2 ? ship : mandelbrot)(z, c, k, prev, n),
};

/** The outermost point on each of many rays whose orbit lasts. Few steps suffice, so filaments count too. */
function rim(map: string, k: number, julia?: C): C[] {
  const steps = Math.ceil(14 / Math.log2(k));
  function lasts(point: C): boolean {
    let z: C = julia ? point : [map === 'lambda' ? k ** (1 / (1 - k)) : 0, 0];
    let prev: C = [0, 0];
    for (let n = 0; n < steps; n++) {
      [z, prev] = [STEPS[map]!(z, julia ?? point, k, prev, n), z];
      if (!(Math.abs(z[0]) + Math.abs(z[1]) < 100)) return false;
    }
    return true;
  }
  const radii = Array.from({ length: 120 }, (_, n) => 8 * 0.98 ** n);
  return Array.from({ length: 72 }, (_, n) => (n * Math.PI) / 36).flatMap((angle) => {
    const radius = radii.find((r) => lasts(polar(r, angle)));
    return radius ? [polar(radius, angle)] : [];
  });
}

/** How far the points reach toward the frame's edge, which is at 1. */
function reachOf(points: readonly C[], text: string, seconds = 0): number {
  const { size, pictures } = frameAt(parseScene(text), seconds);
  const { center, zoom, rotate } = pictures[0]!.value.view;
  const pixel = 4 / toNumber(zoom) / Math.min(size.width, size.height);
  const reaches = points.map((point) => {
    const offset = sub(point, [Number(center.re), Number(center.im)]);
    const [u, v] = mul(offset, polar(2 / pixel, (-rotate * Math.PI) / 180));
    return Math.max(Math.abs(u) / size.width, Math.abs(v) / size.height);
  });
  return Math.max(...reaches);
}

const zoomOf = (text: string, seconds = 0): number =>
  toNumber(frameAt(parseScene(text), seconds).pictures[0]!.value.view.zoom);

const SIZES = ['480x270', '300x300', '270x480', '100x900'];
const MAPS = Object.keys(STEPS).filter((map) => map !== 'magnet');

function expectWhole(points: readonly C[], scene: string, angles = [0, 30, 90, 135]): void {
  expect(points.length).toBeGreaterThan(0);
  for (const size of SIZES)
    for (const rotate of angles) {
      const text = `${scene}\nsize: ${size}\nview: { rotate: ${rotate} }`;
      expect(reachOf(points, text), text).toBeLessThan(1);
    }
}

test.each(MAPS)('the default view of %s holds the whole set, in any frame', (map) => {
  for (const k of map === 'z*z + c' ? [2] : [2, 2.5, 3, 8])
    expectWhole(rim(map, k), `map: ${map}\npower: ${k}`);
});

test.each(['burning-ship', 'buffalo', 'lambda'])(
  '%s stays in view as it swells below power 2',
  (map) => {
    expectWhole(rim(map, 1.5), `map: ${map}\npower: 1.5`, [0]);
  },
);

test.each<[string, number, C]>([
  ['mandelbrot', 2, [-1.75, 0]],
  ['mandelbrot', 2, [0, 1]],
  ['mandelbrot', 1.5, [-0.2, 0.4]],
  ['celtic', 2, [-1.7, 0]],
  ['phoenix', 2, [-1.7, 0]],
  ['lambda', 2, [0.4, 0.3]],
  ['lambda', 3, [0, 1]],
  ['magnet', 2, [1, 1.6]],
])('the default view of %s at power %d holds the Julia set of %j', (map, k, julia) => {
  for (const mode of ['escape', 'buddhabrot'])
    expectWhole(
      rim(map, k, julia),
      `mode: ${mode}\nmap: ${map}\npower: ${k}\njulia: [${julia.join()}]`,
    );
});

test('a set that turns stays whole, and keeps its size', () => {
  const text = 'size: 480x270\nkeyframes: [{ at: 1s, view: { rotate: 360 } }]';
  const points = rim('mandelbrot', 2);
  for (const seconds of [0.1, 0.25, 0.6]) {
    expect(reachOf(points, text, seconds)).toBeLessThan(1);
    expect(zoomOf(text, seconds)).toBe(zoomOf(text));
  }
});

test('a stretched set stays whole', () => {
  // The real axis is drawn twice as long, so its tip at −2 is 2.8 from the center at −0.6.
  expect(2 / zoomOf('size: 300x300\nview: { stretch: { amount: 1 } }')).toBeGreaterThan(2.8);
});

test.each([
  ['', 1.5],
  ['power: 3', 1.4],
  ['map: burning-ship', 1.3],
  ['map: tricorn', 1.05],
  ['map: celtic', 1.05],
  ['map: buffalo', 1.45],
  ['map: lambda', 0.9],
  ['map: nova', 2.4],
  ['map: phoenix', 1.5],
  ['julia: -1.75', 1.25],
  ['mode: buddhabrot', 1.3],
  ['keyframes: [{ at: 1s, view: { zoom: 100, rotate: 90 } }]', 1.5],
])('a landscape frame of {%s} has room for the usual zoom', (scene, zoom) => {
  expect(zoomOf(`size: 720p\n${scene}`)).toBeCloseTo(zoom, 12);
});

test('a stated zoom is kept in any frame', () => {
  expect(zoomOf('size: 270x480\nview: { zoom: 1.5 }')).toBe(1.5);
});

test.each(['map: burning-ship', 'map: lambda', 'julia: -1.5', 'map: lambda\njulia: 0.9i'])(
  'the default zoom of {%s} never jumps as the power moves',
  (scene) => {
    for (const power of [0, 1, 1.5, 2, 2.5, 3]) {
      const [below, above] = [-1e-6, 1e-6].map((by) =>
        zoomOf(`size: 270x480\n${scene}\npower: ${power + by}`),
      );
      expect(above! / below!, `at ${power}`).toBeCloseTo(1, 3);
    }
  },
);
