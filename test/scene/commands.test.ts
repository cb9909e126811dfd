import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { check } from '../../src/cli/check.js';
import { info } from '../../src/cli/info.js';
import { create } from '../../src/cli/new.js';

test('new writes a scene that check accepts and info reads, and never overwrites it', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'new-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  const path = join(folder, 'demo.yaml');

  await create(join(folder, 'demo'), {});
  expect(existsSync(new URL(/\$schema=(.*)/.exec(readFileSync(path, 'utf8'))![1]!))).toBe(true);
  await expect(create(path, {})).rejects.toThrow(/already exists/);
  expect([await check([path], {}), await check([join(folder, 'absent.yaml'), path], {})]).toEqual([
    0, 2,
  ]);
  await info(path, { at: '100%' });
  expect(JSON.parse(String(log.mock.lastCall))).toMatchObject({
    frames: 180,
    view: { zoom: '10000' },
  });
  await expect(info(path, { at: '7s' })).rejects.toThrow(/past the end/);
});
