/** Input past each limit of docs/limits.md. */

interface Limit {
  readonly message: string;
  /** The most that is allowed, and an amount far past it. */
  readonly amounts: readonly [number, number];
  /** The files that hold this amount. The first is the scene. */
  files(amount: number): readonly [scene: string, name?: string, contents?: string];
}

const each = (count: number, item: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => item(n)).join('');
const limit = (message: string, most: number, far: number, files: Limit['files']): Limit => ({
  message,
  amounts: [most, far],
  files,
});
const scene = (message: string, most: number, far: number, text: (amount: number) => string) =>
  limit(message, most, far, (amount) => [text(amount)]);
const value = (template: string, most: number, message = 'out of range') =>
  [template, scene(message, most, 1e300, (n) => template.replace('#', String(n)))] as const;
const palette = (name: string, contents: string) =>
  [`color: { palette: ${name} }`, name, contents] as const;
const KALLES = 'Re: 0\nIm: 0\nZoom: 1\n';
const location = (name: string, contents: string) =>
  [`view: { location: ${name} }`, name, contents] as const;
const tall = (mode: string) => (rows: number) => `${mode}\nsize: 32768x${rows}`;

export const LIMITS: Record<string, Limit> = {
  'scene bytes': scene('1,000,000 bytes', 1e6, 2e7, (n) => 'power: 3 #'.padEnd(n, 'x')),
  keyframes: scene('10,000 keyframes', 1e4, 2e4, (n) => `keyframes:\n${'- at: 1\n'.repeat(n)}`),
  params: scene('256 params', 256, 5000, (n) => `params:\n${each(n, (i) => `  a${i}: 1\n`)}`),
  'formula length': scene('500 characters', 500, 9e5, (n) => `map: ${'z + 0.'.padEnd(n, '1')}`),
  'formula work': scene('200 multiplications', 16, 245, (n) => `map: ${'z^'.repeat(n)}z`),
  'tone points': scene(
    '64 points',
    64,
    5000,
    (n) => `color: { tone: [${each(n, (i) => `[${i / n}, 1], `)}] }`,
  ),
  'listed colors': scene('4,096', 4096, 2e4, (n) => `color: { palette: [${'red, '.repeat(n)}] }`),
  'table colors': limit('4,096', 4096, 2e6, (n) => palette('rows.txt', '1 2 3\n'.repeat(n))),
  'gradient colors': limit('4,096', 4096, 9e5, (n) =>
    palette('stops.ugr', `a {\n${'index=1 color=2\n'.repeat(n)}}`),
  ),
  'palette bytes': limit('16,000,000 bytes', 16e6, 2e7, (n) =>
    palette('bytes.map', '1 2 3'.padEnd(n, '\n'.padEnd(1000))),
  ),
  'palette line': limit('200,000 characters', 2e5, 1e7, (n) =>
    palette('line.map', '1 2 3'.padEnd(n, ' x')),
  ),
  'location bytes': limit('4,000,000 bytes', 4e6, 2e7, (n) =>
    location('bytes.kfr', KALLES.padEnd(n, ' x')),
  ),
  'location values': limit('200,000 values', 2e5, 2.5e5, (n) =>
    location('values.kfr', KALLES + each(n - 3, (i) => `Slope${i}:1\n`)),
  ),
  exponent: scene('1,000,000', 1e6, 1e18, (n) => `julia: 1e-${n}`),
  'zoom digits': scene(
    'too large a zoom',
    0,
    9e5,
    (n) => `view:\n zoom: 1${'0'.repeat(n)}e1000000`,
  ),
  'least zoom': scene('too small a zoom', 100, 1e6, (n) => `view: { zoom: 1e-${n} }`),
  coordinate: scene('within 1e100', 100, 1e6, (n) => `view: { center: 1e${n} }`),
  window: scene('±1e50', 50, 100, (n) => `sampling: { c: { re: [0, 1e${n}], im: [0, 1] } }`),
  bailout: scene('out of range', 150, 1e6, (n) => `bailout: 1e${n}`),
  fps: scene('0.001 to 1000', 1000, 1e8, (n) => `fps: ${n}`),
  'least fps': scene('0.001 to 1000', 1000, 1e8, (n) => `fps: 1/${n}`),
  side: scene('65,535 pixels a side', 65_535, 1e20, (n) => `size: ${n}x1`),
  'density side': scene('32,768 a side', 32_768, 65_535, (n) => `mode: flame\nsize: ${n}x1`),
  buddhabrot: scene('268,435,456', 8192, 16_384, tall('mode: buddhabrot')),
  nebulabrot: scene('89,478,485', 2730, 16_384, tall('mode: nebulabrot')),
  flame: scene('67,108,864', 2048, 16_384, tall('keyframes: [{ at: 1, mode: flame }]')),
  'review side': scene('2,048 pixels', 2048, 32_768, (n) => `review: { size: ${n}x1 }`),
  'review times': scene('10,000', 10_000, 1e5, (n) => `review: { times: [${'0, '.repeat(n)}] }`),
  'depth of doubles': scene('can zoom to', 13, 1e6, (n) => `power: 2.5\nview: { zoom: 1e${n} }`),
  'depth of a Julia set': scene(
    'can zoom to 1e19113',
    19_113,
    1e6,
    (n) => `power: 63\njulia: i\nview: { zoom: 1e${n} }`,
  ),
  ...Object.fromEntries([
    value('duration: #f', 1e7, '10,000,000 frames'),
    value('antialias: #', 16),
    value('power: -#', 1000),
    value('iterations: #', 1e12),
    value('view: { rotate: # }', 1e9),
    value('sampling: { samples: # }', 1e13),
    value('sampling: { skip: # }', 1e9),
    value('sampling: { seed: # }', 2 ** 53 - 1),
    value('color: { cycle: # }', 1e6),
    value('color: { exposure: # }', 64),
    value('color: { gamma: # }', 100),
    value('channels: { red: { gain: # } }', 1000),
    value('keyframes: [{ at: 1, ease: [0, #, 1, 1] }]', 10),
  ]),
};

/** No scene that means anything comes up to these, so they have no amount that passes. */
export const RUNAWAYS: Record<string, readonly [message: string, scene: string]> = {
  nesting: ['nest more than 16', `view: ${'['.repeat(500_000)}`],
  aliases: [
    '200,000 values',
    `a0: &a0 x\n${each(9, (n) => `a${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]\n`)}`,
  ],
  'a list': ['200,000 values', `power: [${'1,'.repeat(490_000)}]`],
  'aliases of a long number': [
    '16,000,000 characters',
    `z0: &a 0.${'3'.repeat(700_000)}\nkeyframes:\n${each(999, (n) => `- { at: ${n}, z0: *a }\n`)}`,
  ],
  'a long path': ['not a palette file', `color: { palette: "${'a.a#'.repeat(240_000)}/" }`],
};

/** Each is run beside a.yaml, a small still. */
export const COMMANDS: readonly (readonly [line: string, message: string])[] = [
  ['a.yaml --threads 257', '1 to 256'],
  ['a.yaml --size 16384x1 -o a.webp', '16383 pixels a side'],
  ['a.yaml --size 16386x2 -o a.mp4', '16384 pixels a side'],
  ['a.yaml --size 32768x16384 -o a.gif', '260 million'],
  [`check a.yaml --set ${'a.'.repeat(9000)}a=1`, 'nest more than 16'],
  ['orbit 0 --steps 1000001', '1 to 1000000'],
  ['locate 0 --zoom 1e100001', 'at most 1e100000'],
  ['locate 0 --zoom 1 --power 65', '2 to 64'],
];
