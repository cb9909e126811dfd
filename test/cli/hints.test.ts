import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { withProgress } from '../../src/cli/terminal.js';
import { abandonedIn, Staging } from '../../src/output/staging.js';
import { loadScene } from '../../src/node/load.js';
import { scratchFolder } from '../output/videos.js';
import { workspace } from './command.js';

test.each([
  ['first', /Did you mean .*first\.yaml\?/],
  ['first.png', /render new NAME --from .*first\.png/],
  ['absent.png', /no such file/],
  ['first.bin', /not a text file/],
])('%s is no scene, and is told why', (name, message) => {
  const binary = '\x89PNG\0\0';
  const { folder } = workspace({ 'first.yaml': '{}', 'first.png': binary, 'first.bin': binary });
  expect(() => loadScene(join(folder, name))).toThrow(message);
});

test('a scene’s bare name is not taken for a command', async () => {
  const { code, stderr } = await workspace({ 'first.yaml': '{}' }).run('first');
  expect([code, stderr]).toEqual([2, 'there is no file first. Did you mean first.yaml?\n']);
});

test.each([
  ['using the CPU: no GPU was found', 1],
  ['using the CPU for frames that are too deep', 3],
])('over three scenes, "%s" is printed %i times', async (note, times) => {
  const print = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const told = new Set<string>();
  for (const name of 'abc') {
    await withProgress(name, false, ({ onNote }) => Promise.resolve(note).then(onNote), told);
  }
  expect(print).toHaveBeenCalledTimes(times);
  print.mockRestore();
});

test('clean removes only the staging folders of this machine’s ended processes', async () => {
  const { folder, run } = workspace();
  const renders = join(folder, 'renders');
  const running = dirname((await Staging.beside(join(renders, 'a.png'))).pathFor('a.png'));
  const { pid } = spawnSync(process.execPath, ['--version']);
  const ended = basename(running).replace(`-${process.pid}-`, `-${pid}-`);
  const killed = [join(renders, ended), join(renders, 'frames', ended)];
  const foreign = join(renders, `.rendering-00000000-${pid}-abcdef`);
  for (const path of [...killed, foreign]) {
    mkdirSync(path, { recursive: true });
    writeFileSync(join(path, 'a.png'), '');
  }
  await run('clean');
  expect([running, foreign, ...killed].filter((path) => existsSync(path))).toEqual([
    running,
    foreign,
  ]);
  expect(abandonedIn(join(scratchFolder(), 'absent'))).toEqual([]);
});
