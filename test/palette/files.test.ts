import { expect, it } from 'vitest';
import { parsePaletteFile } from '../../src/palette/files.js';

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
  ['.ugr', UGR],
  ['.ugr', UGR.replace('first {', 'first\n{').replace('-', '−')],
])('%s %j gives the same two colors', (extension, text) => {
  expect(parsePaletteFile(text, extension).stops.map(({ color }) => color)).toEqual(COLORS);
});

it('a .ugr wraps its indices, and gives a gradient by name', () => {
  expect(parsePaletteFile(UGR, '.ugr').stops.map(({ at }) => at)).toEqual([0.25, 0.75]);
  expect(parsePaletteFile(UGR, '.ugr', 'second one').stops).toEqual([{ at: 0, color: [1, 0, 0] }]);
  expect(() => parsePaletteFile(UGR, '.ugr', 'third')).toThrow('"first", "Second One"');
});

it.each([
  ['#DIV/0!,0.2,0\n0,0.4,1', 'red is "#DIV/0!"'],
  ['n/a,0.2,0\n0,0.4,1', 'red is "n/a"'],
  ['1,,0,1\n0,0.4,1,1', 'green is missing'],
  [',0,1,2\n0,255,51,0\n1,0,102,255', 'Name the columns'],
  ['0,1,0.2,0\n0.5,0,0.4,1', 'Name the columns'],
])('the table %j is refused, and no row or column slips', (text, cause) => {
  expect(() => parsePaletteFile(text, '.csv')).toThrow(cause);
});

it('a table is cyclic only if its ends meet', () => {
  const table = (level: (index: number) => number): string =>
    Array.from({ length: 33 }, (_, index) => `${level(index)} 0 0`).join('\n');
  const [ramp, hill] = [table((i) => i / 32), table((i) => Math.abs(i - 16) / 16)];
  expect(parsePaletteFile(ramp, '.txt').cyclic).toBe(false);
  expect(parsePaletteFile(hill, '.txt').cyclic).toBe(true);
});

it.each([
  ['.map', '0 0 0\n\n1 2', 3],
  ['.map', '0 0 0\n0 256 0', 2],
  ['.txt', '0 0 0\n0.5 1.5 0', 2],
  ['.csv', '', 1],
  ['.ugr', 'a {\nindex=0 color=red\n}', 2],
  ['.ugr', '\na {\n}', 2],
])('%s %j is refused at line %i', (extension, text, line) => {
  expect(() => parsePaletteFile(text, extension)).toThrow(expect.objectContaining({ line }));
});
