import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScene, parseScene } from '../../src/node/load.js';
import { portableScene } from '../../src/output/metadata/portable.js';
import { copyOf, sceneFrom } from '../../src/pipeline/farm/scene-copy.js';
import { describeAt } from '../../src/timeline/describe.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { sceneOf } from '../in-thread.js';
import { scratchFolder } from '../output/videos.js';

function project(files: Record<string, string | object>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
  }
  return { folder, load: (overrides?) => loadScene(join(folder, 'a.yaml'), overrides) };
}

const framesOf = (scene) =>
  [0, 0.3, 0.55, 0.8, 1].map((share) => frameAt(scene, share * scene.duration));

test('mappings merge key by key, lists and single values replace, and a later file wins', () => {
  const { load } = project({
    'one.yaml': {
      power: 3,
      color: { shade: 0.5, palette: ['red', 'blue', 'white'] },
      view: { window: { re: [0, 1], im: [0, 1] } },
      drive: { view: { rotate: 't' }, 'color.offset': 'u' },
      keyframes: [{ at: 9, power: 5 }],
    },
    'two.yaml': { Colour: { shade: 0.7, glow: 0.2 } },
    'a.yaml': {
      extends: ['one.yaml', 'two.yaml'],
      color: { palette: ['black', 'gold'] },
      view: { center: 'i', zoom: 3 },
      drive: { 'view.rotate': '2*t' },
      keyframes: [{ at: 2, power: 4 }],
    },
  });
  const byHand = sceneOf({
    power: 3,
    color: { shade: 0.7, glow: 0.2, palette: ['black', 'gold'] },
    view: { center: 'i', zoom: 3 },
    drive: { 'view.rotate': '2*t', 'color.offset': 'u' },
    keyframes: [{ at: 2, power: 4 }],
  });
  expect(framesOf(load())).toEqual(framesOf(byHand));
});

const NESTED = {
  'looks/deep/base.yaml': { color: { palette: 'p.map' } },
  'looks/deep/p.map': '255 0 0\n0 255 0\n',
  'looks/look.yaml': { extends: 'deep/base.yaml', color: { layers: { a: { palette: 'p.map' } } } },
  'looks/p.map': '0 0 255\n255 255 255\n',
  'p.map': '0 0 0\n9 9 9\n',
  'a.yaml': { extends: 'looks/look.yaml' },
};

test('each path is relative to the file that names it, and every file is an input', () => {
  const scene = project(NESTED).load();
  expect(describeAt(scene, 0).color).toMatchObject({
    palette: ['#ff0000', '#00ff00', '#ff0000'],
    layers: { a: { palette: ['#0000ff', '#ffffff', '#0000ff'] } },
  });
  expect(scene.inputs.map(({ kind }) => kind).sort()).toEqual([
    'palette',
    'palette',
    'scene',
    'scene',
    'scene',
  ]);
});

test('a cycle is a mistake, also through a link, and so is a chain past the limit', () => {
  const { folder, load } = project({ 'a.yaml': 'extends: b.yaml', 'b.yaml': '\nextends: c.yaml' });
  symlinkSync(join(folder, 'a.yaml'), join(folder, 'c.yaml'));
  expect(load).toThrow(/b\.yaml:2:10: c\.yaml leads back/);
  const chain = Array.from({ length: 20 }, (_, n) => [`${n}.yaml`, `extends: ${n + 1}.yaml`]);
  expect(project({ 'a.yaml': 'extends: 0.yaml', ...Object.fromEntries(chain) }).load).toThrow(
    'at most 16 files deep',
  );
});

test('files that multiply are refused at once', () => {
  const files = Array.from({ length: 14 }, (_, n) => [
    `${n}.yaml`,
    { extends: Array(9).fill(`${n + 1}.yaml`) },
  ]);
  const { load } = project({
    'a.yaml': 'extends: 0.yaml',
    '14.yaml': 'power: 3',
    ...Object.fromEntries(files),
  });
  expect(load).toThrow('more than 200,000 values');
});

test('a mistake in a base is placed there, and names the shot', () => {
  const { load } = project({
    'b.yaml': 'duration: 1\npower: big',
    'a.yaml': { shots: [{ duration: 1 }, { extends: 'b.yaml' }] },
  });
  expect(load).toThrow(/b\.yaml:2:8: in shot 2, "big" is not a number/);
});

const DIVE = {
  fps: 10,
  size: '99x99',
  duration: '200f',
  drive: { 'color.offset': 'u' },
  keyframes: [
    { at: '50%', power: 4 },
    { at: '+100f', power: 3 },
  ],
};

test('a shot keeps the length and the times of the scene that it extends', () => {
  const film = project({
    'dive.yaml': DIVE,
    'a.yaml': { shots: [{ extends: 'dive.yaml', from: 5, duration: 12 }] },
  }).load();
  expect(film.duration).toBe(12);
  expect(describeAt(film, 10)).toMatchObject({ power: 3.5, color: { offset: 0.75 } });
});

const FILM = {
  ...NESTED,
  'dive.yaml': DIVE,
  'a.yaml': {
    extends: 'looks/look.yaml',
    size: '200x100',
    fade: '30f',
    markers: { m: '45f' },
    params: { p: 0 },
    text: { a: { say: '{p}', from: 'm - 15f', size: 12 } },
    keyframes: [{ at: '100%', params: { p: 0.3 } }],
    shots: [
      { extends: 'dive.yaml', from: 2, duration: 3, view: { window: { re: [0, 1], im: [0, 1] } } },
      { duration: '90f', transition: { wipe: '30f' }, vary: { power: [2, 3] }, axes: true },
      {
        duration: 3,
        transition: { dissolve: 1 },
        drive: { 'panels.b.view.rotate': 't', 'view.zoom': '1 + u' },
        panels: {
          a: { marks: { c: { point: 'p', size: 9 } } },
          b: { julia: 'p', color: { palette: 'p.map' } },
        },
        keyframes: [
          { at: 2, panels: { a: { view: { center: 'i' } }, b: { color: { shade: 1 } } } },
        ],
      },
    ],
  },
};

test.each([
  {},
  { fps: '12' },
  { size: '300x100' },
  { set: ['view.zoom=3'] },
  {
    set: ['color.palette=ember', 'color.shade=0.1', 'antialias=2', 'fade.in=2s', 'axes.grid=true'],
  },
  { set: ['params.p=0.1', 'markers.m=1s', 'text.a.color=red'] },
])('an output and a farm get the same film, with %j', (overrides) => {
  const film = project(FILM).load(overrides);
  const record = portableScene(film, overrides);
  expect(record.scene).not.toMatch(/extends|\.map/);
  const rounded = (scene) =>
    JSON.parse(
      JSON.stringify(framesOf(scene), (_, value) =>
        typeof value === 'number' ? Number(value.toPrecision(9)) : value,
      ),
    );
  expect(rounded(parseScene(record.scene))).toEqual(rounded(film));
  expect(framesOf(sceneFrom(copyOf(film, overrides)))).toEqual(framesOf(film));
});

test.each([
  [{ panels: { a: {}, b: { power: 3 } } }, { set: ['panels.a.power=4', 'panels.b.view.zoom=2'] }],
  [
    { keyframes: [{ at: 1, power: 3 }] },
    { vary: ['julia=0,[0.1, 0.2],bulb(1/3)', 'color.inside=#102030,red'] },
  ],
])('an output carries overrides of panels', (scene, overrides) => {
  const loaded = project({ 'a.yaml': scene }).load(overrides);
  expect(framesOf(parseScene(portableScene(loaded, overrides).scene))).toEqual(framesOf(loaded));
});
