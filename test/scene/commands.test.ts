import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { check, info } from '../../src/cli/inspect.js';
import { create } from '../../src/cli/new.js';

test('new writes a scene that check accepts and info reads, and never overwrites it', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'new-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  const path = join(folder, 'demo.yaml');

  await create(join(folder, 'demo'), {});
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

const SCHEMA = 'schemas/scene.schema.json';
const INSTALLED = `node_modules/orbitreel/${SCHEMA}`;
const DEPENDS = JSON.stringify({ devDependencies: { orbitreel: '*' } });

test.each<[string, Record<string, string>, string | undefined]>([
  ['no project', {}, undefined],
  ['a project', { 'package.json': DEPENDS, [INSTALLED]: '' }, `../../${INSTALLED}`],
  [
    "the scene's own folder",
    { 'a/b/package.json': DEPENDS, [`a/b/${INSTALLED}`]: '' },
    `./${INSTALLED}`,
  ],
  ['a workspace', { 'a/package.json': DEPENDS, [INSTALLED]: '' }, `../../${INSTALLED}`],
  ['a clone', { 'a/package.json': '{"name":"orbitreel"}', [`a/${SCHEMA}`]: '' }, `../${SCHEMA}`],
  ['a copy that no manifest lists', { 'package.json': '{', [INSTALLED]: '' }, undefined],
  [
    "an install above the scene's repository",
    { 'package.json': DEPENDS, [INSTALLED]: '', 'a/.git/HEAD': '' },
    undefined,
  ],
])('new names only a schema that teammates have too: %s', async (_, files, expected) => {
  const folder = mkdtempSync(join(tmpdir(), 'new-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  for (const [name, text] of Object.entries({ '.git': '', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  await create(join(folder, 'a', 'b', 'demo'), {});
  const text = readFileSync(join(folder, 'a', 'b', 'demo.yaml'), 'utf8');
  expect(/\$schema=(.*)/.exec(text)?.[1]).toBe(expected);
});
