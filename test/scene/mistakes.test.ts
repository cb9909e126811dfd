import { expect, test } from 'vitest';
import { parseScene } from '../../src/node/load.js';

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
  ['a misplaced key, with its value', 'inside: "#fff"', /as in color: { inside: "#fff" }/],
  ['a name that review shares', 'mode: buddhabrot\nsamples: 1M', /It is sampling.samples/],
  ['a key of review alone', 'tolerance: exact', /It is review.tolerance/],
  ['a dotted key', 'view.zoom: 5', /no dots.* as in view: { zoom: 5 }/],
  ['a longer dotted key', 'channels.red.gain: 2', /channels: { red: { gain: 2 } }/],
  ['julia as a mode', 'mode: Julia', /as in julia: -0.8/],
  ['a map as a mode', 'mode: tricorn', /Write map: tricorn/],
  ['another word for at', 'keyframes:\n- power: 3\n  time: 3s', /^[^\n]*:3:3: .*Rename "time"/],
  ['a bare modulus', 'map: |z|^2+c', /:1:6: .*quotes.*abs\(z\)/],
  ['a bare modulus in braces', 'keyframes: [{ at: 1, map: |z| + c }]', /quotes.*abs\(z\)/],
  ['bars within a formula', 'map: c + |z|^2', /:1:10: .*write abs\(z\)/],
  ['a pair without brackets', 'view: { center: -0.75, 0.1 }', /as \[-0.75, 0.1\]/],
  ['a tight pair without brackets', 'view: { center: -1,0.25 }', /as \[-1, 0.25\]/],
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
  ['map: c*z*(1-z)', /default z0 = 0, the orbit stands still.*Set z0/],
  ['map: sin(z)*c', /stands still/],
  ['map: c*z*(1-z)\nz0: 1', /this z0, the orbit stands still/],
  ['map: lambda\nz0: 0', /stands still/],
  ['map: c*z + a\nparams: { a: 0 }', /stands still/],
  ['map: z^2 + c/z', /divides by 0.*Set z0/],
  ['map: z^2 - 0.8 + 0.156i', /has no c.*julia: 0/],
  ['map: z^2 - 1\nz0: 0.5', /has no c/],
  ['keyframes: [{ at: 1, map: sin(z)*c }]', /:1:27: .*stands still/],
  ['map: z - (z^4-16)/(4*z^3)\njulia: 0', /:1:6: .*orbits converge.*Add "converge: true"/],
  ['map: (z^2+1)/(2*z)', /has no c.*orbits converge.*"julia: 0" and "converge: true"/],
  ['map: z - (z^3-1)/(3*z^2) + c/8\nz0: 1\nbailout: 1e6', /orbits converge/],
  ['map: cosh(z) + c\nbailout: 10', /brings large orbits back.*Remove bailout/],
  ['function: z^3 - 2', /:1:11: warning: function has no effect/],
  ['map: newton\nfunction: z^3 - 2\npower: 4', /:3:8: warning: power has no effect/],
  ['map: z^2+c\npower: 3', /:2:8: warning: power has no effect/],
])('%j draws a warning', (text, warning) => {
  expect(parseScene(text).warnings).toEqual([expect.stringMatching(warning)]);
});

test.each([
  'map: c*z*(1-z)\nz0: 0.5',
  'map: sin(z)*c\njulia: 1+0.1i',
  'map: z^2 + c/z\nz0: 1',
  'map: z^2 - 0.8 + 0.156i\njulia: 0',
  'map: c*z*(1-z)\nmode: buddhabrot\nsampling: { z0: { re: [0, 1], im: [0, 1] } }',
  'map: c*z*(1-z)\nkeyframes: [{ at: 1, z0: 0.5 }]',
  'map: c*z + a\nparams: { a: 0 }\nkeyframes: [{ at: 1, params: { a: 1 } }]',
  'map: c*z^2 + 1',
  'map: z - (z^4-16)/(4*z^3)\njulia: 0\nbailout: 4',
  'map: z^2/10\njulia: 0',
  'map: c*exp(z)\njulia: 0.3',
  'map: lambda',
  'map: z^k + c\npower: 3',
  'map: z^2 + c\npower: 3\nkeyframes: [{ at: 1, map: tricorn }]',
  'map: z^2 + c\npower: 3\nmode: flame\ncolor: { domain: c^k }',
  'map: |\n  z^2 + c',
])('%j draws no warning', (text) => {
  expect(parseScene(text).warnings).toEqual([]);
});

test.each([
  ['zoom=3', 'Write --set view.zoom=3.'],
  ['view.power=3', 'Write --set power=3.'],
  ['keyframes=[{ at: 1, zoom: 3 }]', 'as in view: { zoom: 3 }.'],
])('--set %s is told its right form', (option, advice) => {
  expect(() => parseScene('power: 2', { overrides: { set: [option] } })).toThrow(advice);
});

test('a 16384² still is within the limits', () => {
  expect(parseScene('size: 16384x16384')).toMatchObject({ still: true, frames: 1, warnings: [] });
});
