// Installs the package by the commands in docs/install.md, and tries it. Needs a POSIX system.
// Usage: node scripts/check-install.js [WAY[@NPM]…], as in `global@12`. Without @, the npm on the
// PATH is used. Without arguments, every way is tried with each npm that the manual names.
// The git and clone ways install what is committed.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { COMMAND_CHECKS, LOCAL_CHECKS } from './install/checks.js';
import { bareMachine } from './install/machine.js';
import { filesIn, fromRoot, MANIFEST, ROOT } from './root.js';

const NPM_VERSIONS = ['10', '11', '12'];
const MANUAL = readFileSync(fromRoot('docs', 'install.md'), 'utf8');

/** Git's own scripts call the others. */
const GIT = ['git', 'basename', 'sed', 'uname'];

const TARBALL = { row: 'a tarball, into a project', checks: LOCAL_CHECKS };
const GIT_GLOBAL = { row: 'a git URL', tools: GIT, global: true };

/** `row` names the manual's commands. `downloads` says that ffmpeg-static's script must run. */
const WAYS = {
  tarball: TARBALL,
  global: { row: 'a tarball', global: true, downloads: true },
  'ignore-scripts': { ...TARBALL, flags: ['--ignore-scripts'] },
  'omit-optional': { ...TARBALL, flags: ['--omit=optional'], tools: ['ffmpeg'] },
  git: { row: 'a git URL, into a project', tools: GIT, checks: LOCAL_CHECKS },
  'git-global': { ...GIT_GLOBAL, downloads: true },
  // Shows in seconds that npm lets the command through, where a real build takes a minute.
  'git-stub': { ...GIT_GLOBAL, downloads: true, repository: stubRepository, checks: {} },
  clone: { row: 'a clone', tools: GIT, global: true, downloads: true, inClone: true },
};

const work = mkdtempSync(join(tmpdir(), 'orbitreel-install-'));
const output = (program, args, cwd) =>
  execFileSync(program, args, { cwd, encoding: 'utf8' }).trim();

let packed;
function tarball() {
  packed ??= output('npm', ['pack', '--silent', '--pack-destination', work], ROOT);
  return join(work, packed);
}

/** A repository whose package has nothing but the dependency that needs its install script. */
function stubRepository(home) {
  const folder = join(home, 'stub');
  const { name, version } = MANIFEST;
  const optionalDependencies = { 'ffmpeg-static': MANIFEST.optionalDependencies['ffmpeg-static'] };
  output('git', ['init', '--quiet', folder]);
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ name, version, optionalDependencies }),
  );
  output('git', ['add', '.'], folder);
  const author = ['-c', 'user.name=stub', '-c', 'user.email=stub@example.invalid'];
  output('git', [...author, 'commit', '--quiet', '--message=stub'], folder);
  return folder;
}

/** The program of the latest npm with that major version. */
function fetchNpm(major) {
  const prefix = join(work, `npm-${major}`);
  if (!existsSync(prefix))
    output('npm', ['install', '--silent', '--no-audit', '--prefix', prefix, `npm@${major}`]);
  return join(prefix, 'node_modules', 'npm', 'bin', 'npm-cli.js');
}

/** The arguments of each npm command in a row of the manual's table. */
function commandsIn(row) {
  const line = MANUAL.split('\n').find((text) => text.split('|')[1]?.trim() === row);
  assert.ok(line, `docs/install.md has no row for ${row}`);
  return [...line.matchAll(/`npm ([^`]+)`/g)].map(([, words]) => words.split(' '));
}

function megabytesIn(folder) {
  const sizes = filesIn(folder).map((name) => statSync(join(folder, name)).size);
  return Math.round(sizes.reduce((a, b) => a + b) / 1e6);
}

async function install(way, machine, home) {
  const { row, flags = [], repository = () => ROOT, inClone } = way;
  function filledIn(word) {
    if (word === 'git+URL') return `git+${pathToFileURL(repository(home)).href}`;
    return word === `./${MANIFEST.name}-${MANIFEST.version}.tgz` ? tarball() : word;
  }
  const folder = inClone ? join(home, 'clone') : machine.folder;
  if (inClone) output('git', ['clone', '--quiet', ROOT, folder]);
  else writeFileSync(join(folder, 'package.json'), '{}');
  for (const words of commandsIn(row))
    await machine.runIn(folder, 'npm', ...words.map(filledIn), ...flags);
}

async function check(label) {
  const [name, major] = label.split('@');
  if (!Object.hasOwn(WAYS, name)) throw new Error(`choose among ${Object.keys(WAYS).join(', ')}`);
  const { tools = [], global, downloads, checks = COMMAND_CHECKS } = WAYS[name];
  const home = join(work, 'home');
  mkdirSync(home);
  const machine = await bareMachine(home, tools, major && fetchNpm(major));
  await install(WAYS[name], machine, home);
  if (downloads) assert.ok(machine.downloads.length > 0, `${label}: ffmpeg-static did not run`);

  const modules = join(global ? join(home, 'lib') : machine.folder, 'node_modules');
  const installed = realpathSync(join(modules, MANIFEST.name));
  console.log(`${label}: installed ${megabytesIn(global ? installed : modules)} MB`);
  for (const [what, holds] of Object.entries(checks)) {
    await holds(machine, installed);
    console.log(`${label}: ${what} ok`);
  }
  rmSync(home, { recursive: true });
}

const everyWay = Object.keys(WAYS).flatMap((name) =>
  NPM_VERSIONS.map((major) => `${name}@${major}`),
);
try {
  for (const label of process.argv.length > 2 ? process.argv.slice(2) : everyWay)
    await check(label);
} finally {
  rmSync(work, { recursive: true, force: true });
}
