import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { workspace } from './command.js';

// With no desktop in its environment, xdg-open runs the program that BROWSER names.
test.runIf(process.platform === 'linux')(
  'a browser gets the token from a private file',
  async () => {
    const { folder } = workspace({ 'a.yaml': 'size: 16x9', opened: '' });
    const BROWSER = join(folder, 'browser');
    writeFileSync(BROWSER, '#!/bin/sh\necho "$@" > opened\n', { mode: 0o755 });
    const args = 'preview a.yaml --port 0 --threads 1 --backend wasm'.split(' ');
    const options = { cwd: folder, env: { PATH: process.env.PATH, BROWSER } };
    const child = spawn(process.execPath, [resolve('dist/cli/main.js'), ...args], options);
    onTestFinished(() => void child.kill('SIGKILL'));
    const opened = () => readFileSync(join(folder, 'opened'), 'utf8').trim();
    await expect.poll(opened, { timeout: 20_000 }).toMatch(/^\S+preview\.html$/);

    const page = fileURLToPath(new URL(opened(), 'file:'));
    expect([page, dirname(page)].map((path) => statSync(path).mode & 0o077)).toEqual([0, 0]);
    const [, url] = /url=(.*?)"/.exec(readFileSync(page, 'utf8'))!;
    expect(await (await fetch(url)).text()).toContain('<title>Orbitreel</title>');
    child.kill('SIGINT');
    await once(child, 'close');
    expect(existsSync(dirname(page))).toBe(false);
  },
);
