import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { DISK } from '../../src/node/disk.js';
import { readLocation } from '../../src/scene/location/file.js';
import { Mistake } from '../../src/messages/mistakes.js';
import { loadScene } from '../../src/node/load.js';
import { workspace } from '../cli/command.js';

const TOML = 'program = "fraktaler-3"\nlocation.real = "-1.25"\nlocation.zoom = "1e9"\n';
const KFR = 'Re: -1.25\r\nIm: 0\r\nZoom: 1e9\r\nImageWidth: 640\r\n';
const XPF = ";Position file\n(initstate)\n(formula 'mandel)\n(view -1.25 0 4e-9 4e-9)\n";

const blank = () => sharp({ create: { width: 8, height: 8, channels: 3, background: 'navy' } });
const PNG = await blank().png().toBuffer();
const JPEG = await blank().jpeg().toBuffer();

const joined = (...parts: (string | Buffer)[]): Buffer =>
  Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)),
  );

function big(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}
const little = (value: number, length: number): Buffer => big(value, length).reverse();

/** With a chunk after the pixels. */
function png(...parts: (string | Buffer)[]): Buffer {
  const chunk = joined(...parts);
  return joined(
    PNG.subarray(0, -12),
    big(chunk.length - 4, 4),
    chunk,
    big(crc32(chunk), 4),
    PNG.subarray(-12),
  );
}

const jpeg = (...comments: string[]): Buffer =>
  joined(
    JPEG.subarray(0, 2),
    ...comments.flatMap((text) => ['\xff\xfe', big(text.length + 2, 2), text]),
    JPEG.subarray(2),
  );

function tiff(signature: string, number: typeof big, text: string): Buffer {
  const entry = (tag: number, type: number, length: number, value: number): Buffer =>
    joined(number(tag, 2), number(type, 2), number(length, 4), number(value, 4));
  const entries = [entry(256, 4, 1, 8), entry(270, 2, text.length + 1, 38)];
  return joined(signature, number(8, 4), number(2, 2), ...entries, number(0, 4), text, '\0');
}

const exr = (name: string, text: string): Buffer =>
  joined(
    'v/1\x01\x02\0\0\0compression\0compression\0\x01\0\0\0\x03',
    `${name}\0string\0`,
    little(text.length, 4),
    text,
    '\0',
  );

function saved(name: string, bytes: Buffer): string {
  const path = join(workspace({}).folder, name);
  writeFileSync(path, bytes);
  return path;
}

/** Its zoom is cut in two by the end of a JPEG's first comment. */
const LONG = `${'#'.repeat(65_533 - TOML.length + 3)}\n${TOML}`;

const PICTURES: [string, string, Buffer][] = [
  ['a.png', 'Fraktaler 3', png('tEXtComment\0', TOML)],
  ['a.png', 'Kalles Fraktaler', png('zTXtcomment\0\0', deflateSync(KFR))],
  ['a.PNG', 'Kalles Fraktaler', png('iTXtComment\0\0\0en\0\0', KFR)],
  ['a.png', 'XaoS', png('iTXtMetadata\0\x01\0\0\0', deflateSync(XPF))],
  ['a.jpg', 'Kalles Fraktaler', jpeg('Made with care', KFR)],
  ['a.jpeg', 'Fraktaler 3', jpeg(LONG.slice(0, 65_533), LONG.slice(65_533))],
  ['a.tif', 'Kalles Fraktaler', tiff('II*\0', little, KFR)],
  ['a.tiff', 'Kalles Fraktaler', tiff('MM\0*', big, KFR)],
  ['a.exr', 'Fraktaler 3', exr('Fraktaler3', TOML)],
  ['a.exr', 'Kalles Fraktaler', exr('KallesFraktaler2+', KFR)],
];

test.each(PICTURES)('%s from %s is a location: %#', (name, program, bytes) => {
  const location = readLocation(saved(name, bytes), DISK);
  expect(location).toMatchObject({ program, center: { re: '-1.25', im: '0' } });
  expect(Number(location.zoom)).toBeCloseTo(1e9, 3);
});

test.each([
  [PNG, /a\.png carries no location/],
  [png('tEXtComment\0Made with care'), /a\.png carries no location/],
  [png('tEXtComment\0', TOML).subarray(0, -30), /the file is cut off/],
  [png('zTXtComment\0\0', 'not deflated'), /its text is garbled/],
  [png('zTXtComment\0\0', deflateSync(Buffer.alloc(5e6))), /over 4,000,000 bytes/],
  [png('tEXtComment\0', `${KFR}FractalType: 99`), /FractalType 99/],
])('a picture is refused with the cause: %#', (bytes, message) => {
  expect(() => readLocation(saved('a.png', bytes), DISK)).toThrow(message);
});

test('a picture that is cut off anywhere gives its whole location, or a mistake', () => {
  const path = saved('a.png', PNG);
  for (const [, , bytes] of PICTURES) {
    for (let length = 0; length < bytes.length; length += Math.ceil(bytes.length / 40)) {
      writeFileSync(path, bytes.subarray(0, length));
      let result: unknown;
      try {
        result = Math.round(Number(readLocation(path, DISK).zoom));
      } catch (error) {
        result = error;
      }
      expect(result).toBeOneOf([1e9, expect.any(Mistake)]);
    }
  }
});

test('a picture serves view.location and new --from', async () => {
  const { folder, run } = workspace({ 'scene.yaml': 'view: { location: a.png }' });
  writeFileSync(join(folder, 'a.png'), png('tEXtComment\0', TOML));
  const { tracks } = loadScene(join(folder, 'scene.yaml'));
  expect(tracks['view.center'][0]!.value).toEqual({ re: '-1.25', im: '0' });
  expect((await run('new dive --from a.png')).code).toBe(0);
  expect(readFileSync(join(folder, 'dive.yaml'), 'utf8')).toMatch(/-1\.25 \+ 0i\s+zoom: 1e9/);
});
