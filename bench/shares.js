// Two parts of a render that more threads cannot speed up, each as a share of its CPU time.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { V8_FLAGS } from '../dist/node/v8-flags.js';
import { cpuTimed, execute, fromRoot, growthRow, MAIN, scratch } from './measure.js';
import { measured, withEnvironment } from './whole.js';

const REPORT = join(scratch, 'main-thread');
const PROBE = join(scratch, 'main-thread.cjs');
const PRECISION = fileURLToPath(new URL('time-precision.js', import.meta.url));

/** As a process exits, this saves its main thread's CPU time, which Linux lists first, in nanoseconds. */
const PROBE_SOURCE = `const fs = require('node:fs');
if (require('node:worker_threads').isMainThread) process.on('exit', () =>
  fs.writeFileSync(${JSON.stringify(REPORT)}, fs.readFileSync(\`/proc/self/task/\${process.pid}/schedstat\`)));`;

export async function* shares() {
  writeFileSync(PROBE, PROBE_SOURCE);
  for (const name of ['zoom.yaml', 'power-sweep.yaml', 'mandelbrot.yaml']) {
    const path = fromRoot(`scenes/${name}`);
    const { seconds } = await withEnvironment({ NODE_OPTIONS: `--require "${PROBE}"` }, () =>
      measured(MAIN, [path, '--backend', 'cpu'], cpuTimed),
    );
    const main = parseInt(readFileSync(REPORT, 'utf8')) / 1e9;
    const target = name === 'zoom.yaml' ? 0.03 : undefined;
    yield growthRow(`${name}: the main thread's CPU time, against all`, seconds, main, target, 's');
    const check = Number(execute(process.execPath, [...V8_FLAGS, PRECISION, path]));
    yield growthRow(`${name}: the check of precision, against all`, seconds, check, 0.03, 's');
  }
}
