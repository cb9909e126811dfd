/** The built-in palettes. */
import type * as Chromatic from 'd3-scale-chromatic';
import type { Weighted } from '../numeric/weighted.js';
import type { Palette } from './palette.js';

/**
 * Cyclic perceptual maps, each as 32 even samples of its table, from its dark end. LICENSES.txt has
 * their notices: `twilight` is Bastian Bechtold's, from Matplotlib, and the rest Fabio Crameri's.
 */
const PUBLISHED_LOOPS = {
  twilight: [
    '2f1437 3a113a 4b1342 5f174a 741e4f 872750 983550 a64550 b25652 bb6858 c27c62',
    'c78f72 cca388 d1b5a2 d8c6bd ded3d5 e2d9e2 d6d7dd c3ced4 abc2cc 94b4c7 81a6c3',
    '7297c1 6886be 6275ba 5f63b5 5e51ad 5d3da1 592a8f 521b77 45135c 381146',
  ],
  romaO: [
    '733957 79384c 7e3942 843d3a 8b4433 924d2f 99582c a2662c aa752f b48636 bd9842',
    'c6aa52 cfbc66 d4cb7b d6d790 d3dea3 cbe1b3 bfe1bf afdcc8 9dd5cd 8bcbcf 78bece',
    '68b1cb 5ca2c6 5393bf 4f84b7 4f75ac 53669f 595891 604c81 674372 6d3d64',
  ],
  vikO: [
    '4f1a3d 491f47 432653 3d2f60 383b6e 34487b 345689 3a6595 4575a1 5585ac 6895b6',
    '7da4bf 93b1c5 a9bbc8 bcc1c6 cbc2bf d5beb3 d9b6a4 d9ab92 d59e80 d08f6d c7805b',
    'bd6f49 b05d39 a14b2c 913b23 822c1f 76221f 6b1a21 631626 5b152c 551634',
  ],
};

/** A wave of lightness: how many waves there are in one pass through the palette, and their amplitude. */
export type Ripple = readonly [waves: number, depth: number];

type NamedPalette =
  /** A perceptual map, by its name in d3-scale-chromatic. */
  | { readonly kind: 'map'; readonly source: keyof typeof Chromatic & `interpolate${string}` }
  /** A straight ramp of sRGB values. */
  | { readonly kind: 'gray' }
  /** Evenly spaced colors from one end of the palette to the other, as hex separated by spaces. */
  | { readonly kind: 'ramp'; readonly colors: string }
  /** Every hue, at one lightness and chroma. */
  | { readonly kind: 'wheel' }
  /** Evenly spaced colors on a smooth closed curve, as hex separated by spaces. */
  | { readonly kind: 'loop'; readonly colors: string; readonly ripples: readonly Ripple[] };

const loop = (colors: string, ...ripples: Ripple[]): NamedPalette => ({
  kind: 'loop',
  colors,
  ripples,
});

const published = Object.entries(PUBLISHED_LOOPS).map(
  ([name, lines]) => [name, loop(lines.join(' '))] as const,
);

/**
 * The loops are made for zooms. Each starts dark and keeps to few hues, which meet only near black or white,
 * so detail finer than a pixel averages to a tint and not to mud. Loops with ripples alternate light and dark
 * at several rates, so that one of the rates is visible whatever the range of the counts.
 */
export const NAMED_PALETTES: Readonly<Record<string, NamedPalette>> = {
  nightfall: loop('040720 0b2167 1558b8 3fa0e8 aadcf5 fff9e6 ffd566 f59a1b c2440e 54101c'),
  ember: loop('0c0306 43091a 931621 dc4a16 fb9a2c ffdc8a fff6dc e3a668 96502f 3e1a16'),
  glacier: loop('020a18 082c52 0f6291 27a3c4 92e2e8 f6fffd bccff5 7287d6 3b3f96 161749'),
  orchid: loop('0a041e 2c1062 6524a8 b442c0 f286c4 ffd6d6 fff4e0 ffb583 dc5466 651548'),
  verdigris: loop('021012 05383d 0a7370 35b39c a9e8cc fdf9e3 f2c88a d2853f 8c421d 381610'),
  gilt: loop('07060a 22202c 4d4f63 9299ab dde1e6 fffbea f7d77c d19a2e 855214 33200c'),
  aurora: loop('03061a 0a2442 0b5f63 1fb57f a4f0a0 f4ffe6 c9b8f5 8a5fd6 472a8f 170f45'),
  sakura: loop('140812 451731 8f3358 dc6f8e fbbcc4 fff5f0 dfe6c0 93b08a 486b5c 1c2c30'),
  lagoon: loop('02101c 04384f 067a8a 2cc2bd b4f2e0 fffbea ffc9a0 fa7a62 b02f4c 42122f'),
  moss: loop('060c06 16301a 34601f 74982a c8d261 fdfad2 e3c58a a87c47 63432a 281a12'),
  garnet: loop('0a0306 3a0612 7d0a20 c81e32 f4796b ffe9dd cfd3dc 838da3 434a61 1a1b2b'),
  delft: loop('050a24 0d2260 1c479e 5583cf aac4ea fbfaf3 f1ead8 9fb2d4 47629f 16255a'),
  sepia: loop('0b0705 2c1b11 5c3b22 9a6d42 d6b183 fcf3df d9cdb8 998c7b 574c44 241e1b'),
  neon: loop('05020f 1e0856 6a0fb8 f01fb4 ff9ad5 fff6ff 8df3ff 12b4f0 0b4fb0 0a1450'),
  dusk: loop('0d0b24 2a2257 61397f b25283 f0836f ffc98b fff3d1 a9c5d1 5379a3 213561'),
  peacock: loop('030618 0c1a66 0a52ab 0598ad 3fcf9a d9f29b f7c948 b8751f 5e2c4a 200e38'),
  agate: loop('22243f 7a2a3a c2532c eaa562 ecdcc0 8fbcc4 3a7f9e 1f4670', [6, 0.75], [29, 0.4]),
  strata: loop('3a1c1c 8a341c cc6d2a e8b060 e8d6b0 c9977e 8c5560 4d2f47', [7, 0.75], [31, 0.4]),
  nacre: loop('4a4a85 4f8ab8 72c9c4 c4e6c4 f5d2b8 eb9fba b07cc4 6f56a6', [5, 0.8], [23, 0.4]),
  malachite: loop('07332c 0a5c44 149463 5cc793 b5e3c0 4fbab3 127d8c 0a4557', [7, 0.8], [30, 0.4]),
  damask: loop('20243a 39466b 6f83ab b3c0d4 ebdcb5 dbab4f a66c24 54361f', [5, 0.85], [27, 0.45]),
  opal: loop('2f2f94 2f7cc6 45bdb5 a8dc7d f7c65a f57f52 d13d85 732a9c', [6, 0.8], [25, 0.35]),
  ...Object.fromEntries(published),
  wheel: { kind: 'wheel' },
  viridis: { kind: 'map', source: 'interpolateViridis' },
  inferno: { kind: 'map', source: 'interpolateInferno' },
  magma: { kind: 'map', source: 'interpolateMagma' },
  plasma: { kind: 'map', source: 'interpolatePlasma' },
  cividis: { kind: 'map', source: 'interpolateCividis' },
  cubehelix: { kind: 'map', source: 'interpolateCubehelixDefault' },
  ink: { kind: 'ramp', colors: 'ffffff d5dfea 93b0d6 5a78bd 4a429a 4d1a68 360a33 12030f' },
  gray: { kind: 'gray' },
};

export const PALETTE_NAMES: readonly string[] = Object.keys(NAMED_PALETTES);
/** A name with this ending is the palette from its end to its start, as in Matplotlib. */
const REVERSED = '_r';
export const ALL_PALETTE_NAMES = [
  ...PALETTE_NAMES,
  ...PALETTE_NAMES.map((name) => name + REVERSED),
];
export const forwardName = (name: string): string =>
  name.endsWith(REVERSED) ? name.slice(0, -REVERSED.length) : name;
export const DEFAULT_PALETTE = 'nightfall';

const isCyclic = (palette: Palette): boolean =>
  typeof palette === 'string'
    ? ['loop', 'wheel'].includes(NAMED_PALETTES[forwardName(palette)]!.kind)
    : palette.cyclic;

/** The share of a cross-fade of palettes that is cyclic. */
export const cyclicShare = (blend: readonly Weighted<Palette>[]): number =>
  blend.reduce((sum, { weight, value }) => sum + (isCyclic(value) ? weight : 0), 0);
