// `npm run bench [-- SUITE…]`: prints ratios to baselines measured in the same run, and saves them.
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { deep } from './deep.js';
import { density } from './density.js';
import { escape } from './escape.js';
import { farm, farmCosts } from './farm.js';
import { fromRoot } from './measure.js';
import { memory, scaling, startup } from './overhead.js';
import { peerDensity } from './peer-density.js';
import { preview } from './preview.js';
import { resume } from './resume.js';
import { ffmpegZoom, reuse } from './zoom.js';

const SUITES = {
  escape,
  density,
  deep,
  'peer-density': peerDensity,
  reuse,
  'ffmpeg-zoom': ffmpegZoom,
  farm,
  'farm-costs': farmCosts,
  startup,
  memory,
  scaling,
  resume,
  preview,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES);
const unknown = chosen.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from ${Object.keys(SUITES).join(', ')}.`);
  process.exit(2);
}

const machine = {
  processor: cpus()[0]?.model,
  cores: availableParallelism(),
  node: process.version,
};
console.log(`${machine.processor}, ${machine.cores} cores, Node ${machine.node}\n`);
console.log(
  '| work | baseline | ours | ratio | target | met |\n| --- | --- | --- | --- | --- | --- |',
);

const figure = (value) => Number(value.toPrecision(3));
const rows = [];
for (const suite of chosen) {
  for await (const row of SUITES[suite]()) {
    const { work, baseline, ours, unit, ratio, atLeast, atMost } = row;
    const met = atLeast === undefined ? ratio <= atMost : ratio >= atLeast;
    const target = atLeast === undefined ? `≤ ${atMost}` : `≥ ${atLeast}`;
    const cells = [
      work,
      `${figure(baseline)} ${unit}`,
      `${figure(ours)} ${unit}`,
      figure(ratio),
      target,
      met ? 'yes' : 'no',
    ];
    console.log(`| ${cells.join(' | ')} |`);
    rows.push({ suite, ...row, met });
  }
}
writeFileSync(fromRoot('bench/results.json'), JSON.stringify({ machine, rows }, null, 2) + '\n');
