import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { approveScenes, diffScenes } from '../../src/index.js';
import { scratchFolder } from '../output/videos.js';

export function write(path: string, content: string | Buffer | object): void {
  mkdirSync(dirname(path), { recursive: true });
  const plain = typeof content === 'string' || Buffer.isBuffer(content);
  writeFileSync(path, plain ? content : JSON.stringify(content));
}

/** Makes a new folder with these files the working directory, until the test ends. */
export function enterProject(files: Record<string, string | object> = {}): void {
  const [before, folder] = [process.cwd(), scratchFolder()];
  process.chdir(folder);
  onTestFinished(() => {
    process.chdir(before);
    rmSync(folder, { recursive: true, force: true });
  });
  for (const [path, content] of Object.entries(files)) write(path, content);
}

export const diff = (paths: string[] = [], options = {}) =>
  diffScenes(paths, { threads: 1, ...options });

export const statuses = async (paths: string[] = []) =>
  (await diff(paths)).frames.map(({ status }) => status);

export async function enterApproved(files: Record<string, string | object>): Promise<void> {
  enterProject(files);
  await diff();
  await approveScenes();
}

export const filesIn = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

export const STILL = { size: '48x32', view: { center: -0.5, zoom: 1 }, iterations: 50 };
export const CLIP = { ...STILL, keyframes: [{ at: 2, view: { zoom: 3 } }] };
