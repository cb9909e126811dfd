import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Decimal } from 'decimal.js';
import { Linter } from 'eslint';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { oneWayImports } from '../../eslint.config.js';
import { pow } from '../../src/numeric/pow.js';
import { mixColors, parseColor } from '../../src/palette/color-spaces.js';
import { workspace } from '../cli/command.js';

const Big = Decimal.clone({ precision: 40 });
const exactly = (x: number) => new Big(x.toPrecision(50));
const between = (low: number, high: number) =>
  fc.noBias(fc.integer({ min: 0, max: 1e9 })).map((n) => low + ((high - low) * n) / 1e9);

test.each([
  ['ordinary numbers', between(0.001, 20)],
  ['numbers near 1', between(-35, -4).map((log) => 1 + Math.sin(1e6 * log) * Math.exp(log))],
  ['all doubles', between(-744, 709).map(Math.exp)],
])('a power of %s is within 0.55 of its last place', (_, bases) => {
  const property = fc.property(bases, between(-700, 700), (x, logOfResult) => {
    fc.pre(x !== 1);
    const y = logOfResult / Math.log(x);
    const result = pow(x, y);
    const lastPlace = 2 ** (Math.floor(Math.log2(result)) - 52);
    const error = exactly(x).pow(exactly(y)).minus(exactly(result)).div(lastPlace);
    expect(error.abs().toNumber()).toBeLessThan(0.55);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a power that a double can hold is exact', () => {
  for (let base = -40n; base <= 40n; base++)
    for (let n = 0n; n < 54n && (base ** n) ** 2n <= 2n ** 106n; n++)
      expect(pow(Number(base), Number(n))).toBe(Number(base ** n));
  for (let n = 0; n <= 22; n++) expect(pow(10, n)).toBe(Number(`1e${n}`));
  for (let n = 0, x = 1; n <= 1080; n++, x /= 2) expect([pow(2, -n), pow(0.5, n)]).toEqual([x, x]);
  expect([pow(81, 0.25), pow(4, -1.5), pow(4, 511.5)]).toEqual([3, 0.125, 2 ** 1023]);
});

test("the edge cases are JavaScript's", () => {
  const edges = [0, -0, 1, -1, 4, -4, 0.5, -0.5, 2 ** 1000, -(2 ** 1000), Infinity, -Infinity, NaN];
  for (const x of edges)
    for (const y of edges) if (x !== 0.5 || Math.abs(y) !== 0.5) expect(pow(x, y)).toBe(x ** y);
});

test("colors do not depend on the last bit of Node's powers", () => {
  const texts = ['#c83214', 'lab(40 30 -20)', 'color(display-p3 0.2 0.5 0.4)'];
  const mixes = () => texts.map((text) => mixColors(parseColor(text)!, [0.3, 0.6, 0.9], 0.4));
  const expected = mixes();
  const spy = vi.spyOn(Math, 'pow').mockImplementation((x, y) => x ** y * (1 + 2 ** -50));
  onTestFinished(() => spy.mockRestore());
  expect(mixes()).toEqual(expected);
  expect(Math.pow).toBe(spy);
});

test('ESLint refuses the powers that vary with Node, and no others', () => {
  const faults = (code: string) =>
    new Linter().verify(code, oneWayImports, 'src/image/a.js').length;
  const varying = ['x ** 3', 'x ** -2', '2 ** x', '2 ** 0.5', '2 ** -0.5', '10 ** 5', 'x **= 3'];
  expect(varying.filter((code) => faults(code) !== 1)).toEqual([]);
  expect(['x ** 2', '2 ** 53', '2 ** -40', '10n ** x'].filter(faults)).toEqual([]);
});

const { ORBITREEL_OTHER_NODE: otherNode } = process.env;
if (!otherNode) console.warn('Skipping a test: ORBITREEL_OTHER_NODE names no second Node.');

const CLIP = `
size: 32x24
iterations: 300
view: { center: -0.745+0.113i, zoom: 3 }
keyframes: [{ at: 40f, view: { center: -0.7451+0.1131i, zoom: 7e3 } }]`;

test.skipIf(!otherNode)('another Node writes the same bytes', () => {
  const [ours, theirs] = [process.execPath, otherNode!].map((node) => {
    const { folder } = workspace({ 'clip.yaml': CLIP });
    const flags = 'clip.yaml -o %02d.npy --backend wasm --threads 1 --cache-size 0 --quiet';
    execFileSync(node, [resolve('dist/cli/main.js'), ...flags.split(' ')], { cwd: folder });
    return Buffer.concat(readdirSync(folder).map((name) => readFileSync(join(folder, name))));
  });
  expect(theirs.equals(ours)).toBe(true);
});
