import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { trying, versionOf } from '../../src/preview/file/version.js';
import { addKeyframe, alterKeyframe, writeValues } from '../../src/preview/file/write-scene.js';
import { workspace } from '../cli/command.js';

/** The file after a write, or the refusal, which must have left it alone. */
function after(text: string, write): string {
  const path = join(workspace({ 'a.yaml': text }).folder, 'a.yaml');
  try {
    write(versionOf(text, path));
    return readFileSync(path, 'utf8');
  } catch (error) {
    expect(readFileSync(path, 'utf8')).toBe(text);
    return (error as Error).message;
  }
}

const BLOCK =
  'keyframes:\n  # first\n  - at: 1s # one\n    power: 3\n  - at: 2s\n    power: 4 # four\nfps: 10\n';
const FLOW = 'keyframes: [{ at: 1, power: 3 }, { at: 2, power: 4 }, { at: 2, julia: i }]\n';

test.each([
  [BLOCK, { seconds: 1, to: 2.5 }, BLOCK.replace('1s', '2.5s')],
  [BLOCK, { seconds: 2, ease: 'in' }, BLOCK.replace('four\n', 'four\n    ease: in\n')],
  [BLOCK, { seconds: 2 }, 'keyframes:\n  # first\n  - at: 1s # one\n    power: 3\nfps: 10\n'],
  [BLOCK, { seconds: 1 }, 'keyframes:\n  # first\n  - at: 2s\n    power: 4 # four\nfps: 10\n'],
  [FLOW, { seconds: 1 }, FLOW.replace('{ at: 1, power: 3 }, ', '')],
  [FLOW, { seconds: 2 }, 'keyframes: [{ at: 1, power: 3 }]\n'],
  [FLOW, { seconds: 2, to: 3 }, FLOW.replaceAll('at: 2', 'at: 3s')],
  [BLOCK, { seconds: 1, to: 2 }, expect.stringMatching(/^Nothing was written.*also sets power/)],
  [BLOCK, { seconds: 5 }, 'There is no keyframe at 5s.'],
  [
    'keyframes: [&a { at: 1, power: 3 }, { <<: *a, at: 2 }]',
    { seconds: 1, ease: 'in' },
    expect.stringMatching(/alias/),
  ],
])('alteration %#', (text, change, expected) => {
  expect(after(text, (version) => alterKeyframe(version, change))).toEqual(expected);
});

test.each([
  [
    'color: { shade: 1 } # lit\n',
    0,
    { 'color.light.angle': '10' },
    'color: { shade: 1, light: { angle: 10 } } # lit\n',
  ],
  [
    'color:\nfps: 10\n',
    0,
    { 'color.inside': '#102030' },
    'color: { inside: "#102030" }\nfps: 10\n',
  ],
  ['fps: 10\n', 0, { map: 'newton' }, 'fps: 10\nmap: newton\n'],
  ['fps: 10\n', 0, { map: '[celtic, z^2]' }, 'fps: 10\nmap: [celtic, z^2]\n'],
  ['text: { a: Hi }\n', 0, { 'text.a.say': '[1]' }, 'text: { a: { say: "[1]" } }\n'],
  ['text: { a: Hi }\n', 0, { 'text.a.size': '0.1' }, 'text: { a: { say: Hi, size: 0.1 } }\n'],
  [
    'text: { a: { say: Hi } }\n',
    0,
    { 'text.a.say': 'é: {power}, #1' },
    'text: { a: { say: "\\u00e9: {power}, #1" } }\n',
  ],
  [BLOCK, 2, { power: '5', bailout: '9' }, `${BLOCK.replace('power: 4', 'power: 5')}bailout: 9\n`],
  [
    BLOCK,
    1.5,
    { power: '5' },
    BLOCK.replace('  - at: 2s', '  - at: 1.5s\n    power: 5\n  - at: 2s'),
  ],
  [BLOCK, 0, { power: '5' }, `${BLOCK}power: 5\n`],
  [BLOCK, 0, { power: 'x' }, expect.stringMatching(/not a number/)],
  [BLOCK, 0, { audio: 'a.yaml' }, '"audio" cannot be changed from the page.'],
  [BLOCK, 0, { 'color.palette': 'a.map' }, '"color.palette" cannot be changed from the page.'],
])('values %#', (text, seconds, tried, expected) => {
  expect(after(text, (version) => writeValues(version, { seconds, tried }))).toEqual(expected);
});

const adding = (vantage) => (version) =>
  addKeyframe(version.file, version.scene, vantage, trying(version, vantage).scene);

test.each([
  ['a list whose last keyframe was deleted', 'keyframes:\nfps: 10\n'],
  ['a loop', 'loop: true\nduration: 4s\nkeyframes:\n  - at: 1s\n    power: 3\n    ease: smooth\n'],
])('a new keyframe holds what is tried, in %s', (_, text) => {
  const vantage = { seconds: 2, tried: { 'color.shade': '0.5' } };
  expect(after(text, adding(vantage))).toMatch(/\n {2}- at: 2s\n[^]* {4}color:\n {6}shade: 0\.5\n/);
});

test('no keyframe is written for a view that is driven', () => {
  expect(after('duration: 4\ndrive: { view.zoom: 1 + t }', adding({ seconds: 2 }))).toMatch(
    /a drive sets view\.zoom/,
  );
});
