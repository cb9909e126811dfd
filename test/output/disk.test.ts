/** What a faulty disk is reported as, and what is deleted from a disk that others use too. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync, utimesSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { clean } from '../../src/cli/clean.js';
import { openSink } from '../../src/output/open.js';
import { SAVED_FOLDER } from '../../src/pipeline/saved/settings.js';
import { Store } from '../../src/pipeline/saved/store.js';
import { workspace } from '../cli/command.js';
import { enterProject, write } from '../review/project.js';
import { planOf } from './videos.js';

const MAIN = resolve('dist/cli/main.js');
const RENDER = 'a.yaml -q --backend wasm --threads 1';

const mounts = spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', 'test']).status === 0;
if (!mounts) console.warn('Skipping the tests of full and read-only disks: unshare cannot mount.');

describe.runIf(mounts)('on a real disk', () => {
  /** Runs command lines in a folder that is a disk of its own, and then lists the disk's files. */
  function onDisk(setUp: string, ...lines: string[]): string[] {
    const { folder } = workspace({
      'a.yaml': 'size: 64x48\nview: { center: -0.75+0.1i, zoom: 50 }',
    });
    mkdirSync(join(folder, 'disk'));
    const script = [
      `mount -t tmpfs -o size=16k none disk && cd disk && cp ../a.yaml . && ${setUp}`,
      ...lines.map((line) => `"$0" "$1" ${line} 2>&1; echo "exit $?"`),
      'echo $(find . -type f | sort)',
    ];
    const args = ['-rm', 'sh', '-c', script.join('\n'), process.execPath, MAIN];
    return spawnSync('unshare', args, { cwd: folder, encoding: 'utf8' }).stdout.trim().split('\n');
  }
  const matching = (...patterns: string[]) => patterns.map((text) => expect.stringMatching(text));

  test('that is read-only, every writer says so', () => {
    const lines = [`${RENDER} -o new/a.gif`, `${RENDER} -o ../a.png`, 'diff a.yaml -q --threads 1'];
    expect(onDisk('mount -o remount,ro .', ...lines)).toEqual(
      matching(
        ...['^cannot write new/a.gif: .*read-only', 'exit 2'],
        ...['cannot save work in renders/.cache: .*read-only', 'exit 0'],
        ...['^cannot write renders/review/index.html: .*read-only', 'exit 1'],
        '^./a.yaml$',
      ),
    );
  });

  test.each([
    ['mount -o remount,ro .', 'new sub/b', 'sub/b.yaml: .*read-only', ''],
    ['cat /dev/zero > fill', 'new b', 'b.yaml: the disk is full', ' ./fill'],
    // The scene fits, and its sound does not.
    ['true', 'new b --from tune', 'tune.wav: the disk is full', ''],
  ])('after %s, render %s names the cause and leaves nothing', (setUp, line, told, others) => {
    expect(onDisk(setUp, line)).toEqual(
      matching(`^cannot write ${told}`, 'exit 2', `^./a.yaml${others}$`),
    );
  });

  test('that is full, every writer says so, and leaves no broken file', () => {
    const names = ['a.mp4', 'a.gif', 'a.png', 'a.npy'];
    const lines = names.map((name) => `${RENDER} --cache-size 0 -o ${name}`);
    const told = [...names, 'renders/review/index.html', 'the standard output'];
    expect(
      onDisk(
        'cat /dev/zero > fill',
        ...lines,
        'diff a.yaml -q --threads 1',
        'info a.yaml 2>&1 >>fill | cat',
      ),
    ).toEqual(
      matching(
        ...told.flatMap((name) => [`^cannot write ${name}: the disk is full`, '^exit']),
        '^./a.yaml ./fill$',
      ),
    );
  });
});

test.each([
  ['a.yaml/a.png', 'a file stands where its folder should be'],
  ['nowhere/a.png', 'a link on its path leads nowhere'],
  ['circle/a.png', 'lead in a circle'],
  [`${'x'.repeat(300)}.png`, 'the name is too long'],
])('an output that cannot be made gives its true cause (%#)', async (path, cause) => {
  enterProject({ 'a.yaml': '' });
  symlinkSync('missing', 'nowhere');
  symlinkSync('circle', 'circle');
  await expect(openSink(path, planOf({ frames: 1 }))).rejects.toThrow(
    new RegExp(`^cannot write ${path}: .*${cause}`),
  );
});

describe('the folder of saved work', () => {
  const HASH = 'd41d8cd98f00b204e9800998ecf84270';
  const notes: string[] = [];
  const open = (limitBytes: number) =>
    new Store({ folder: SAVED_FOLDER, limitBytes }, false, (note) => notes.push(note));

  /** Saves an entry among a user's old files, and gives their names. */
  async function shared(): Promise<string[]> {
    enterProject();
    const store = open(1e6);
    const { name } = (await store.put(store.keyOf('a'), new Uint8Array(1000)))!;
    const files = ['notes.txt', `${name}.bak`, `${HASH}.2024`, `${HASH}.004`, `${HASH}.4.png`];
    for (const file of [...files, `${HASH}.0/inner`]) write(join(SAVED_FOLDER, file), 'mine');
    symlinkSync('notes.txt', join(SAVED_FOLDER, `${HASH}.4`));
    write(join(SAVED_FOLDER, `${name}.${crypto.randomUUID()}`), 'unfinished');
    for (const file of readdirSync(SAVED_FOLDER)) utimesSync(join(SAVED_FOLDER, file), 0, 0);
    return [...files, `${HASH}.0`, `${HASH}.4`].sort();
  }

  test("keeps a user's files through clean", async () => {
    vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const mine = await shared();
    clean();
    expect(readdirSync(SAVED_FOLDER)).toEqual(mine);
  });

  test("keeps a user's files through eviction", async () => {
    const mine = await shared();
    await open(1).close(true);
    expect(readdirSync(SAVED_FOLDER)).toEqual(mine);
  });

  test('is told of if it is a link to a disk that is gone', async () => {
    enterProject({ 'renders/README': '' });
    symlinkSync('unplugged', SAVED_FOLDER);
    const store = open(1e6);
    await store.put(store.keyOf('a'), 1);
    expect(notes.at(-1)).toMatch(/cannot save work in renders.\.cache: .*leads nowhere/);
    expect(existsSync('renders/unplugged')).toBe(false);
  });
});
