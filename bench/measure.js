// Clocks, scratch files and child processes for the suites.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SAVED_FOLDER } from '../dist/pipeline/saved/settings.js';

export const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const scratch = mkdtempSync(join(tmpdir(), 'orbitreel-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Why a suite cannot run on this machine. */
export class Unavailable extends Error {}

/** A render that found an earlier one's work would measure nothing. */
export const forgetSavedWork = () =>
  rmSync(join(scratch, SAVED_FOLDER), { recursive: true, force: true });

export async function timed(work) {
  const started = performance.now();
  const value = await work();
  return { value, seconds: (performance.now() - started) / 1000 };
}

/** Runs the contenders in turn, `rounds` times over, and gives the quickest run of each. */
export async function race(rounds, ...contenders) {
  const best = contenders.map(() => ({ seconds: Infinity }));
  for (let round = 0; round < rounds; round++) {
    for (const [n, work] of contenders.entries()) {
      // So that no contender pays for deleting another's.
      forgetSavedWork();
      const run = await timed(work);
      if (run.seconds < best[n].seconds) best[n] = run;
    }
  }
  return best;
}

/** A program that was stopped for taking longer than it was given. */
export class Overdue extends Error {}

export function execute(program, args, env = {}, seconds = undefined) {
  const run = spawnSync(program, args, {
    cwd: scratch,
    encoding: 'utf8',
    maxBuffer: Infinity,
    env: { ...process.env, ...env },
    timeout: seconds && seconds * 1000,
    killSignal: 'SIGKILL',
  });
  if (run.error?.code === 'ETIMEDOUT') throw new Overdue();
  if (run.status !== 0)
    throw new Error(`${program} ${args.join(' ')} failed: ${run.error ?? run.stderr}`);
  return run.stdout;
}

/** Starts a process, adds it to `children`, and gives what it prints once that includes `ready`. */
export function start(children, program, args, ready) {
  const child = spawn(program, args, { cwd: scratch });
  children.push(child);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', () => reject(new Error(`${program} ended early`)));
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => text.includes(ready) && resolve(String(text)));
  });
}

/** A process's own CPU seconds, and those of its children that have ended, and of theirs. It needs Linux. */
function cpuTimes(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  const seconds = (user) => (Number(fields[user]) + Number(fields[user + 1])) / 100;
  return { own: seconds(11), children: seconds(13) };
}

const childrenSeconds = () => cpuTimes('self').children;

export function cpuSecondsOf(pid) {
  const { own, children } = cpuTimes(pid);
  return own + children;
}

/** As `timed`, but in the CPU seconds of the processes that `work` waits for. */
export function cpuTimed(work) {
  const before = childrenSeconds();
  const value = work();
  return { value, seconds: childrenSeconds() - before };
}

export function sceneFile(scene) {
  const path = join(scratch, 'scene.yaml');
  writeFileSync(path, JSON.stringify(scene));
  return path;
}

/** A shipped scene. One that has since been redone is timed as it was, so that its figures stay comparable. */
export const scenePath = (name) =>
  ['bench/scenes', 'scenes'].map((folder) => fromRoot(`${folder}/${name}.yaml`)).find(existsSync);

export const MAIN = fromRoot('dist/cli/main.js');

function executeAfresh(args, env) {
  forgetSavedWork();
  return execute(process.execPath, args, env);
}

/** Runs the `render` command, as a user would. */
export const command = (...args) => executeAfresh([MAIN, ...args]);

export const PEAK_PROBE = new URL('peak-memory.js', import.meta.url).href;
export const PEAK_REPORT = join(scratch, 'peak');

/** The most memory that a script's own process held, in megabytes. */
export function peakMegabytesOf(script, ...args) {
  executeAfresh(['--import', PEAK_PROBE, script, ...args], { PEAK_MEMORY_FILE: PEAK_REPORT });
  return Number(readFileSync(PEAK_REPORT, 'utf8')) / 1024;
}

export const peakMegabytes = (...args) => peakMegabytesOf(MAIN, ...args);

/** A row whose ratio is how many times faster we are. */
export function speedRow(work, baseline, ours, atLeast, unit = 's') {
  return { work, ratio: baseline / ours, atLeast, baseline, ours, unit };
}

/** A row whose ratio is how many times more we take. */
export function growthRow(work, baseline, ours, atMost, unit) {
  return { work, ratio: ours / baseline, atMost, baseline, ours, unit };
}
