import { expect, it } from 'vitest';
import { parsePaletteText } from './text-palette.js';

const COLORS = [
  [1, 0.2, 0],
  [0, 0.4, 1],
];
const UGR = `; two gradients
first {
gradient:
  title="a } index=9" smooth=no
  index=-100 color=16737792
  INDEX=100
  Color=13311
opacity:
  index=0 opacity=255
}
Second One { gradient: index=0 color=255 }`;

it.each([
  ['.map', '255 51 0\n0 102 255\n'],
  ['.MAP', '\ufeff; fire\r\n255\t51\t0  orange, 2\r\n\r\n  0\u00a0102 255;blue\r\n\x1a'],
  ['.txt', '# table\r1.0e+00 2.0e-01 0\r0 .4 1'],
  ['.txt', '1,0 0,2 0,0\n0 0,4 1'],
  ['.txt', '[[1, 0.2, 0],\n [0, 0.4, 1]]'],
  ['.csv', '"R","G","B"\n1,0.2,0\n0,0.4,1'],
  ['.csv', 'red;green;blue\n1;0,2;0\n0;0,4;1'],
  ['.csv', '255,51,0\n0,102,255'],
  ['.csv', 'sep=;\nMy palette, 2024\n\nBlue;Green;Red\n(%);(%);(%)\n0;0,2;1\n1;0,4;0\n;;'],
  ['.csv', 'x,r,g,b\n0,1,0.2,0\n0.5,0,0.4,1'],
  ['.csv', ',R,G,B\n0,255,51,0\n1,0,102,255'],
  ['.csv', '1,0.2,0,1\n0,0.4,1,1'],
  ['.csv', '1,"0,2",0\n0,"0,4",1'],
  ['.txt', '```\n１ ２e−1 0\n\u200b0 0.4 1\n```'],
  ['.map', '255 51 256\n-256 358 511\n\ndrawn in 1994\nby hand'],
  ['.csv', 'scalar,RGB_r,RGB_g,RGB_b\n0.0,255,51,0\n1.0,0,102,255'],
  ['.csv', 'Lab_L,Lab_a,Lab_b,RGB_r,RGB_g,RGB_b\n9,9,9,1,0.2,0\n9,9,9,0,0.4,1'],
  ['.csv', '"Scalars","RGB:0","RGB:1","RGB:2"\n0,1,0.2,0\n1,0,0.4,1'],
  ['.csv', 'id;colorBlue;colorGreen;colorRed\n7;0;51;255\n8;255;102;0'],
  ['.txt', '#add\n255 51 0 #ff3300\n0 102 255'],
  ['.txt', 'Sunset\n# two colors\n#FF3300\n#06f'],
  ['.txt', '["#ff3300", "#0066ff"]'],
  ['.txt', '; Paint.NET\nFFFF3300\nFF0066FF'],
  ['.csv', 'index,hex\n1,#ff3300\n2,#0066ff'],
  ['.hex', 'ff3300\r\n0x0066ff'],
  ['.gpl', 'GIMP Palette\nName: Blue Green Red\nColumns: 2\n#\n255  51   0\t1 hot\n  0 102 255'],
  ['.ugr', `comment {\n  a {note\n  index=x\n}\nempty {\n}\n${UGR}`],
  ['.ugr', UGR.replace('first', 'Comment')],
  ['.ugr', UGR],
  ['.gradient', UGR],
  [
    '.gradient',
    'gradient:\n title="bare" smooth=no\n index=0 color=13311\n index=200 color=16737792',
  ],
  ['.pal', '255\t51\t0\n0\t102\t255\n'],
  ['.pal', 'JASC-PAL\r\n0100\r\n2\r\n255 51 0\r\n0 102 255\r\n'],
  ['.gpl', 'GIMP Palette\nChannels: RGB\n255 51 0 7\n0 102 255 8'],
  ['.csv', '255,51,0,0\n0,102,255,0'],
  ['.ugr', UGR.replace('first {', 'first\n{').replace('-', '−')],
])('%s %j gives the same two colors', (extension, text) => {
  expect(parsePaletteText(text, extension).stops.map(({ color }) => color)).toEqual(COLORS);
});

it.each([
  ['.gpl', 'GIMP Palette\nChannels: RGBA\n#\n255 51 0 51 Faint\n0 102 255 255\t2 blue'],
  ['.pal', 'JASC-PAL\n0100\n2\n255 51 0 51\n0 102 255'],
  ['.csv', 'RGB_r,RGB_g,RGB_b,RGB_a\n1,0.2,0,0.2\n0,0.4,1,1'],
  ['.csv', 'Lab_a,Red,Green,Blue,Alpha (0-255)\n9,255,51,0,51\n9,0,102,255,255'],
  ['.csv', 'a,r,g,b\n20%,255,51,0\n100%,0,102,255'],
  ['.csv', 'r;g;b;Opacity (%)\n255;51;0;20\n0;102;255;100'],
  ['.csv', 'hex,alpha\n#ff3300,0.2\n#0066ff,1'],
  ['.csv', 'Name;Color;Opacity\nhot red;#ff3300;0,2\nblue;#0066ff;'],
  ['.csv', 'Sunset, 2024\nhex,alpha\n(code),(share)\n#ff3300,0.2\n#0066ff,1'],
  ['.hex', '#ff330033\n#06ff'],
  ['.txt', '; Paint.NET\n33FF3300\nFF0066FF'],
])('%s %j keeps its alpha', (extension, text) => {
  const colors = parsePaletteText(text, extension).stops.map(({ color }) => color);
  expect(colors).toEqual([[...COLORS[0]!, 0.2], COLORS[1]]);
});

it.each([
  ['1 0.2 0 0.4\n0 0.4 1 0.4', [0.4, 0.4]],
  ['255,51,0,102\n0,102,255,102', [0.4, 0.4]],
  ['# r g b a\n1 0 0 1\n0 1 0 0\n1 1 0 0.5', [undefined, 0, 0.5]],
])('a fourth number in %j is alpha, since no column can be a position', (text, alphas) => {
  expect(parsePaletteText(text, '.txt').stops.map(({ color }) => color[3])).toEqual(alphas);
});

it('a .ugr wraps its indices, and gives a gradient by name', () => {
  expect(parsePaletteText(UGR, '.ugr').stops.map(({ at }) => at)).toEqual([0.25, 0.75]);
  expect(parsePaletteText(UGR, '.ugr', 'second one').stops).toEqual([{ at: 0, color: [1, 0, 0] }]);
  expect(() => parsePaletteText(UGR, '.ugr', 'third')).toThrow('"first", "Second One"');
});

it.each([
  ['#DIV/0!,0.2,0\n0,0.4,1', 'red is "#DIV/0!"'],
  ['n/a,0.2,0\n0,0.4,1', 'red is "n/a"'],
  ['1,,0,1\n0,0.4,1,1', 'green is missing'],
  [',0,1,2\n0,255,51,0\n1,0,102,255', 'Name the columns'],
  ['0,1,0.2,0\n0.5,0,0.4,1', 'Name the columns'],
  ['scalar,one,two,three\n0,0,0,0\n0.5,0.5,0,0\n1,1,0.5,0', 'Name the columns'],
  ['0,0,0,0\n1,255,128,0', 'Name the columns'],
  ['#ff3300\n#0066fg\n#000000', '"#0066fg" is not a color'],
  ['1,0,0,0\n0,1,0,0.5\n1,1,0,1', 'Name the columns'],
  ['0,0,0,0\n0.5,1,0,0\n1,1,1,0', 'Name the columns'],
  ['255,0,0,7\n0,0,255', 'Name the columns'],
  ['hex,alpha\nbrick,0.2\n#0066ff,1', '"brick" is not a color'],
  ['r,g,b,a\n1,0,0,half', 'alpha is "half"'],
  ['r,g,b,transparency\n1,0,0,0.3', 'column named alpha'],
  ['#ff3300\n#0066ff8', '"#0066ff8" is not a color'],
  ['#ff330\n#0066ff', '"#ff330" is not a color'],
  ['ff3300\nteal\n000000', '"teal" is not a color'],
])('the table %j is refused, and no row or column slips', (text, cause) => {
  expect(() => parsePaletteText(text, '.csv')).toThrow(cause);
});

it('a .map ends at 256 colors, and a broken line keeps the rest of the color above', () => {
  const lines = Array.from({ length: 300 }, (_, n) => `${n} 51 102`);
  lines.splice(1, 3, '255', 'unused', '0 0 255blue');
  const colors = parsePaletteText(lines.join('\n'), '.map').stops.map(({ color }) => color);
  expect(colors).toHaveLength(256);
  expect(colors.slice(1, 4)).toEqual([
    [1, 0.2, 0.4],
    [1, 0.2, 0.4],
    [0, 0, 1],
  ]);
  expect(colors.at(-1)).toEqual([1, 0.2, 0.4]);
});

it('a column of positions spaces the colors, unless it is even but for rounding', () => {
  const positions = (...column: number[]): number[] => {
    const text = ['scalar,r,g,b', ...column.map((x) => `${x},0,0,0`)].join('\n');
    return parsePaletteText(text, '.csv').stops.map(({ at }) => at);
  };
  expect(positions(-2, -1, 2)).toEqual([0, 0.25, 1]);
  expect(positions(0, 0.33, 0.67, 1)).toEqual([0, 1 / 3, 2 / 3, 1]);
});

it('a table is cyclic only if its ends meet', () => {
  const table = (level: (index: number) => number): string =>
    Array.from({ length: 33 }, (_, index) => `${level(index)} 0 0`).join('\n');
  const [ramp, hill] = [table((i) => i / 32), table((i) => Math.abs(i - 16) / 16)];
  expect(parsePaletteText(ramp, '.txt').cyclic).toBe(false);
  expect(parsePaletteText(hill, '.txt').cyclic).toBe(true);
});

it.each([
  ['.map', '0 0 0\n\n1 2', 3],
  ['.txt', '0 0 0\n0 256 0', 2],
  ['.txt', '0 0 0\n0.5 1.5 0', 2],
  ['.csv', '', 1],
  ['.gpl', 'GIMP Palette\nChannels: RGBA\n1 2 3 4\n1 2 3 Brick', 4],
  ['.pal', 'JASC-PAL\n0100\n2\n1 2 3\n1 2 3 256', 5],
  ['.cpt', '# COLOR_MODEL = RGBA\n0 9 9 9 9 1 9 9 9 9', 1],
  ['.ugr', 'a {\nindex=0 color=red\n}', 2],
  ['.ugr', '\na {\n}', 2],
])('%s %j is refused at line %i', (extension, text, line) => {
  expect(() => parsePaletteText(text, extension)).toThrow(expect.objectContaining({ line }));
});
