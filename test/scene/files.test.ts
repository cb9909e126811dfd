import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { parseTime } from '../../src/timeline/load.js';
import { parseScene, loadScene } from '../../src/node/load.js';
import { parseComplex } from '../../src/keys/numbers.js';
import { EDITOR_SCHEMA } from '../../src/scene/keys/editor-schema.js';

const folder = mkdtempSync(join(tmpdir(), 'scene-'));
afterAll(() => rmSync(folder, { recursive: true }));
function save(name: string, contents: string | Buffer): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}
const tracks = (text: string) => parseScene(text).tracks;

test('an unquoted center keeps every digit', () => {
  const [re, im] = ['-0.743643887037158704752191506114774', '0.131825904205311970493132056385139'];
  for (const form of [`[${re}, ${im}]`, `${re} + ${im}j`, `{ re: ${re}, im: ${im} }`]) {
    expect(tracks(`view:\n  center: ${form}`)['view.center'][0]!.value).toEqual({ re, im });
  }
});

test.each([
  ['-i', '0', '-1'],
  ['0.25', '0.25', '0'],
  ['1e-3-2E+2i', '1e-3', '-2e2'],
  ['−0.75\u00a0+\u00a0.1i', '-0.75', '0.1'],
])('%s is a complex number', (text, re, im) => expect(parseComplex(text)).toEqual({ re, im }));

test.each(Object.entries({ '1:10': 70, '250ms': 0.25, '48f': 2, '50%': 50, '2.5s': 2.5 }))(
  'the time %s is %d seconds',
  (text, seconds) => {
    const scene = parseScene(`fps: 24\nduration: 100\nkeyframes:\n- at: ${text}\n  power: 3`);
    expect([scene.tracks.power[1]!.seconds, parseTime(text, scene)]).toEqual([seconds, seconds]);
  },
);

test('a rate stays an exact fraction', () => {
  expect(parseScene('fps: 24000/1001\nduration: 1001')).toMatchObject({
    fps: { numerator: 24000, denominator: 1001 },
    frames: 24000,
  });
});

test('hex digits are a color, not a number', () => {
  const inside = (text: string) => tracks(`color:\n  inside: ${text}`)['color.inside'][0]!.value;
  expect(inside('001122').map((level) => Math.round(level * 255))).toEqual([0, 0x11, 0x22]);
  expect(inside('1e5000').map((level) => Math.round(level * 255))).toEqual([0x1e, 0x50, 0]);
});

const CLEAN = '# café\nmode: escape\nview:\n  center: -0.75\ncolor:\n  by: binary\n';
test.each<[string, string | Buffer]>([
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['other spellings', 'Mode: Escape\nView:\n  centre: -0.75\ncolour:\n  BY: Binary'],
  ['pasted characters', CLEAN.replaceAll(' ', '\u00a0').replace('-', '−')],
  ['full-width characters', CLEAN.replace('-0.75', '－０．７５')],
  ['merges', 'view:\n  <<: { center: 1 }\n  center: -0.75\ncolor: { <<: [{ by: binary }] }'],
])('a file with %s reads as the clean one', (_, contents) => {
  expect(loadScene(save('saved.yaml', contents)).tracks).toEqual(tracks(CLEAN));
});

test('a file of mixed encodings says so where that spoils a value', () => {
  const mixed = Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from('power: −2')]);
  expect(() => loadScene(save('mixed.yaml', mixed))).toThrow(/:2:8: .*mixes encodings/);
});

test('a formula may be pasted from print', () => {
  const formula = (text: string) => tracks(`map: ${text}`).map[0]!.value.formula;
  expect(formula('z¹² − π·z⁻² + c÷2')).toEqual(formula('z^12 - pi*z^-2 + c/2'));
});

test('a file that many keyframes name is read once', () => {
  const color = { palette: save('once.map', '255 0 0\n0 0 255\n') };
  const text = JSON.stringify({ color, keyframes: [{ at: 1, color }] });
  const [first, second] = tracks(text)['color.palette'];
  expect(second!.value).toBe(first!.value);
});

test.each([
  ['a.toml', 'location.real = "-1.5"\nlocation.zoom = "1e9"'],
  ['a.kfr', 'Re: -1.5\nIm: 0\nZoom: 1e9'],
  ['a.xpf', "(formula 'mandel)\n(view -1.5 0 4e-9 4e-9)"],
])('the location %s reads the same when pasted or in capitals', (name, clean) => {
  const read = (text: string) => tracks(JSON.stringify({ view: { location: save(name, text) } }));
  const curled = clean
    .replace(/"(.*)"/g, '“$1”')
    .replace("'", '’')
    .replace('-', '−');
  const pasted = `\`\`\`\n\u200b${curled.replaceAll(' ', '\u202f')}\n\`\`\``;
  expect(read(pasted)).toEqual(read(clean));
  expect(read(clean.toUpperCase())).toEqual(read(clean));
  expect(() => read('\n')).toThrow('is empty');
});

test('a TOML key of endless parts is no crash', () => {
  const location = save('deep.toml', `${'a.'.repeat(20_000)}a = 1`);
  expect(() => tracks(JSON.stringify({ view: { location } }))).toThrow('"real" is missing');
});

test('an underscore may stand for a hyphen', () => {
  expect(parseScene('output: { pixel_format: yuv444p }').output.pixelFormat).toBe('yuv444p');
});

test('an alias repeats its anchor', () => {
  const text = 'view: &v { rotate: 9 }\nkeyframes: [{ at: 1, view: { <<: *v, zoom: 2 } }]';
  expect(tracks(text)['view.rotate'].map(({ value }) => value)).toEqual([9, 9]);
});

test('paths are relative to the scene', () => {
  const audio = save('song.wav', '');
  save('two.map', '255 0 0\n0 0 255\n');
  const scene = loadScene(save('paths.yaml', 'audio: song.wav\ncolor: { palette: two.map }'));
  expect(scene.audio).toBe(audio);
  expect(scene.tracks['color.palette'][0]!.value).toHaveProperty('stops.0.color', [1, 0, 0]);
});

test('keyframes are sorted, and the last sets the duration', () => {
  const scene = parseScene('keyframes: [{ at: 4, power: 5 }, { at: 1, power: 3 }]');
  expect([scene.frames, ...scene.tracks.power.map(({ value }) => value)]).toEqual([120, 2, 3, 5]);
});

test('the committed schema is current', () => {
  const committed: unknown = JSON.parse(readFileSync('schemas/scene.schema.json', 'utf8'));
  expect(committed).toEqual(JSON.parse(JSON.stringify(EDITOR_SCHEMA)) as object);
});
