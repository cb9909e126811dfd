import { describe, expect, it } from 'vitest';
import {
  mixColors,
  parseColor,
  toLinear,
  toOklab,
  toSrgb,
} from '../../src/palette/color-spaces.js';
import { paletteTable } from '../../src/palette/curve.js';
import { NAMED_PALETTES, PALETTE_NAMES } from '../../src/palette/named.js';
import { PASS_STEPS, type Palette, type Rgb } from '../../src/palette/palette.js';

const BLACK: Rgb = [0, 0, 0];
const WHITE: Rgb = [1, 1, 1];
const tableOf = (value: Palette) => paletteTable([{ weight: 1, value }]);
const plain = (color: Rgb): Palette => ({ stops: [{ at: 0, color }], cyclic: false });

function bytesAt(table: Float64Array, entry: number): number[] {
  return [...table.subarray(3 * entry, 3 * entry + 3)].map((v) => Math.round(255 * toSrgb(v)));
}

describe('colors', () => {
  it.each(['#663399', '663399', '639', ' RebeccaPurple ', 'rgb(102 51 153)'])('reads %s', (text) =>
    expect(parseColor(text)).toEqual([0.4, 0.2, 0.6]),
  );

  it.each(['', 'bleu', '12345', 'rgb(', 'constructor'])('refuses "%s"', (text) =>
    expect(parseColor(text)).toBeUndefined(),
  );

  it('mixes in OKLab, where lightness is the cube root of light', () => {
    for (const value of mixColors(BLACK, WHITE, 0.5)) expect(toLinear(value)).toBeCloseTo(1 / 8, 6);
  });
});

describe('tables', () => {
  it.each(PALETTE_NAMES)('%s repeats or runs back, without a jump', (name) => {
    const table = tableOf(name);
    expect(table).toHaveLength(3 * (2 * PASS_STEPS + 1));
    const cyclic = ['loop', 'wheel'].includes(NAMED_PALETTES[name].kind);
    // A ripple moves the lightness by at most a quarter of its slope, and a channel by twice that.
    const rippling = (NAMED_PALETTES[name].ripples ?? []).reduce(
      (sum, [waves, depth]) => sum + (255 * Math.PI * waves * depth) / PASS_STEPS,
      0,
    );
    for (let entry = 0; entry <= PASS_STEPS; entry++) {
      const color = bytesAt(table, entry);
      expect(bytesAt(table, cyclic ? entry + PASS_STEPS : 2 * PASS_STEPS - entry)).toEqual(color);
      const steps = bytesAt(table, entry + 1).map((value, i) => Math.abs(value - color[i]));
      expect(Math.max(...steps)).toBeLessThan(8 + rippling);
    }
  });

  it("viridis has matplotlib's ends", () => {
    expect(bytesAt(tableOf('viridis'), 0)).toEqual([0x44, 0x01, 0x54]);
    expect(bytesAt(tableOf('viridis'), PASS_STEPS)).toEqual([0xfd, 0xe7, 0x25]);
  });

  const oklabsOf = (name: string) => {
    const values = [...tableOf(name)].map(toSrgb);
    return Array.from({ length: PASS_STEPS }, (_, n) => toOklab(values.slice(3 * n, 3 * n + 3)));
  };

  it('wheel turns evenly through the hues, at one lightness and chroma', () => {
    const colors = oklabsOf('wheel');
    const [lightness, a0, b0] = colors[0];
    colors.forEach(([l, a, b], entry) => {
      const angle = (2 * Math.PI * entry) / PASS_STEPS;
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const off = [l - lightness, a - (a0 * cos - b0 * sin), b - (a0 * sin + b0 * cos)];
      expect(Math.hypot(...off)).toBeLessThan(1e-3);
    });
  });

  it.each(['agate', 'strata', 'nacre', 'malachite', 'damask', 'opal'])(
    'any twentieth of %s has light and dark',
    (name) => {
      const lightness = oklabsOf(name).map(([l]) => l);
      lightness.forEach((_, first) => {
        const part = [...lightness, ...lightness].slice(first, first + PASS_STEPS / 20);
        expect(Math.max(...part) - Math.min(...part)).toBeGreaterThan(0.03);
      });
    },
  );

  it('gray is a straight ramp of sRGB values', () => {
    for (let entry = 0; entry <= PASS_STEPS; entry += 16) {
      expect(toSrgb(tableOf('gray')[3 * entry])).toBeCloseTo(entry / PASS_STEPS, 6);
    }
  });

  it('a cyclic gradient runs on from its last stop to its first', () => {
    const stops = [
      { at: 0.25, color: BLACK },
      { at: 0.75, color: WHITE },
    ];
    expect(tableOf({ stops, cyclic: true })[0]).toBeCloseTo(1 / 8, 6);
  });

  it('a blend mixes in OKLab', () => {
    const blend = [
      { weight: 0.75, value: plain(BLACK) },
      { weight: 0.25, value: plain(WHITE) },
    ];
    expect(paletteTable(blend)[300]).toBeCloseTo(1 / 64, 6);
  });
});
