import { recent } from '../cache/recent.js';
import { curveOf } from './curve.js';
import { byAxis, lightOf, type Mixable } from './oklab.js';
import { hasAlpha, type Palette } from './palette.js';

/** Table entries in one pass along a palette. */
export const PASS_STEPS = 1024;
const ENTRIES = 2 * PASS_STEPS + 1;

type Blend = readonly { readonly weight: number; readonly value: Palette }[];

function twoPasses(palette: Palette): Mixable[] {
  const curve = curveOf(palette);
  const steps = curve.cyclic ? PASS_STEPS : PASS_STEPS + 1;
  const pass = Array.from({ length: steps }, (_, step) => curve.colorAt(step / PASS_STEPS));
  return curve.cyclic ? [...pass, ...pass, pass[0]!] : [...pass, ...pass.toReversed().slice(1)];
}

/** Cached, because a fade blends the same palettes frame after frame. */
const passes = recent<Mixable[]>(16);

const partsOf = (blend: Blend): { weight: number; colors: Mixable[] }[] =>
  blend.map(({ weight, value }) => ({
    weight,
    colors: passes(JSON.stringify(value), () => twoPasses(value)),
  }));

/** The alpha of each entry of `paletteTable`. */
export function alphaTable(blend: Blend): Float64Array {
  const alphas = new Float64Array(ENTRIES).fill(1);
  if (!blend.some(({ value }) => hasAlpha(value))) return alphas;
  const parts = partsOf(blend);
  return alphas.map((_, entry) =>
    parts.reduce((sum, { weight, colors }) => sum + weight * colors[entry]!.alpha, 0),
  );
}

/**
 * Linear-light RGB triples, premultiplied, at evenly spaced positions from 0 to 2. From 0 to 1 is one pass; from 1
 * to 2 a cyclic palette repeats and any other runs back, so every table wraps without a seam.
 */
export function paletteTable(blend: Blend): Float64Array {
  const parts = partsOf(blend);
  const alphas = alphaTable(blend);
  const table = new Float64Array(3 * ENTRIES);
  for (let entry = 0; entry < ENTRIES; entry++) {
    const alpha = alphas[entry]!;
    if (alpha === 0) continue;
    const mixed = byAxis((axis) =>
      parts.reduce((sum, { weight, colors }) => {
        const color = colors[entry]!;
        return sum + weight * (color.alpha / alpha) * color.oklab[axis];
      }, 0),
    );
    table.set(
      lightOf(mixed).map((value) => alpha * value),
      3 * entry,
    );
  }
  return table;
}
