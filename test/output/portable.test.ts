import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { portableScene } from '../../src/output/metadata/portable.js';
import { paletteTable } from '../../src/palette/curve.js';
import { parseScene } from '../../src/node/load.js';
import type { Overrides } from '../../src/scene/overrides.js';
import type { Scene } from '../../src/scene/scene.js';
import { UsageError } from '../../src/messages/mistakes.js';
import { withoutComments } from '../../src/scene/yaml/syntax.js';
import { readTree } from '../../src/scene/yaml/tree.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { scratchFolder } from './videos.js';

const FILES = {
  'a.kfr': 'Re: -0.743643887037158704752191506114774\nIm: 0.1318\nZoom: 1e20\nIterations: 9000\n',
  'cubic.kfr': 'Re: 0.4\nIm: -0.1\nZoom: 300\nPower: 3\nRotateAngle: 30\n',
  'even.map': '0 0 0\n255 128 0\n10 20 200\n',
  'uneven.ugr': 'a { gradient: index=7 color=255 index=90 color=65280 index=333 color=16737792 }',
  'fractions.csv': '0.1,0.2,0.333\n0.91,0.5,0\n0,0.77,1\n',
  'song.wav': '',
};

function project() {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  const load = (text: string, overrides?: Overrides) =>
    parseScene(text, { file: join(folder, 'scene.yaml'), overrides });
  const carry = (text: string, overrides?: Overrides) =>
    portableScene(load(text, overrides), overrides);
  return { folder, load, carry };
}

/** All that decides the pictures. */
function looks(scene: Scene) {
  const { size, fps, duration, frames, output, review } = scene;
  const pictures = [0, 0.2, 0.5, 0.9, 1].map((share) => frameAt(scene, share * duration));
  // A window's zoom, once written as a number, may differ in its last bit.
  const rounded = (key: string, value: number) => (key === 'mantissa' ? value.toFixed(10) : value);
  return JSON.parse(
    JSON.stringify({ size, fps, duration, frames, output, review, pictures }, rounded),
  );
}

test('a scene that needs nothing else is carried as it was typed, less its comments', () => {
  const hint = '# yaml-language-server: $schema=file:///home/ada/scene.schema.json\n';
  const text = '#  odd   spacing\nMode:   Buddhabrot   # here\n\n\nview: {centre: [0, 1]}';
  expect(project().carry(hint + text)).toEqual({
    scene: 'Mode:   Buddhabrot\nview: {centre: [0, 1]}',
  });
});

test.each([
  [
    'a list',
    'color:\n  palette: [ # secret\n    red, # secret\n# secret\n    "#102030" ] # secret',
  ],
  ['a block of text', 'text:\n  a: | # secret\n    #1 hit\n\n    no. #2\n  # secret\n  b: x#y\n'],
  ['quotes', `text: { a: "a # b", b: 'it''s\n  # 1' } # secret`],
  ['a folded value', 'map: z^2\n\n  + c # secret\npower: # secret\n  3'],
  ['a document', '# secret\n%YAML 1.2 # secret\n--- # secret\npower: 3\n... # secret\n# secret'],
  ['pasted spaces', 'power: 3\u00a0# secret\n\u00a0# secret\n\t# secret\n'],
  [
    'anchors',
    'color: &secret { cycle: &secrets 2 }\npower: *secrets\nkeyframes:\n  - { at: 1, color: *secret }',
  ],
  ['an empty section', 'view: # secret\n  # zoom: secret\npower: 3\r\n# secret\r\n'],
])('no private text is left around %s, and every value is', (_, text) => {
  const { scene } = project().carry(text);
  expect(scene).not.toContain('secret');
  expect(readTree(scene)).toEqual(readTree(text.replaceAll('\r', '')));
});

test('each shipped scene keeps its values without its comments', () => {
  for (const name of readdirSync('scenes').filter((file) => file.endsWith('.yaml'))) {
    const text = readFileSync(join('scenes', name), 'utf8');
    const bare = withoutComments(text);
    expect(bare).not.toMatch(/(^|\s)# /);
    expect(parse(bare)).toEqual(parse(text));
  }
});

test('overrides and locations are written in, and the pictures stay the same', () => {
  const { folder, load } = project();
  const top = fc.subarray([
    'fps: 24',
    'duration: 120f',
    'power: 2.5',
    'Iterations: 300',
    'params: { a: 1, b: 2i }',
    'colour: &c { palette: [red, "#102030"], cycle: 2 }',
    'channels: { red: 900, blue: { gain: 2 } }',
    'review: { times: [12f, 50%] }',
    'sampling:\n  # seed: 1',
  ]);
  const view = fc.constantFrom(
    '{ rotate: 10 }',
    '{ centre: -0.7+0.3i, zoom: 1e5 }',
    '{ center: [0.3, 0.02], zoom: 1e6 }',
    '{ window: { re: [-2, 0], im: [-1, 1] } }',
    '{ location: a.kfr }',
    '{ location: cubic.kfr, zoom: 50 }',
  );
  const keyframe = (at: string) =>
    fc
      .tuple(
        view,
        fc.subarray([
          ', power: 4',
          ', ease: smooth',
          ', params: { a: 3 }',
          ', channels: { red: 70 }',
        ]),
      )
      .map(([value, more]) => `  - { at: ${at}, view: ${value}${more.join('')} }`);
  const keyframes = fc.tuple(
    ...['0', '30f', '3s'].map((at) => fc.option(keyframe(at), { freq: 3 })),
  );
  const set = fc.shuffledSubarray(
    [
      'mode=nebulabrot',
      'view.zoom=8',
      'view.center.re=0.1',
      'view.window={ re: [0, 1], im: [0, 1] }',
      `view.location=${join(folder, 'cubic.kfr')}`,
      'power=3',
      'params.a=0.5i',
      'color.inside=#102030',
      'Colour.palette=inferno',
      'channels.red=40',
      'channels.red.gain=3',
      'duration=100f',
      'output.depth=16',
      'keyframes=[{ at: 20f, julia: 0.3i }]',
    ],
    { maxLength: 4 },
  );
  const overrides = fc.record(
    { set, size: fc.constant('90x160'), fps: fc.constant('30000/1001') },
    { requiredKeys: ['set'] },
  );
  const holds = fc.property(top, view, keyframes, overrides, (lines, start, items, given) => {
    const text = [...lines, `view: ${start}`, 'keyframes:', ...items.filter(Boolean)].join('\n');
    let scene;
    try {
      scene = load(text, given);
    } catch (error) {
      fc.pre(!(error instanceof UsageError));
      throw error;
    }
    const carried = portableScene(scene, given).scene;
    expect(carried).not.toMatch(/kfr/);
    expect(looks(parseScene(carried))).toEqual(looks(scene));
  });
  fc.assert(holds, { seed: 1, numRuns: 60 });
});

test('an alias keeps its value when its anchor changes', () => {
  const { load, carry } = project();
  const text = `# top
color: &warm # the start
  palette: inferno # fiery
  cycle: 2
keyframes:
  # first
  - at: 1s
    color: { <<: *warm, shade: 1 }
    view:
      # gone
      zoom: 5 # too
  - { at: 2s, color: *warm }
# end
`;
  const overrides = { set: ['view.zoom=3', 'color.cycle=7'] };
  const { scene } = carry(text, overrides);
  expect(scene).not.toMatch(/#|warm/);
  expect(looks(parseScene(scene))).toEqual(looks(load(text, overrides)));
});

test.each(['even.map', 'uneven.ugr', 'fractions.csv'])(
  'the colors of %s are written in, to well within 16 bits',
  (name) => {
    const { folder, load, carry } = project();
    const text = `color: { palette: ${JSON.stringify(join(folder, name))} }
keyframes: [{ at: 1, color: { palette: gray } }, { at: 2, color: { palette: ${name} } }]`;
    const { scene, files } = carry(text);
    expect([scene.includes(name), files]).toEqual([false, undefined]);
    const tables = ({ tracks }: Scene) =>
      tracks['color.palette'].flatMap(({ value }) => [...paletteTable([{ weight: 1, value }])]);
    const expected = tables(load(text));
    const errors = tables(parseScene(scene)).map((light, n) => Math.abs(light - expected[n]));
    expect(Math.max(...errors)).toBeLessThan(1e-7);
  },
);

test('a sound, or palettes that would overfill the scene, are named without their folder', () => {
  const { folder, carry } = project();
  const [song, palette] = ['song.wav', 'uneven.ugr'].map((name) => join(folder, name));
  expect(carry('power: 3\n', { set: [`audio=${song}`] })).toEqual({
    scene: 'power: 3\naudio: song.wav\n',
    files: ['song.wav'],
  });
  expect(carry(`audio: ./../${basename(folder)}/song.wav`).scene).toBe('audio: song.wav\n');
  const { scene, files } = carry(
    `power: 3.${'0'.repeat(990_000)}\ncolor:\n  palette: ${palette}\n`,
  );
  expect([scene.slice(-30), files]).toEqual(['\ncolor:\n  palette: uneven.ugr\n', ['uneven.ugr']]);
});
