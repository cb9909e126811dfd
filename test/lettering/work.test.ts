import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { bannerOf } from '../../src/lettering/banner.js';
import { lineOf } from '../../src/lettering/font.js';
import { setCaptions } from '../../src/lettering/typesetting.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { sceneOf } from '../in-thread.js';

vi.mock('../../src/lettering/font.js', { spy: true });

const FRAME = { width: 160, height: 90 };
const set = (say: string, size: number, place = 'center') =>
  setCaptions([{ say, size, place, color: [1, 1, 1], opacity: 1 }], FRAME)[0]!;

/** Takes one character after another while the line fits, and then goes back to a space. */
function plainWidths(text: string, room: number): number[] {
  let count = 1;
  while (count < text.length && lineOf(text.slice(0, count + 1)).width <= room) count++;
  if (count >= text.length) return [lineOf(text).width];
  const space = text.lastIndexOf(' ', count);
  const rest = text.slice(space > 0 ? space + 1 : count);
  return [lineOf(text.slice(0, space > 0 ? space : count)).width, ...plainWidths(rest, room)];
}

test('lines break where a plain search breaks them', () => {
  const says = fc.string({ unit: fc.constantFrom(...'WAVil.1  '), maxLength: 50, size: 'max' });
  const property = fc.property(says, fc.constantFrom(0.05, 0.2, 0.5, 1), (say, size) => {
    const { lines, em } = set(say, size);
    const room = (FRAME.width - 2 * 0.04 * FRAME.height) / em;
    expect(lines.map(({ line }) => line.width)).toEqual(plainWidths(say, room));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a huge caption is measured in proportion to its length, and only what shows is drawn', () => {
  vi.mocked(lineOf).mockClear();
  const huge = set('Wm '.repeat(333), 1, 'top');
  expect(vi.mocked(lineOf).mock.calls.join('').length).toBeLessThan(10 * 999);
  const drawn = huge.lines.map(({ line }) => vi.spyOn(line.glyphs[0]!, 'strokes'));
  const { ink } = bannerOf(huge, FRAME);
  expect(drawn.filter(({ mock }) => mock.calls.length > 0)).toHaveLength(1);
  expect(ink).toEqual(bannerOf(set('Wm Wm', 1, 'top'), FRAME).ink);
  expect(Math.max(...ink)).toBe(1);
});

test('values stop being written once a caption has more than can be drawn', () => {
  const [{ say }] = frameAt(sceneOf({ text: { a: '{center:999}'.repeat(80) } }), 0).captions;
  expect(say.length).toBeGreaterThanOrEqual(4000);
  expect(say.length).toBeLessThan(7000);
});
