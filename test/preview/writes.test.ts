import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { trying, versionOf } from '../../src/preview/file/version.js';
import { keyframeYaml } from '../../src/preview/file/keyframe.js';
import { addKeyframe, alterKeyframe } from '../../src/preview/file/write-keyframe.js';
import {
  addMember,
  addZoom,
  removeMember,
  writeSettings,
  writeValues,
} from '../../src/preview/file/write-values.js';
import { valuesShown } from '../../src/preview/controls.js';
import { workspace } from '../cli/command.js';
import { SHIPPED } from '../shipped.js';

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
  [BLOCK, { seconds: 1, to: 2 }, expect.stringMatching(/already a keyframe at 2s/)],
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
    'text: { a: { say: "é: {power}, #1" } }\n',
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

test('a view that is driven gets no keyframe, but other values do', () => {
  const text = 'duration: 4\ndrive: { view.zoom: 1 + t }\n';
  expect(after(text, adding({ seconds: 2 }))).toMatch(/a drive sets view\.zoom/);
  expect(after(text, adding({ seconds: 2, tried: { power: '5' } }))).toBe(
    `${text}keyframes:\n  - at: 2s\n    power: 5\n`,
  );
});

const place = { center: { re: '-1', im: '0.25' }, zoom: '8', rotate: 0 };
const ZOOM = 'keyframes:\n  - { at: 0s, view: { zoom: 1 } }\n  - { at: 8s, view: { zoom: 1e4 } }\n';
const FILM = `text: { title: Hi }
shots:
  - duration: 2s
  - duration: 4s
    from: 1s
    keyframes:
      - { at: 4s, power: 3 }
`;
const JULIA = { julia: 'i', 'view.center': 'auto', 'view.zoom': 'auto' };
const settings = (changed) => (version) =>
  writeSettings(version, { size: '', fps: '', duration: '', ...changed });

test.each([
  [
    'a keyframe holds only what was changed',
    ZOOM,
    adding({ seconds: 4, tried: { power: '5' } }),
    ZOOM.replace('  - { at: 8s', '  - { at: 4s, power: 5 }\n$&'),
  ],
  [
    'a map can be keyframed',
    'map: phoenix\n',
    adding({ seconds: 2, tried: { map: 'newton' } }),
    'map: phoenix\nkeyframes:\n  - at: 2s\n    map: newton\n',
  ],
  [
    'a tried map brings its params',
    '',
    (version) => writeValues(version, { seconds: 0, tried: { 'params.p': '0.2', map: 'phoenix' } }),
    'params:\n  p: 0.2\nmap: phoenix\n',
  ],
  [
    'a Julia set holds through its zoom',
    'power: 2\n',
    (version) => addZoom(version, { seconds: 10, tried: JULIA, place }),
    expect.stringMatching(
      /^power: 2\njulia: i\n[^]*keyframes:\n {2}- at: 10s\n {4}view:\n.*-1 \+ 0.25i\n.*8\n$/,
    ),
  ],
  [
    'a Julia set keeps its explored view',
    '# Mine',
    (version) => writeValues(version, { seconds: 0, tried: JULIA, place }),
    '# Mine\njulia: i\nview:\n  center: -1 + 0.25i\n  zoom: 8\n',
  ],
  [
    'a relative time stays where it was',
    'keyframes: [{ at: 1s }, { at: +3s, power: 3 }]',
    adding({ seconds: 2, tried: { power: '5' } }),
    'keyframes: [{ at: 1s }, { at: 2s, power: 5 }, { at: 4s, power: 3 }]',
  ],
  [
    'a keyframe goes into its shot, on that clock',
    FILM,
    adding({ seconds: 3, tried: { 'shots.1.power': '5' } }),
    FILM.replace('      - { at: 4s', '      - { at: 2s, power: 5 }\n$&'),
  ],
  [
    "a shot's keyframe moves",
    FILM,
    (version) => alterKeyframe(version, { shot: 1, seconds: 4, to: 3 }),
    FILM.replace('at: 4s', 'at: 3s'),
  ],
  [
    "values go to their shot, and a caption's to the film",
    FILM,
    (version) =>
      writeValues(version, {
        seconds: 1,
        tried: { 'shots.0.power': '4', 'text.title.say': 'Café' },
      }),
    FILM.replace('Hi', '{ say: "Café" }').replace('2s\n', '2s\n    power: 4\n'),
  ],
  [
    'a mark goes to the shot on screen',
    FILM,
    (version) => addMember(version, { vantage: { seconds: 1 }, noun: 'mark', point: place.center }),
    FILM.replace(
      '2s\n',
      '2s\n    marks:\n      mark1:\n        point: -1 + 0.25i\n        label: 1\n',
    ),
  ],
  [
    'a mark that is only its point keeps it',
    'marks: { a: i }\n',
    (version) => writeValues(version, { seconds: 0, tried: { 'marks.a.size': '0.1' } }),
    'marks: { a: { point: i, size: 0.1 } }\n',
  ],
  [
    'a caption goes with its keyframes and drives',
    'text:\n  a: Hi\n  b: Ho\ndrive: { text.a.size: 0.1, power: 3 }\nkeyframes:\n  - text: { a: { opacity: 0 } }\n    at: 1s\n',
    (version) => removeMember(version, 'text.a'),
    'text:\n  b: Ho\ndrive: { power: 3 }\nkeyframes:\n  - at: 1s\n',
  ],
  [
    'the last layer takes its section along',
    'color:\n  layers: { a: { by: trap } }\nfps: 9\n',
    (version) => removeMember(version, 'color.layers.a'),
    'fps: 9\n',
  ],
  [
    "a map's own layer cannot be removed",
    'map: newton\n',
    (version) => removeMember(version, 'color.layers.steps'),
    expect.stringMatching(/^Nothing was written|has no steps/),
  ],
  [
    'settings are set and removed',
    'fps: 9\npower: 3\n',
    settings({ size: '1080p', duration: '5s' }),
    'power: 3\nsize: 1080p\nduration: 5s\n',
  ],
  [
    'a wrong setting is refused',
    'power: 3\n',
    settings({ fps: 'x\naudio: a' }),
    expect.stringMatching(/^Nothing was written/),
  ],
])('%s', (_, text, write, expected) => expect(after(text, write)).toEqual(expected));

test('a copied keyframe can be pasted as it says, where there is one or the list is bare', () => {
  const copied = (text, seconds) =>
    keyframeYaml(versionOf(text, 'a.yaml').scene, { seconds, place });
  expect(copied('keyframes:\n  - { at: 2s, power: 3 }\n', 2)).toEqual({
    yaml: '  - { at: 2s, power: 3, view: { center: -1 + 0.25i, zoom: 8 } }\n',
    where: 'in place of the keyframe at 2s',
  });
  const { yaml, where } = copied('keyframes:\n', 2);
  expect([where, versionOf(`keyframes:\n${yaml}`, 'a.yaml').scene.duration]).toEqual([
    'under keyframes',
    2,
  ]);
});

test.each(SHIPPED)('each control of %s takes the text that it shows', (name) => {
  const version = versionOf(readFileSync(`scenes/${name}`, 'utf8'), `scenes/${name}`);
  const { texts, controls } = valuesShown(version.scene, 0, {});
  const isTyped = ([key]) => typeof controls[key] === 'object' && !key.endsWith('palette');
  expect(texts.filter(isTyped).length).toBeGreaterThan(10);
  expect(() =>
    trying(version, { seconds: 0, tried: Object.fromEntries(texts.filter(isTyped)) }),
  ).not.toThrow();
});
