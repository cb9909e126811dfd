// Installs the project's own dependencies.
import { spawnSync } from 'node:child_process';
import { ROOT } from './root.js';

export function installDependencies(...flags) {
  // Within `npm install --global`, a script inherits that setting.
  const here = ['--global=false', '--location=project'];
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  const words = ['npm ci --include=dev', ...here, ...quiet, ...flags];
  // A shell finds npm.cmd on Windows. Standard output is kept free for `render --json`.
  const options = { cwd: ROOT, shell: true, stdio: ['ignore', 2, 2] };
  const { status } = spawnSync(words.join(' '), options);
  if (status !== 0) process.exit(status ?? 1);
}
