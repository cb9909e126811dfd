// Builds an earlier commit of the project outside the tree, once, to be raced.
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, cacheIsUsable } from '../dist/kernel/backends/native/cache.js';
import { fromRoot, scratch, Unavailable } from './measure.js';

/** Where builds and kernels are kept from run to run. */
export const KEPT = cacheIsUsable() ? join(cacheFolder(), 'bench') : join(scratch, 'kept');

const git = (args, env = {}) =>
  spawnSync('git', args, { cwd: fromRoot(''), encoding: 'utf8', env: { ...process.env, ...env } });

function commitOf(revision) {
  if (!existsSync(fromRoot('.git')) || git(['rev-parse', 'HEAD']).status !== 0) {
    throw new Unavailable(
      `building ${revision} needs git and the project's history, and this copy lacks one of them. Run the benchmark in a git clone`,
    );
  }
  const found = git(['rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`]);
  if (found.status === 0) return found.stdout.trim();
  throw new Unavailable(
    `this clone has no commit "${revision}". If it is shallow, run git fetch --unshallow`,
  );
}

/** Through an index of its own, so that the clone's is left alone. */
function checkOut(commit, folder) {
  const draft = `${folder}.${process.pid}`;
  const env = { GIT_INDEX_FILE: join(scratch, 'index') };
  for (const args of [
    ['read-tree', commit],
    ['checkout-index', '--all', `--prefix=${draft}/`],
  ]) {
    const { status, stderr } = git(args, env);
    if (status !== 0) throw new Error(`cannot check out ${commit}: ${stderr}`);
  }
  renameSync(draft, folder);
}

/** Whether we have installed the very versions that the commit in `folder` asks for. */
function sharesPackages(folder) {
  const locked = (root) =>
    JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages;
  const ours = locked(fromRoot(''));
  return Object.entries(locked(folder)).every(
    ([path, { version }]) => path === '' || version === ours[path]?.version,
  );
}

function npm(folder, words) {
  // A shell finds npm.cmd on Windows. Standard output is kept for the table.
  const { status } = spawnSync(`npm ${words}`, {
    cwd: folder,
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) throw new Unavailable(`npm ${words} failed in ${folder}`);
}

function install(folder) {
  const modules = join(folder, 'node_modules');
  // A link may lead to a clone that has since changed, or gone.
  if (lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) rmSync(modules);
  if (existsSync(join(modules, '.package-lock.json'))) return;
  rmSync(modules, { recursive: true, force: true });
  if (sharesPackages(folder)) symlinkSync(fromRoot('node_modules'), modules, 'junction');
  else npm(folder, 'ci --include=dev --no-audit --no-fund --loglevel=error');
}

/** The path of the `render` program of a commit. */
export function programAt(revision) {
  const commit = commitOf(revision);
  const folder = join(KEPT, commit);
  if (!existsSync(folder)) {
    console.error(`Building ${revision} in ${folder}`);
    mkdirSync(KEPT, { recursive: true });
    checkOut(commit, folder);
  }
  install(folder);
  npm(folder, 'run --silent build');
  return join(folder, JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).bin.render);
}
