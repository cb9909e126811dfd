import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createContext, runInContext } from 'node:vm';
import { build } from 'rolldown';
import { beforeAll, expect, it } from 'vitest';
import { CORE, NATIVE } from '../eslint.config.js';
import * as inNode from './browser-core.js';

const MODULES = CORE.flatMap((layer) =>
  readdirSync(`src/${layer}`, { recursive: true, encoding: 'utf8' }).map(
    (name) => `src/${layer}/${name.replaceAll('\\', '/')}`,
  ),
).filter((path) => /(?<!\.d)\.ts$/.test(path) && !path.startsWith(NATIVE));

/** Every module of the core, and the functions that this test calls. */
const ENTRY = [
  ...MODULES.map((path) => `import ${JSON.stringify(resolve(path))};`),
  `import * as fontkit from ${JSON.stringify(resolve('src/browser/fontkit.ts'))};\nglobalThis.fontkit = fontkit;`,
  `export * from ${JSON.stringify(resolve('test/browser-core.ts'))};`,
].join('\n');

const FONTS = {
  text: readFileSync('dist/font/Inter-Medium.ttf', 'base64'),
  math: readFileSync('dist/font/NotoSansMath-Regular.ttf', 'base64'),
};

let inPage: typeof inNode;

beforeAll(async () => {
  const { output } = await build({
    input: 'entry',
    platform: 'browser',
    // wabt asks for this only when it finds itself in Node.
    external: ['fs'],
    plugins: [
      {
        name: 'entry',
        resolveId: (id) => (id === 'entry' ? id : null),
        load: (id) => (id === 'entry' ? ENTRY : null),
      },
    ],
    write: false,
    output: { format: 'iife', name: 'core' },
  });
  const web = { TextDecoder, TextEncoder, MessageChannel, performance, crypto, atob, console };
  const page = createContext({ ...web, FONTS });
  runInContext('delete globalThis.SharedArrayBuffer', page);
  inPage = runInContext(`${output[0].code}; core`, page);
}, 120_000);

it('reads a scene as Node does, with only the globals of a page', () => {
  const scene = `
    color: { palette: [navy, "oklch(70% 0.1 80)"] }
    text: { title: { say: Orbit } }
    keyframes: [{ at: 2s, view: { zoom: 1e30 }, color: { palette: viridis } }]`;
  expect(inPage.frameText(scene, 1)).toBe(inNode.frameText(scene, 1));
});

it('says that a scene with no files cannot name one', () => {
  expect(() => inPage.frameText('color: { palette: fire.map }', 0)).toThrow(
    'cannot read fire.map: there are no files here',
  );
});

it('compiles and runs a kernel with no SharedArrayBuffer', async () => {
  expect([...(await inPage.squares([1, 2, 3, -0.5]))]).toEqual([1, 4, 9, 0.25]);
});
