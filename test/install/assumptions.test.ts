import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dialectsFor } from '../../src/kernel/backends/native/dialects.js';
import { startFfmpeg } from '../../src/output/ffmpeg-process.js';
import { scratchFolder } from '../output/videos.js';

test.skipIf(process.platform === 'win32')(
  'jobs that start together each run their own ffmpeg, once',
  async () => {
    const folder = scratchFolder();
    const programs = ['a', 'b'].map((name) => join(folder, name));
    for (const program of programs) {
      writeFileSync(program, '#!/bin/sh\necho "$*" >> "$0.log"\n', { mode: 0o755 });
    }
    await Promise.all(
      programs.map(async (program) => {
        const job = { inputs: [{ path: 'in' }], options: [], output: `${program}.mp4` };
        await (await startFfmpeg(program, job)).end();
      }),
    );
    for (const program of programs) {
      const runs = readFileSync(`${program}.log`, 'utf8').trim().split('\n');
      expect(runs).toEqual([expect.stringContaining(`${program}.mp4`)]);
    }
  },
);

test('GCC for Windows gets no vectors wider than its stack is aligned for', () => {
  const widths = (...names: string[]) =>
    dialectsFor(names.map((name) => `#define ${name} 1\n`).join('')).map(({ width }) => width);
  expect(widths('__AVX2__')).toEqual([4, 2]);
  expect(widths('__AVX2__', '_WIN32')).toEqual([2]);
  expect(widths('__AVX2__', '_WIN32', '__clang__')).toEqual([4, 2]);
});
