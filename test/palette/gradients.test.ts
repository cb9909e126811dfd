import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { parseScene } from '../../src/node/load.js';
import { portableScene } from '../../src/output/metadata/portable.js';
import { toSrgb } from '../../src/palette/color-spaces.js';
import { alphaTable, paletteTable } from '../../src/palette/curve.js';
import { PASS_STEPS, type Palette } from '../../src/palette/palette.js';
import type { Scene } from '../../src/scene/scene.js';
import { workspace } from '../cli/command.js';
import { parsePaletteText } from './text-palette.js';

function bytesAt(value: Palette, position: number): number[] {
  const entry = 3 * position * PASS_STEPS;
  const light = paletteTable([{ weight: 1, value }]).subarray(entry, entry + 3);
  return [...light].map((level) => Math.round(255 * toSrgb(level) + 1e-3));
}

function sceneWith(name: string, contents: string | Buffer): Scene {
  const { folder } = workspace({});
  writeFileSync(join(folder, name), contents);
  return parseScene(`color: { palette: ${name} }`, { file: join(folder, 'scene.yaml') });
}

const paletteOf = (scene: Scene): Palette => scene.tracks['color.palette'][0]!.value;

const ggr = (...segments: string[]): string =>
  ['GIMP Gradient', 'Name: 2 tones', segments.length, ...segments].join('\n');

test.each([
  ['linear', 0, 0.25, 0.625, 0.75],
  ['curved', 1, 0.25, 0.5625, Math.sqrt(0.5625)],
  ['sinusoidal', 2, 0.5, 0.25, Math.sin(Math.PI / 8) ** 2],
  ['spherical, increasing', 3, 0.5, 0.5, Math.sqrt(3) / 2],
  ['spherical, decreasing', 4, 0.5, 0.5, 1 - Math.sqrt(3) / 2],
  ['step, before', 5, 0.3, 0.25, 0],
  ['step, after', 5, 0.3, 0.375, 1],
])('a .ggr blends: %s', (_, blend, middle, position, level) => {
  const gradient = parsePaletteText(ggr(`0 ${middle} 1 0 0 0 1 1 0 0 1 ${blend} 0`), '.ggr');
  expect(bytesAt(gradient, position)).toEqual([Math.round(255 * level), 0, 0]);
});

const TWO_SEGMENTS = ggr('0 .1 .25 1 0 0 1 1 0 0 1 0 0 0 0', '.25 .5 1 0 0 1 1 0 1 1 1 0 0 0 0');

test.each([
  ['.ggr', ggr('0 0.5 1 1 0 0 1 0 0 1 1 0 1'), 0.5, [0, 255, 0]],
  ['.ggr', ggr('0 0.5 1 1 0 0 1 0 0 1 1 0 2'), 0.5, [255, 0, 255]],
  ['.ggr', ggr('0 0,5 1 1 0 0 1 1 0 0 1 0 2'), 0.25, [128, 0, 255]],
  ['.ggr', TWO_SEGMENTS, 0.5, [0, 128, 255]],
  ['.cpt', '-10 0 0 0 0 200 100 0 L\n0 blue 30 white ; sea\nB red', 0.125, [100, 50, 0]],
  ['.cpt', '0 0/0/0 1 #000000\n1 green 4 gray20', 0.25, [0, 255, 0]],
  ['.cpt', '"0" "0" "1" "200"', 0.5, [100, 100, 100]],
  ['.cpt', '0 0/100/100/0 1 0/0/0/100', 0, [255, 0, 0]],
  ['.cpt', '# COLOR_MODEL = +HSV\n0 0 1 1 1 360 1 1', 0.5, [0, 255, 255]],
  ['.cpt', '# COLOR_MODEL = hsv\n0 240-1-1 1 0-1-1', 0.5, [0, 255, 0]],
  ['.cpt', '0 240-1-1 1 0-1-1', 0.5, [128, 0, 128]],
  ['.cpt', '1 red ;a\n5 blue ;b', 0.75, [0, 0, 255]],
  ['.kfp', 'Colors: 255,0,0,0,0,200,\r\nInteriorColor: 9,9,9,', 0, [0, 0, 255]],
  ['.kfr', 'Re: 0\nColors: 0,0,0,0,0,200,\nMultiColors: ', 0.875, [29, 0, 0]],
])('%s %j has its color at %d', (extension, text, position, color) => {
  expect(bytesAt(parsePaletteText(text, extension), position)).toEqual(color);
});

const strip = (width: number, height: number, pixels: number[] | Uint16Array) =>
  sharp(Array.isArray(pixels) ? Buffer.from(pixels) : pixels, {
    raw: { width, height, channels: 3 },
  });
const PIXELS = [255, 51, 0, 0, 102, 255, 9, 9, 9];

test.each([
  ['a row', strip(3, 1, PIXELS).png()],
  ['a column', strip(1, 3, PIXELS).png({ palette: true })],
  ['a row between borders', strip(3, 1, PIXELS).extend({ top: 1, bottom: 1 }).png()],
  [
    '16 bits',
    strip(
      3,
      1,
      Uint16Array.from(PIXELS, (level) => 257 * level),
    )
      .toColourspace('rgb16')
      .png({ progressive: true }),
  ],
])('a PNG of %s is a palette', async (_, picture) => {
  const palette = paletteOf(sceneWith('a.png', await picture.toBuffer()));
  expect([0, 0.5, 1].flatMap((position) => bytesAt(palette, position))).toEqual(PIXELS);
});

test('a PNG is refused if it is false, cut short, or decodes to too much', async () => {
  const png = await strip(3, 1, PIXELS).png().toBuffer();
  expect(() => sceneWith('a.png', '255 0 0')).toThrow('a.png: this is not a PNG');
  expect(() => sceneWith('a.png', png.subarray(0, -24))).toThrow('cannot be decoded');
  png.writeUInt32BE(1e6, 20);
  expect(() => sceneWith('a.png', png)).toThrow(/3x1000000.* at most 4,096/);
});

test.each([
  ['a.ggr', '0 0 0', 'a.ggr:1: the line "GIMP Gradient" is missing'],
  ['a.ggr', TWO_SEGMENTS.replace(/\n.*$/, ''), 'a.ggr:4: the file ends before'],
  ['a.ggr', ggr('0 .5 1 0 0 0 1 1 1 1 1 9 0'), 'a.ggr:4: 9 is no blend function'],
  ['a.ggr', 'GIMP Gradient\n4097', 'at most 4,096'],
  ['a.gpl', 'GIMP Palette\n0 0 0\n0 300 0', 'a.gpl:3: 300 is not from 0 to 255'],
  ['a.gpl', `GIMP Palette\n${'0 0 0\n'.repeat(4097)}`, 'at most 4,096'],
  ['a.cpt', '0 red 1 p7', 'a.cpt:1: "p7" is not a color'],
  ['a.cpt', '1 red 2 red\n0 red 1 red', 'a.cpt:2: the values fall'],
  ['a.cpt', '0 red\n'.repeat(4097), 'at most 4,096'],
  ['a.cpt', '0,5 red 2.000 blue', 'mix commas and points'],
  ['a.csv', 'scalar,RGB_r,RGB_g\n0,1,0\n1,0,1', 'no columns are named'],
  ['a.kfr', 'Re: 0', '"Colors" is missing'],
  ['a.kfp', 'Colors: 1,2,3,4,', 'Colors has 4 numbers'],
  ['a.kfp', `Colors: ${'1,2,3,'.repeat(4097)}`, 'at most 4,096'],
  ['a.txt', '#102030\n'.repeat(4097), 'at most 4,096'],
])('%s is refused with its cause: %#', (name, text, message) => {
  expect(() => sceneWith(name, text)).toThrow(message);
});

test.each([
  ['a.csv', 'x,r,g,b\n0,0,0,0\nn/a,1,0,0\n1,1,1,1', 'a.csv:3: this position'],
  ['a.kfp', 'Colors: 1,2,3,\nMultiColor: 1', 'a.kfp:2: MultiColor'],
])('%s warns of what it leaves out', (name, text, warning) => {
  expect(sceneWith(name, text).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  ['a.ggr', TWO_SEGMENTS],
  ['a.kfp', 'Colors: 255,0,0,0,0,200,9,99,9,'],
  ['a.csv', 'x,r,g,b\n0,0,0,0\n0.2,1,0.5,0\n1,1,1,1'],
])('the scene in an output has the colors of %s, and needs the file no more', (name, text) => {
  const scene = sceneWith(name, text);
  const recovered = parseScene(portableScene(scene).scene);
  for (let position = 0; position <= 2; position += 1 / 64) {
    expect(bytesAt(paletteOf(recovered), position)).toEqual(bytesAt(paletteOf(scene), position));
  }
});

test.each(['\0\0\0', '\x1a\0junk'])('a .map may be padded with %j', (padding) => {
  expect(bytesAt(paletteOf(sceneWith('a.map', `9 8 7\r\n${padding}`)), 0)).toEqual([9, 8, 7]);
});

test.each(['ember.', './ember', 'embr.'])('the palette %s suggests ember', (name) => {
  expect(() => parseScene(`color:\n  palette: ${name}`)).toThrow('Did you mean "ember"?');
});

const clearToRed = Buffer.from([255, 0, 0, 0, 255, 0, 0, 255]);

test.each([
  ['a.ggr', ggr('0 .5 1 1 0 0 0 1 0 0 1 0 0')],
  ['a.cpt', '0 red@100 1 255/0/0'],
  ['a.cpt', '0 #ff000000 1 #ff0000'],
  ['a.gpl', 'GIMP Palette\nChannels: RGBA\n0 0 0 0 Clear\n255 0 0 255 Red'],
  [
    'a.gradient',
    'a {\ngradient:\nindex=0 color=255\nalpha:\nindex=0 alpha=0 index=399 alpha=255\n}',
  ],
  ['a.ugr', 'a {\nindex=0 color=255 opacity=0\nindex=399 color=255 opacity=255\n}'],
  [
    'indexed.png',
    await sharp(clearToRed, { raw: { width: 2, height: 1, channels: 4 } })
      .png({ palette: true })
      .toBuffer(),
  ],
  ['a.txt', '#00000000\n#ff0000'],
  ['a.csv', 'r,g,b,alpha\n255,0,0,0\n255,0,0,255'],
  [
    'a.ugr',
    'a {\ngradient:\nindex=0 color=255\nopacity:\nindex=0 opacity=0\nindex=399 opacity=255\n}',
  ],
  [
    'a.png',
    await sharp(clearToRed, { raw: { width: 2, height: 1, channels: 4 } })
      .png()
      .toBuffer(),
  ],
])('%s fades in to red, also in the scene that an output carries', (name, contents) => {
  const scene = sceneWith(name, contents);
  expect(scene.warnings).toEqual([]);
  for (const value of [scene, parseScene(portableScene(scene).scene)].map(paletteOf)) {
    const [blend, entry] = [[{ weight: 1, value }], PASS_STEPS / 4];
    const color = [
      ...paletteTable(blend).subarray(3 * entry, 3 * entry + 3),
      alphaTable(blend)[entry],
    ];
    expect(color).toEqual([0.25, 0, 0, 0.25].map((part) => expect.closeTo(part, 2)));
  }
});
