/** A palette as a function of the position along it, and as the lookup table that a renderer reads. */
import { runtime } from '#runtime';
import { recent } from '../cache/recent.js';
import {
  byAxis,
  linearOf,
  mix,
  mixable,
  parseColor,
  toOklab,
  unmixed,
  type Mixable,
  type Oklab,
} from './color-spaces.js';
import { forwardName, NAMED_PALETTES, type Ripple } from './named.js';
import {
  evenlySpaced,
  hasAlpha,
  PASS_STEPS,
  passPositions,
  type Color,
  type Gradient,
  type Palette,
} from './palette.js';

/** A palette as a function of the position along it, from 0 to 1. */
interface Curve {
  readonly cyclic: boolean;
  colorAt(position: number): Mixable;
}

type Path = (position: number) => Oklab;

const opaque = (cyclic: boolean, path: Path): Curve => ({
  cyclic,
  colorAt: (position) => ({ oklab: path(position), alpha: 1 }),
});

/** The length of matplotlib's tables. */
const MAP_COLORS = 256;
const TURN = 2 * Math.PI;

export function curveOf(palette: Palette): Curve {
  if (typeof palette !== 'string') return throughStops(palette);
  if (palette !== forwardName(palette)) {
    const forward = curveOf(forwardName(palette));
    return { ...forward, colorAt: (position) => forward.colorAt(1 - position) };
  }
  const named = NAMED_PALETTES[palette];
  switch (named?.kind) {
    case 'gray':
      return opaque(false, (level) => toOklab([level, level, level]));
    case 'wheel':
      return opaque(true, onWheel);
    case 'loop': {
      const loop = smoothLoop(named.colors.split(' ').map((text) => toOklab(parseColor(text)!)));
      return opaque(true, (at) => rippled(loop(at), at, named.ripples));
    }
    case 'ramp': {
      const colors = named.colors.split(' ').map((text) => parseColor(text)!);
      return throughStops(evenlySpaced(colors, false));
    }
    case 'map': {
      const map = runtime.colorMaps()[named.source];
      const colors = Array.from({ length: MAP_COLORS }, (_, n) =>
        parseColor(map(n / (MAP_COLORS - 1)))!,
      );
      return throughStops(evenlySpaced(colors, false));
    }
    case undefined:
      throw new Error(`unknown palette "${palette}"`);
  }
}

/** About the widest circle in OKLab that fits within sRGB. `red` is the starting hue, in turns. */
const WHEEL = { lightness: 0.75, chroma: 0.127, red: 0.07 };

function onWheel(position: number): Oklab {
  const hue = TURN * (position + WHEEL.red);
  return [WHEEL.lightness, WHEEL.chroma * Math.cos(hue), WHEEL.chroma * Math.sin(hue)];
}

/**
 * Ripples add to the log odds of the lightness, so they never pass black or white. Chroma shrinks as the
 * lightness nears either end.
 */
function rippled(color: Oklab, position: number, ripples: readonly Ripple[]): Oklab {
  if (ripples.length === 0) return color;
  const [lightness, a, b] = color;
  const odds = Math.exp(
    ripples.reduce((sum, [waves, depth]) => sum - depth * Math.cos(TURN * waves * position), 0),
  );
  const total = 1 + lightness * (odds - 1);
  const chroma = Math.min(odds, Math.sqrt(odds)) / total;
  return [(lightness * odds) / total, chroma * a, chroma * b];
}

function throughStops({ stops, cyclic }: Gradient): Curve {
  const knots = stops.map(({ at, color }) => ({ at, color: mixable(color) }));
  const [first, last] = [knots[0]!, knots.at(-1)!];
  const before = cyclic ? { ...last, at: last.at - 1 } : { ...first, at: -1 };
  const after = cyclic ? { ...first, at: first.at + 1 } : { ...last, at: 2 };
  const path = [before, ...knots, after];
  return {
    cyclic,
    colorAt(position) {
      const next = path.findIndex(({ at }) => at > position);
      if (next < 0) return after.color;
      const [from, to] = [path[next - 1]!, path[next]!];
      const share = (position - from.at) / (to.at - from.at);
      return mix(from.color, to.color, share);
    },
  };
}

/** A closed Catmull–Rom spline, which has no kinks. The eye sees a band wherever a gradient has a kink. */
function smoothLoop(colors: readonly Oklab[]): Path {
  return (position) => {
    const index = Math.floor(position * colors.length);
    const t = position * colors.length - index;
    return byAxis((axis) => {
      const knot = (offset: number): number => colors.at((index + offset) % colors.length)![axis];
      const [a, b, c, d] = [knot(-1), knot(0), knot(1), knot(2)];
      return b + (t / 2) * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
    });
  };
}

const ends = recent<Color>(16);

/** A palette's first color, or its last. */
export const endOf = (palette: Palette, end: 0 | 1): Color =>
  ends(JSON.stringify([palette, end]), () => unmixed(curveOf(palette).colorAt(end)));

const ENTRIES = 2 * PASS_STEPS + 1;

type Blend = readonly { readonly weight: number; readonly value: Palette }[];

function twoPasses(palette: Palette): Mixable[] {
  const curve = curveOf(palette);
  const pass = passPositions(curve.cyclic).map((at) => curve.colorAt(at));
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
      linearOf(mixed).map((value) => alpha * value),
      3 * entry,
    );
  }
  return table;
}
