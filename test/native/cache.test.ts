import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { nativeTest } from './compilers.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'orbitreel-'));
afterAll(() => rmSync(root, { recursive: true }));
writeFileSync(join(root, 'scene.yaml'), 'size: 16x16');

let runs = 0;
async function render(
  cache: string,
  { backend = 'cpu', ...variables }: Record<string, string> = {},
  command = 'scene.yaml',
) {
  const output = join(root, `${runs++}.npy`);
  const args =
    command === 'doctor' ? [] : ['-o', output, '--threads', '1', '--json', '--backend', backend];
  const env = {
    ...process.env,
    XDG_CACHE_HOME: join(root, cache),
    ORBITREEL_CACHE_SIZE: '0',
    ...variables,
  };
  const run = await new Promise<{ code; stdout; stderr }>((resolve) =>
    execFile(
      process.execPath,
      [MAIN, command, ...args],
      { cwd: root, env },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
  return run.code === 0 && args.length > 0
    ? { ...run, ...JSON.parse(run.stdout), bytes: readFileSync(output) }
    : run;
}

const librariesIn = (cache: string): string[] =>
  readdirSync(join(root, cache), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.so'))
    .map((name) => join(root, cache, name));

/** A compiler that identifies itself as `cc` does, and runs `script` in place of building. */
function standIn(name: string, script: string): string {
  const path = join(root, name);
  writeFileSync(path, `#!/bin/sh\ncase "$*" in *-dM*) exec cc "$@";; esac\n${script}\n`, {
    mode: 0o755,
  });
  return path;
}

const { bytes } = await render('unused', { backend: 'wasm' });

nativeTest(
  'renders that start together share one cache, and a damaged entry is rebuilt',
  async () => {
    for (const run of await Promise.all([render('shared'), render('shared')]))
      expect(run).toMatchObject({ backend: 'native', bytes });
    const libraries = librariesIn('shared');
    const whole = libraries.map((path) => readFileSync(path));
    expect(libraries.length).toBeGreaterThan(0);
    for (const path of libraries) truncateSync(path, 5000);
    expect(await render('shared')).toMatchObject({ backend: 'native', bytes });
    expect(librariesIn('shared').map((path) => readFileSync(path))).toEqual(whole);
  },
);

nativeTest("a user's file beside a damaged kernel is kept", async () => {
  await render('mixed');
  const mine = librariesIn('mixed').flatMap((path) => {
    truncateSync(path, 5000);
    return ['mine.so', `${'0'.repeat(32)}.old.so`].map((name) => join(dirname(path), name));
  });
  expect(mine.length).toBeGreaterThan(0);
  for (const path of mine) writeFileSync(path, 'mine');
  expect(await render('mixed')).toMatchObject({ backend: 'native', bytes });
  for (const path of mine) expect(readFileSync(path, 'utf8')).toBe('mine');
});

nativeTest('a kernel is compiled once', async () => {
  const CC = standIn('counting', `echo >> ${root}/builds; exec cc "$@"`);
  await render('once', { CC });
  const builds = readFileSync(join(root, 'builds'), 'utf8');
  await render('once', { CC });
  expect(readFileSync(join(root, 'builds'), 'utf8')).toBe(builds);
});

nativeTest('a compiler is asked about itself once, and again when it is replaced', async () => {
  const [CC, log] = [join(root, 'asked'), join(root, 'questions')];
  const script = `#!/bin/sh\ncase "$*" in *-dM*) printf x >> ${log};; esac\nexec cc "$@"\n`;
  writeFileSync(CC, script, { mode: 0o755 });
  await render('asking', { CC });
  await render('asking', { CC });
  expect(readFileSync(log, 'utf8')).toBe('x');
  writeFileSync(CC, `${script}# another version\n`);
  await render('asking', { CC });
  expect(readFileSync(log, 'utf8')).toBe('xx');
});

nativeTest('a cache folder that others can write is not used', async () => {
  mkdirSync(join(root, 'open', 'orbitreel'), { recursive: true });
  chmodSync(join(root, 'open', 'orbitreel'), 0o777);
  expect(await render('open')).toMatchObject({
    backend: 'native',
    bytes,
    stderr: expect.stringMatching(/only you can write/),
  });
  expect(readdirSync(join(root, 'open', 'orbitreel'))).toEqual([]);
});

nativeTest.each([
  ['compiling', 'echo "error: out of ink" >&2; exit 1', /using WebAssembly: .*out of ink/],
  ['loading', 'while [ "$1" != -o ]; do shift; done; cat > "$2"', /using WebAssembly/],
])('WebAssembly takes over when %s fails', async (name, script, note) => {
  expect(await render(name, { CC: standIn(`${name}.sh`, script) })).toMatchObject({
    backend: 'wasm',
    bytes,
    stderr: expect.stringMatching(note),
  });
});

test('without a compiler WebAssembly takes over, and doctor says what one would gain', async () => {
  const CC = join(root, 'no-such-compiler');
  expect(await render('none', { CC })).toMatchObject({ backend: 'wasm', bytes });
  expect(await render('none', { CC, backend: 'native' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no C compiler/),
  });
  expect((await render('none', { CC }, 'doctor')).stdout).toMatch(/native +no .*times as fast/);
});

nativeTest('Ctrl-C stops a kernel that would run for hours', async () => {
  // Real orbits from c = −1.9 are chaotic: they neither escape nor settle.
  writeFileSync(
    join(root, 'slow.yaml'),
    '{ size: 4000x1, iterations: 1e9, view: { center: -1.9, zoom: 1e6 } }',
  );
  await render('slow');
  const env = { ...process.env, XDG_CACHE_HOME: join(root, 'slow') };
  const child = spawn(
    process.execPath,
    [MAIN, 'slow.yaml', '-o', 'slow.npy', '--backend', 'native'],
    { cwd: root, env },
  );
  await setTimeout(2000);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(130);
});
