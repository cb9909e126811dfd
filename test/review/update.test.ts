import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { diff, enterProject, STILL, write } from './project.js';

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const TEST = `import ${JSON.stringify(fromRoot('dist/review/vitest.js'))};
import { expect, test } from 'vitest';
for (const folder of ['scenes', 'more'])
  test(folder, { timeout: 60_000 }, () => expect(folder).toMatchApprovedFrames({ threads: 1 }));`;

function vitest(...flags: string[]) {
  const args = [fromRoot('node_modules/vitest/vitest.mjs'), 'run', '--reporter=json', ...flags];
  const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return JSON.parse(stdout).testResults[0].assertionResults.map(({ status }) => status);
}

test('vitest -u approves, but leaves a damaged approval to be seen', async () => {
  const damaged = 'renders/approved/more.b/frames.json';
  enterProject({
    'a.test.js': TEST,
    'scenes/a.yaml': STILL,
    'more/b.yaml': STILL,
    [damaged]: '<<<<<<<',
  });
  symlinkSync(fromRoot('node_modules'), 'node_modules', 'junction');
  expect(vitest('-u')).toEqual(['passed', 'failed']);
  expect((await diff()).same).toBe(true);
  expect(readFileSync(damaged, 'utf8')).toBe('<<<<<<<');

  write('scenes/a.yaml', { ...STILL, power: 3 });
  expect(vitest()).toEqual(['failed', 'failed']);
  expect((await diff()).same).toBe(false);
});
