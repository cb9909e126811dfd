// Installs the package as a stranger would, and tries it. Needs a POSIX system.
// Usage: node scripts/check-install.js [WAY…]. The git ways install what is committed.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { COMMAND_CHECKS, LOCAL_CHECKS } from './install/checks.js';
import { bareMachine } from './install/machine.js';
import { filesIn, MANIFEST, ROOT } from './root.js';

function tarball(home) {
  const args = ['pack', '--silent', '--pack-destination', home];
  return join(home, execFileSync('npm', args, { cwd: ROOT, encoding: 'utf8' }).trim());
}
const gitUrl = () => `git+${pathToFileURL(ROOT).href}`;

/** Git's own scripts call the others. */
const GIT = ['git', 'basename', 'sed', 'uname'];

const WAYS = {
  tarball: {},
  global: { global: true },
  'ignore-scripts': { flags: ['--ignore-scripts'] },
  'omit-optional': { flags: ['--omit=optional'], tools: ['ffmpeg'] },
  git: { source: gitUrl, tools: GIT },
  'git-global': { source: gitUrl, tools: GIT, global: true },
};

function megabytesIn(folder) {
  const sizes = filesIn(folder).map((name) => statSync(join(folder, name)).size);
  return Math.round(sizes.reduce((a, b) => a + b) / 1e6);
}

async function check(name, home) {
  const { source = tarball, flags = [], tools = [], global = false } = WAYS[name];
  const machine = bareMachine(home, tools);
  const place = global ? ['--global', '--prefix', home] : [];
  writeFileSync(join(machine.folder, 'package.json'), '{}');
  await machine.run('npm', 'install', '--prefer-offline', ...place, ...flags, source(home));

  const modules = join(global ? join(home, 'lib') : machine.folder, 'node_modules');
  console.log(`${name}: installed ${megabytesIn(modules)} MB`);
  for (const [what, holds] of Object.entries(global ? COMMAND_CHECKS : LOCAL_CHECKS)) {
    await holds(machine, join(modules, MANIFEST.name));
    console.log(`${name}: ${what} ok`);
  }
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WAYS)) {
  if (!Object.hasOwn(WAYS, name)) throw new Error(`choose among ${Object.keys(WAYS).join(', ')}`);
  const home = mkdtempSync(join(tmpdir(), 'orbitreel-install-'));
  try {
    await check(name, home);
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}
