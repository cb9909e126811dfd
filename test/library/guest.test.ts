import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../output/videos.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A project that depends on the package, with an empty folder to work in. */
function project() {
  const folder = scratchFolder();
  for (const name of ['node_modules', 'work']) mkdirSync(join(folder, name));
  symlinkSync(ROOT, join(folder, 'node_modules', 'orbitreel'), 'junction');
  const cwd = join(folder, 'work');
  function node(...args: string[]) {
    const options = { cwd, encoding: 'utf8', timeout: 100_000 } as const;
    const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
    return { status, stdout, stderr };
  }
  return { folder, cwd, node };
}

const SILENT = { status: 0, stdout: '', stderr: '' };

test('however a render ends, it prints nothing, and leaves no thread, child, listener or cache', () => {
  const { folder, cwd, node } = project();
  copyFileSync(new URL('guest.js', import.meta.url), join(folder, 'guest.mjs'));
  expect(node(join(folder, 'guest.mjs'))).toEqual(SILENT);
  expect(readdirSync(cwd)).toEqual(['a.mp4', 'finished']);
});

test('a program on the command line renders, and ends though it abandons its frames', () => {
  const program = `import { parseScene, renderFrames } from 'orbitreel';
    const frames = renderFrames(parseScene({ size: '4x4', duration: 9 }), { threads: 1 });
    console.log((await frames.next()).value.data.length);`;
  expect(project().node('--input-type=module', '-e', program)).toEqual({
    ...SILENT,
    stdout: '48\n',
  });
});

test("the types know a scene's keys and a frame's array", () => {
  const { folder, node } = project();
  const path = join(folder, 'typed.mts');
  writeFileSync(
    path,
    `import { parseScene, renderFrame, valuesAt, type Scene } from 'orbitreel';
    const scene: Scene = parseScene({
      mode: 'nebulabrot', size: '720p', fps: 24, output: { depth: 16 }, params: { a: [0, 1] },
      channels: { red: 500, blue: { gain: 2, 'min-iterations': '1k' } },
      keyframes: [{ at: '2s', ease: [0.4, 0, 0.2, 1], view: { zoom: '1e400', flip: true } }],
    });
    export const zoom: string = valuesAt(scene, '48f').view.zoom;
    export const pixels: Uint8Array = (await renderFrame(scene)).data;
    export const numbers: Float64Array = (await renderFrame(scene, { format: 'numbers' })).data;
    // @ts-expect-error
    parseScene({ mode: 'budhabrot' });
    // @ts-expect-error
    parseScene({ view: { zom: 1 } });
    // @ts-expect-error
    parseScene({ keyframes: [{ power: 3 }] });
    // @ts-expect-error
    parseScene({ keyframes: [{ at: 1, size: '4k' }] });
    // @ts-expect-error
    scene.tracks;`,
  );
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --lib es2023';
  expect(node(tsc, ...flags.split(' '), path)).toEqual(SILENT);
});
