import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScene, parseScene } from '../../src/node/load.js';
import { keyframeYaml } from '../../src/preview/file/keyframe.js';
import { addKeyframe } from '../../src/preview/file/write-keyframe.js';
import type { Vantage } from '../../src/viewer/protocol.js';
import { moved, placeOf } from '../../src/viewer/vantage.js';
import { describeAt } from '../../src/timeline/describe.js';
import { scratchFolder } from '../output/videos.js';
import { SHIPPED } from '../shipped.js';

const place = { center: { re: '-1', im: '0.25' }, zoom: '8', rotate: 0 };
const FLOW = '{ at: 2s, view: { center: -1 + 0.25i, zoom: 8 } }';
const BLOCK = '  - at: 2s\n    view:\n      center: -1 + 0.25i\n      zoom: 8';
const HOME = 'view: { center: 0, zoom: 1 }';

function sceneFile(content: string | Buffer) {
  const folder = scratchFolder();
  const path = join(folder, 'a.yaml');
  fs.writeFileSync(path, content);
  fs.writeFileSync(
    join(folder, 'p.kfr'),
    'Re: -0.5\nIm: 0.6\nZoom: 50\nIterations: 777\nPower: 3\n',
  );
  const scene = loadScene(path);
  function add(vantage: Partial<Vantage> = {}) {
    addKeyframe(path, scene, { seconds: 2, place, ...vantage });
    return fs.readFileSync(path);
  }
  return { folder, path, add };
}

/** In each text, «this|that» marks what is there before and after. */
const sidesOf = (marked: string) =>
  ['$1', '$2'].map((side) => marked.replace(/«(.*?)\|(.*?)»/gs, side));

test.each([
  [
    'no keyframes',
    `# Top\nview:\n  zoom: 2 # near\n  # rotate: 9«|\nkeyframes:\n${BLOCK}»\n\n# End\n`,
  ],
  [
    'keyframes that name only the zoom',
    `view: { center: -0.5 }\nkeyframes:\n  - at: 1s\n    view:\n      zoom: 2«|\n      center: -0.5 + 0i\n${BLOCK}»\n  - at: 6s\n    view: { zoom: 90«|, center: -0.5 + 0i» }\n  - at: 7s\n    view: { zoom: 99 }\n`,
  ],
  ['no last line end', `fps: 25«|\nkeyframes:\n${BLOCK}»`],
  ['an empty list', `keyframes: [«|${FLOW}»] # none\n`],
  [
    'a place between two',
    `keyframes:\n  - at: 1s\n    ${HOME}\n    power: 3 # odd\n    # ease: in«|\n${BLOCK}»\n\n  # Last\n  - at: 3s\n    ${HOME}\nfps: 9\n`,
  ],
  ['a place before all', `Keyframes: # all«|\n${BLOCK}»\n  # Late\n  - at: 3s\n    ${HOME}\n`],
  ['flow items, not indented', `keyframes:\n- { at: 1s, ${HOME} } # one«|\n- ${FLOW}»\n`],
  ['a flow list', `keyframes: [«|${FLOW}, »{ at: 3s, ${HOME} }]\n`],
  ['a flow list on lines', `keyframes: [\n  { at: 1s, ${HOME} }«|,\n  ${FLOW}»,\n]\n`],
  [
    'wide indentation',
    'keyframes:\n    -   at: 0s«|\n    -   at: 2s\n        view:\n            center: -1 + 0.25i\n            zoom: 8»\nview:\n    zoom: 2\n',
  ],
  [
    'JSON',
    '{"fps": 9«|, "keyframes": [{ "at": "2s", "view": { "center": "-1 + 0.25i", "zoom": "8" } }]»}',
  ],
  [
    'a keyframe at that time',
    'keyframes:\n  - at: 60f\n    view:\n      Centre: «[0, 1]|-1 + 0.25i» # here«|\n      zoom: 8»\n    ease: in\n',
  ],
  [
    'a center on several lines',
    'keyframes:\n  - at: 2s\n    view:\n      center«:\n        re: 0\n        im: 1|: -1 + 0.25i»\n      zoom: «"3"|8»\n',
  ],
  [
    'two keyframes at that time',
    'keyframes:\n  - { at: 2s, view: { flip: true«|, center: -1 + 0.25i» } }\n  - { at: 2s, view: { zoom: «3|8» } }\n',
  ],
  [
    'a window at that time',
    'keyframes:\n  - at: 2s\n    view:\n      «window:\n        re: [0, 1]\n        im: [0, 1]|center: -1 + 0.25i\n      zoom: 8»\n',
  ],
  [
    'a window at the top',
    `view: { window: { re: [0, 1], im: [0, 1] } }«|\nkeyframes:\n${BLOCK}»\n`,
  ],
  [
    'a location at that time',
    'keyframes:\n  - { at: 2s, view: { location: p.kfr«|, center: -1 + 0.25i, zoom: 8» } }\n',
  ],
  [
    'an alias at that time',
    'view: &home { zoom: 2 }\nkeyframes:\n  - at: 2s\n    view: «*home|{ <<: *home , center: -1 + 0.25i, zoom: 8 }»\n',
  ],
])('with %s, all else in the file stays', (_, marked) => {
  const [before, after] = sidesOf(marked);
  expect(sceneFile(before).add().toString()).toBe(after);
});

test.each<[string, (text: string) => Buffer]>([
  ['CRLF and a mark', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['CR', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', (text) => Buffer.from(text.replace('🙂', '\x80'), 'latin1')],
])('a file in %s stays so', (_, encode) => {
  const [head, tail] = ['# Café 🙂\nkeyframes:\n  - at: 0s # é\n', 'fps: 9 # ü\n'];
  expect(sceneFile(encode(head + tail)).add()).toEqual(encode(`${head}${BLOCK}\n${tail}`));
});

test('a keyframe holds the tried palette, the turn, and iterations only where they must rise', () => {
  const vantage = { seconds: 2.5, tried: { 'color.palette': 'ember' } };
  const raised = sceneFile('motion-blur: 0.5\nview: { rotate: 40, flip: true }');
  raised.add({ ...vantage, place: { ...place, iterations: 9000 } });
  expect(describeAt(loadScene(raised.path), vantage.seconds)).toMatchObject({
    iterations: 9000,
    view: { center: '-1+0.25i', zoom: '8', rotate: 0, flip: true },
    color: { palette: 'ember' },
  });
  const enough = sceneFile('fps: 30').add({ place: { ...place, iterations: 1000 } });
  expect(String(enough)).not.toContain('iterations');
});

test.each([0, 2, 9])('a view added at %ds leaves the view at every other keyframe', (seconds) => {
  const { path, add } = sceneFile(`view: { center: -0.75 + 0.1i }
keyframes:
  - { at: 1s, color: { cycle: 3 } }
  - { at: 3s, power: 2 }
  - { at: 4s, power: 2 }
  - { at: 6s, view: { zoom: 1e6 }, ease: in-out }
  - { at: 8s, view: { window: { re: [0, 1], im: [0, 1] } } }
`);
  const views = () => [1, 3, 4, 6, 8].map((seconds) => placeOf(loadScene(path), { seconds }));
  const before = views();
  add({ seconds, place: { ...place, rotate: 30 } });
  expect(views()).toEqual(before);
});

test.each([
  'color: { shade: 0.5 }«|\nview:\n  center: -1 + 0.25i\n  zoom: 8»\n',
  'view: { zoom: «2|8, center: -1 + 0.25i» }\nkeyframes: [{ at: 0s, power: 3 }]\n',
  'view: { zoom: 2 }\nkeyframes: [{ at: 0s, view: { zoom: «3|8, center: -1 + 0.25i» } }]\n',
])('at 0s, the top of the scene changes unless a keyframe hides it: %j', (marked) => {
  const [before, after] = sidesOf(marked);
  expect(String(sceneFile(before).add({ seconds: 0 }))).toBe(after);
});

test('a time is in milliseconds, unless frames are too short for that', () => {
  const { path, add } = sceneFile('fps: 30');
  expect(String(add({ seconds: 41 / 30 }))).toContain('at: 1.367s');
  expect(addKeyframe(path, loadScene(path), { seconds: 41 / 30 }).written.news).toMatch(/^Updated/);
  expect(String(sceneFile('fps: 240').add({ seconds: 41 / 240 }))).toContain('at: 41f');
});

test.each([
  'fps: 9\n^',
  'keyframes:\n^- at: 1s\n',
  'keyframes:\n    -   at: 1s\n^',
  'keyframes: [^{ at: 1s }]',
  '{^"fps": 9}',
])('a copied keyframe can be pasted at the mark in %j', (marked) => {
  const { yaml } = keyframeYaml(parseScene(marked.replace('^', '')), { seconds: 2, place });
  expect(placeOf(parseScene(marked.replace('^', yaml)), { seconds: 2 })).toEqual(place);
});

function hasOwnCamera(name: string) {
  const { drives, shots, panels } = loadScene(join('scenes', name));
  return !('view.rotate' in drives) && shots.length + panels.length === 0;
}

test.each(SHIPPED.filter(hasOwnCamera))(
  '%s takes a moved view at its start, midway and past its end',
  (name) => {
    const { path } = sceneFile(fs.readFileSync(join('scenes', name)));
    const { duration } = loadScene(path);
    for (const seconds of [0, duration / 3, duration + 1]) {
      const scene = loadScene(path);
      const place = moved(scene, { seconds }, { u: 0.1, v: -0.2, factor: 3 });
      const { written } = addKeyframe(path, scene, { seconds, place });
      expect(placeOf(loadScene(path), { seconds: written.seconds })).toEqual(place);
    }
  },
);

test('nothing is written over a newer edit, or where other keyframes would change too', () => {
  const edited = sceneFile('fps: 30\n');
  fs.writeFileSync(edited.path, 'fps: 30 # mine\n');
  expect(edited.add).toThrow(/has changed/);
  expect(fs.readFileSync(edited.path, 'utf8')).toBe('fps: 30 # mine\n');

  const text = 'keyframes:\n  - { at: 2s, view: &a { zoom: 2 } }\n  - { at: 3s, view: *a }\n';
  const shared = sceneFile(text);
  expect(shared.add).toThrow(/anchor or an alias/);
  expect(fs.readFileSync(shared.path, 'utf8')).toBe(text);
});

test.skipIf(process.platform === 'win32')('a link stays a link, and permissions stay', () => {
  const { folder, path, add } = sceneFile('fps: 30\n');
  const real = join(folder, 'real.yaml');
  fs.renameSync(path, real);
  fs.symlinkSync(real, path);
  fs.chmodSync(real, 0o640);
  add();
  expect(fs.readFileSync(real, 'utf8')).toContain(BLOCK);
  expect(fs.statSync(real).mode & 0o777).toBe(0o640);
  expect(fs.readdirSync(folder).sort()).toEqual(['a.yaml', 'p.kfr', 'real.yaml']);
});
