import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readRecord } from '../../src/output/metadata/read-back.js';
import { encodeRecord } from '../../src/output/metadata/record.js';
import type { OutputPlan } from '../../src/output/sink.js';
import { UsageError } from '../../src/messages/mistakes.js';
import { BUNDLED, decode, FFMPEGS, planOf, scratchFolder, writeClip } from './videos.js';

const PICTURES = ['png', 'jpg', 'webp', 'tif'];
const VIDEOS = ['mp4', 'mov', 'mkv', 'webm', 'gif'];
const fixture = (extension: string): string =>
  fileURLToPath(new URL(`fixtures/format-1.${extension}`, import.meta.url));

const AWKWARD = `# "it's" = a;b \\ \\\\ \\n \\u0041 [CHAPTER] %s é 分形 🌀 \ud800 \u2028\t  \r\n\n`;
/** Repeating moves each awkward character across the ends of the pieces. */
const LARGEST = `${AWKWARD}${'x '.repeat(140)}`.repeat(2900);

async function written(extension: string, record?: string, changes: Partial<OutputPlan> = {}) {
  const path = join(scratchFolder(), `a.${extension}`);
  const frames = PICTURES.includes(extension) ? 1 : 3;
  await writeClip(path, planOf({ frames, record: record ? () => record : undefined, ...changes }));
  return path;
}

test.each([
  ['png', 8],
  ['png', 16],
  ['jpg', 8],
  ['webp', 8],
  ['tif', 16],
] as const)(
  'a %s of %i bits carries a megabyte of any text, with its pixels unchanged',
  async (extension, depth) => {
    expect(Buffer.byteLength(LARGEST)).toBeGreaterThan(1e6);
    const changes = { settings: { depth } };
    const path = await written(extension, encodeRecord({ scene: LARGEST }), changes);
    expect(readRecord(path).scene === LARGEST).toBe(true);
    const pixels = (file: string) => sharp(readFileSync(file)).raw().toBuffer();
    expect(await pixels(path)).toEqual(await pixels(await written(extension, undefined, changes)));
    expect(readdirSync(join(path, '..'))).toEqual([`a.${extension}`]);
  },
);

test.each(FFMPEGS.flatMap((ffmpeg) => VIDEOS.map((extension) => ({ extension, ffmpeg }))))(
  'a $extension carries any text, and plays (%#)',
  async ({ extension, ffmpeg }) => {
    // QuickTime's own tags end at 64 kB, so this is the format to fill.
    const scene = extension === 'mov' ? LARGEST : LARGEST.slice(0, 20_000);
    const path = await written(extension, encodeRecord({ scene }), { ffmpeg });
    expect(readRecord(path).scene === scene).toBe(true);
    const play = '-v error -vsync 0 -pix_fmt gray -f rawvideo -'.split(' ');
    const { stdout, stderr } = spawnSync(ffmpeg, ['-i', path, ...play]);
    expect([stdout.length, stderr.toString()]).toEqual([3 * 64 * 48, '']);
  },
);

test('a Matroska file, whose identifiers are random by default, has the same bytes each time', async () => {
  const write = async () => readFileSync(await written('mkv', encodeRecord({ scene: 'a' })));
  expect(await write()).toEqual(await write());
});

test('other programs see the record as a text chunk, and as a tag', async () => {
  const record = encodeRecord({ scene: 'power: 3' });
  const { comments } = await sharp(readFileSync(await written('png', record))).metadata();
  expect(comments).toEqual([{ keyword: 'orbitreel', text: '{"orbitreel":1,"scene":"power: 3"}' }]);
  const video = await written('mp4', record);
  expect(spawnSync(BUNDLED, ['-i', video]).stderr.toString()).toMatch(/orbitreel +: .*power: 3/);
  expect(decode(video).frames).toHaveLength(3);
});

// These files stand for what users have stored. Never write them again: add others.
test.each([...PICTURES, ...VIDEOS])('a %s in format 1 gives its scene', (extension) => {
  const { scene, ...rest } = readRecord(fixture(extension));
  expect(scene).toBe(
    `# Format 1: "é" \\ 🌀\n# ${'long '.repeat(120)}\nsize: 16x16\nduration: 1s\naudio: song.wav\n`,
  );
  const frames = { first: 2, last: PICTURES.includes(extension) ? 2 : 3 };
  expect(rest).toMatchObject({ frames, draft: true, files: ['song.wav'] });
});

test.each(['png', 'jpg', 'webp', 'tif', 'gif', 'mp4'])(
  'a %s without a scene says so',
  async (extension) => {
    const path = await written(extension);
    expect(() => readRecord(path)).toThrow(/a\.\w+ carries no scene/);
  },
);

test.each([
  ['{"orbitreel":2,"scene":{}}', /later format. Upgrade/],
  ['{"orbitreel":1,"scene":"a', /cut off or garbled/],
  ['{"orbitreel":1,"scene":5}', /has no text/],
  ['null', /has no text/],
  [' '.repeat(8_000_001), /over 8,000,000 bytes/],
])('a bad record is refused with its cause (%#)', async (record, message) => {
  const path = await written('png', record);
  expect(() => readRecord(path)).toThrow(message);
});

test('only well-formed options are taken from a record', async () => {
  const stored = { at: '1; ls', frames: { first: -1, last: 2 }, draft: 1, files: [1], later: 1 };
  const path = await written('png', JSON.stringify({ orbitreel: 1, scene: 'a', ...stored }));
  expect(readRecord(path)).toEqual({ scene: 'a', files: [] });
});

test.each([...PICTURES, ...VIDEOS])('a damaged %s gives a scene or a refusal', (extension) => {
  const whole = readFileSync(fixture(extension));
  const path = join(scratchFolder(), 'damaged');
  const edit = fc.tuple(
    fc.nat(whole.length - 1),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 255)),
  );
  const kept = fc.oneof(fc.constant(whole.length), fc.nat(whole.length));
  const holds = fc.property(
    fc.array(edit, { maxLength: 40, size: 'max' }),
    kept,
    (edits, length) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of edits) bytes[at] = value;
      writeFileSync(path, bytes.subarray(0, length));
      try {
        return typeof readRecord(path).scene === 'string';
      } catch (error) {
        return error instanceof UsageError;
      }
    },
  );
  fc.assert(holds, { seed: 1, numRuns: 60 });
});
