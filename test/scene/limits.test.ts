import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScene } from '../../src/node/load.js';
import { checkDepth } from '../../src/clip/depth-limit.js';
import { workspace } from '../cli/command.js';
import { scratchFolder } from '../output/videos.js';
import { COMMANDS, LIMITS, RUNAWAYS } from './past-limits.js';

function save(path: string, [scene, name, contents]: readonly (string | undefined)[]): string {
  if (name) writeFileSync(join(path, '..', name), contents!);
  writeFileSync(path, scene!);
  return path;
}

test.each(Object.entries(LIMITS))('%s: the limit passes, and one more is refused', (_, limit) => {
  const path = join(scratchFolder(), 'a.yaml');
  const check = (amount: number) => checkDepth(loadScene(save(path, limit.files(amount))));
  check(limit.amounts[0]);
  expect(() => check(limit.amounts[0] + 1)).toThrow(limit.message);
});

test('input far past each limit is refused within a 512 MB heap', () => {
  const folder = scratchFolder();
  const cases = [
    ...Object.values(LIMITS).map(({ message, amounts, files }) => ({
      message,
      files: files(amounts[1]),
    })),
    ...Object.values(RUNAWAYS).map(([message, scene]) => ({ message, files: [scene] })),
  ];
  // A scene that passes follows each, and its line parts the messages.
  const fine = save(join(folder, 'fine.yaml'), ['power: 3']);
  const paths = cases.flatMap(({ files }, n) => [save(join(folder, `${n}.yaml`), files), fine]);
  const command = ['--max-old-space-size=512', 'dist/cli/main.js', 'check', ...paths];
  const { status, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  expect(stderr.split(`${fine}: ok`).slice(0, -1)).toEqual(
    cases.map(({ message }) => expect.stringContaining(message)),
  );
  expect(status).toBe(2);
});

test('a command refuses an option past its limit', async () => {
  const { run } = workspace({ 'a.yaml': 'size: 8x8' });
  for (const [line, message] of COMMANDS) {
    expect(await run(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  }
});
