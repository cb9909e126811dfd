import type * as Chromatic from 'd3-scale-chromatic';

type NamedPalette =
  /** A perceptual map, by its name in d3-scale-chromatic. */
  | { readonly kind: 'map'; readonly source: keyof typeof Chromatic & `interpolate${string}` }
  /** A straight ramp of sRGB values. */
  | { readonly kind: 'gray' }
  /** Evenly spaced colors on a smooth closed curve. */
  | { readonly kind: 'loop'; readonly colors: readonly string[] };

const loop = (colors: string): NamedPalette => ({ kind: 'loop', colors: colors.split(' ') });

/**
 * The loops are made for zooms. Each starts dark and keeps to few hues, which meet only near black
 * or white, so detail finer than a pixel averages to a tint and not to mud.
 */
export const NAMED_PALETTES: Readonly<Record<string, NamedPalette>> = {
  nightfall: loop('040720 0b2167 1558b8 3fa0e8 aadcf5 fff9e6 ffd566 f59a1b c2440e 54101c'),
  ember: loop('0c0306 43091a 931621 dc4a16 fb9a2c ffdc8a fff6dc e3a668 96502f 3e1a16'),
  glacier: loop('020a18 082c52 0f6291 27a3c4 92e2e8 f6fffd bccff5 7287d6 3b3f96 161749'),
  orchid: loop('0a041e 2c1062 6524a8 b442c0 f286c4 ffd6d6 fff4e0 ffb583 dc5466 651548'),
  verdigris: loop('021012 05383d 0a7370 35b39c a9e8cc fdf9e3 f2c88a d2853f 8c421d 381610'),
  gilt: loop('07060a 22202c 4d4f63 9299ab dde1e6 fffbea f7d77c d19a2e 855214 33200c'),
  viridis: { kind: 'map', source: 'interpolateViridis' },
  inferno: { kind: 'map', source: 'interpolateInferno' },
  magma: { kind: 'map', source: 'interpolateMagma' },
  plasma: { kind: 'map', source: 'interpolatePlasma' },
  cividis: { kind: 'map', source: 'interpolateCividis' },
  cubehelix: { kind: 'map', source: 'interpolateCubehelixDefault' },
  gray: { kind: 'gray' },
};

export const PALETTE_NAMES: readonly string[] = Object.keys(NAMED_PALETTES);
export const DEFAULT_PALETTE = 'nightfall';
