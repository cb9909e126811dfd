import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import 'orbitreel/vitest';

test('every shipped scene matches its approved frames', async () => {
  await expect('scenes').toMatchApprovedFrames();
});

test('the approved frames take under 3 MB', () => {
  const files = readdirSync('renders/approved', { recursive: true, encoding: 'utf8' })
    .map((name) => statSync(join('renders/approved', name)))
    .filter((entry) => entry.isFile());
  expect(files.reduce((bytes, { size }) => bytes + size, 0)).toBeLessThan(3e6);
});
