// Installs and builds whatever is missing or stale, so that a fresh clone needs only Node.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(command) {
  // A shell finds npm.cmd on Windows. Standard output is kept free for `render --json`.
  const options = { cwd: fileURLToPath(root), shell: true, stdio: ['ignore', 2, 2] };
  const { status } = spawnSync(`npm ${command}`, options);
  if (status !== 0) process.exit(status ?? 1);
}

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  npm('ci --include=dev --no-audit --no-fund --loglevel=error');
}
npm('run --silent build');
