import { expect, test } from 'vitest';
import { parseScene } from '../../src/scene/load.js';

test.each<[string, string, RegExp]>([
  ['a bare # color', 'color:\n  inside: #102030', /:2:11: .*comment.*"#102030"/],
  ['bare # colors in a list', 'color:\n  palette: [#102030, #fff]', /:2:13: .*comment/],
  ['a decimal comma', 'power: 2,5', /:1:8: .*decimal comma/],
  ['decimal commas in a list', 'view:\n  center: [-0,75, 0,1]', /:2:11: .*decimal comma/],
  ['a decimal comma in braces', 'view: { zoom: 2,5 }', /decimal comma/],
  ['a tab', 'view:\n\tzoom: 2', /:2:1: .*Indent with spaces/],
  ['a key given twice', 'power: 2\nPower: 3', /:2:1: .*twice, first on line 1/],
  ['a misspelled key', 'iteratons: 5', /:1:1: .*Did you mean "iterations"/],
  ['a misspelled choice', 'color: { by: smoth }', /Did you mean "smooth"/],
  ['a misplaced key', 'zoom: 5', /under "view:"/],
  ['an empty file', '# nothing\n', /:1:1: the scene is empty/],
  ['a Markdown fence', '```yaml\npower: 3\n```', /:1:1: this is Markdown/],
  ['an empty value', 'power:', /value is missing/],
  ['a clash in time', 'keyframes:\n- {at: 1, power: 3}\n- {at: 30f, power: 4}', /:3:.*line 2/],
  ['a keyframe without a time', 'keyframes: [{ power: 3 }]', /needs "at"/],
  ['a share of no duration', 'keyframes: [{ at: 50% }]', /duration/],
  ['an unknown name in a formula', 'map: z^2 + q', /:1:12: unknown name "q"/],
  ['a window with a zoom', 'view: {zoom: 2, window: {re: [0, 1], im: [0, 1]}}', /already sets/],
  ['an empty window', 'view: { window: { re: [1, 1.0], im: [0, 1] } }', /range is empty/],
  ['a later format', 'version: 2\nnovelty: 1', /Upgrade/],
  ['an option as a codec', 'output: { codec: -vf }', /not a plain name/],
  ['an alias within itself', 'view: &v [*v]', /nest more than 16/],
  ['rich text', '{\\rtf1\\ansi power: 3}', /:1:1: this is rich text/],
  ['an empty choice', 'mode:', /mode cannot be empty/],
  ['a switch named as an object’s property', 'view: { flip: constructor }', /unknown view.flip/],
  ['a flood of mistakes', 'power: 2\n'.repeat(1000), /and many more/],
])('%s is refused with its cause', (_, text, message) => {
  expect(() => parseScene(text)).toThrow(message);
});

test('all mistakes come at once, each with its line and carets', () => {
  const load = () => parseScene('fps: x\ncolor:\n  palette: infrno\nsise: 4k', { file: 'a.yaml' });
  expect(load).toThrow(/a.yaml:1:6.*a.yaml:3:12.*a.yaml:4:1/s);
  expect(load).toThrow('Did you mean "inferno"?\n  3 |   palette: infrno\n    |            ^^^^^^');
});

test.each<[string, RegExp]>([
  ['duration: 1\nkeyframes: [{ at: 2, power: 3 }]', /before this keyframe/],
  ['power: 1.5\nbailout: 2', /below 4, the safe radius/],
  ['power: 1', /orbits can return/],
  ['power: 0', /orbits can return/],
  ['power: -2', /orbits can return/],
])('%j draws a warning', (text, warning) => {
  expect(parseScene(text).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a 16384² still is within the limits', () => {
  expect(parseScene('size: 16384x16384')).toMatchObject({ still: true, frames: 1, warnings: [] });
});
