// `npm run bench [-- SUITE… SCENE…]`: prints ratios to baselines measured in the same run, and saves them.
import { existsSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { raceOf, RACES, RELEASE, zoomEncoder, zoomMemory, zoomSaved } from './clips.js';
import { COLORS } from './colors.js';
import { deep, deepHeavy, deepMemory } from './deep.js';
import { density } from './density.js';
import { DENSITY_CLIPS } from './density-clips.js';
import { dives } from './dives.js';
import { EDITS } from './edits.js';
import { escape } from './escape.js';
import { farm, farmCosts, farmSegments } from './farm.js';
import { FILMS } from './films.js';
import { GPU } from './gpu.js';
import { manyCores } from './many-cores.js';
import { fromRoot, Unavailable } from './measure.js';
import { MOTION } from './motion.js';
import { memory, print, scaling, smallPicture, startup, thumbnails } from './overhead.js';
import { page } from './page.js';
import { peerDensity } from './peer-density.js';
import { preview } from './preview.js';
import { resume } from './resume.js';
import { review } from './review.js';
import { shares } from './shares.js';
import { simulation } from './simulation.js';
import { strobe } from './strobe.js';
import { THREADS } from './whole.js';
import { ffmpegZoom, reuse } from './zoom.js';

/** What a whole render is held to. */
const TARGETS = {
  ...RACES,
  'zoom-encoder': zoomEncoder,
  'zoom-saved': zoomSaved,
  'ffmpeg-zoom': ffmpegZoom,
  'small-picture': smallPicture,
  'zoom-memory': zoomMemory,
};

const SUITES = {
  escape,
  density,
  deep,
  'deep-heavy': deepHeavy,
  'deep-memory': deepMemory,
  'peer-density': peerDensity,
  reuse,
  ...TARGETS,
  ...COLORS,
  ...DENSITY_CLIPS,
  ...MOTION,
  ...FILMS,
  dives,
  strobe,
  ...GPU,
  farm,
  'farm-costs': farmCosts,
  'farm-segments': farmSegments,
  startup,
  thumbnails,
  memory,
  print,
  scaling,
  shares,
  'many-cores': manyCores,
  simulation,
  resume,
  ...EDITS,
  review,
  preview,
  page,
};

const GROUPS = {
  race: RACES,
  targets: TARGETS,
  colors: COLORS,
  densities: DENSITY_CLIPS,
  motion: MOTION,
  films: FILMS,
  gpu: GPU,
  edits: EDITS,
};
const NAMES = Object.keys({ ...GROUPS, ...SUITES }).join(', ');

function count(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Write a whole number from 1.');
}

const program = new Command('npm run bench --')
  .argument('[names...]', `scene files to race, or suites: ${NAMES}`)
  .option('--against <commit>', 'the commit to race', RELEASE)
  .option('--rounds <n>', 'take the quickest of this many runs of a whole scene', count, 1)
  .option('--backend <name>', 'for the scene files given (default: native, or else wasm)')
  .option('--size <size>', "in place of a whole scene's")
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse();

/** Pairs of a name and a suite. */
function suitesNamed(name) {
  if (Object.hasOwn(SUITES, name)) return [[name, SUITES[name]]];
  // Scene files take the place of the race's own.
  if (name === 'race' && program.args.some(sceneNamed)) return [];
  if (Object.hasOwn(GROUPS, name)) return Object.entries(GROUPS[name]);
  if (sceneNamed(name)) return [[name, raceOf(sceneNamed(name))]];
  program.error(`There is no suite or scene file "${name}". The suites are ${NAMES}.`);
}

function sceneNamed(name) {
  // npm runs this in the project's folder, wherever it was started.
  const path = resolve(process.env.INIT_CWD ?? '', name);
  return name.includes('.') && existsSync(path) && path;
}

const chosen = program.args.length > 0 ? program.args.flatMap(suitesNamed) : Object.entries(SUITES);

const machine = {
  processor: cpus()[0]?.model,
  cores: availableParallelism(),
  node: process.version,
};
console.log(`${machine.processor}, ${machine.cores} cores, Node ${machine.node}\n`);
if (machine.cores !== THREADS) {
  console.error(`Whole scenes are rendered on ${THREADS} threads, but ffmpeg uses every core.\n`);
}
console.log(
  '| work | baseline | ours | ratio | target | met |\n| --- | --- | --- | --- | --- | --- |',
);

const figure = (value) => Number(value.toPrecision(3));
const rows = [];

function report(suite, row) {
  const { work, baseline, ours, unit, ratio, atLeast, atMost } = row;
  const [target, met] =
    atLeast !== undefined
      ? [`≥ ${atLeast}`, ratio >= atLeast]
      : atMost !== undefined
        ? [`≤ ${atMost}`, ratio <= atMost]
        : [];
  const amounts = [baseline, ours].map((value) => `${figure(value)} ${unit}`);
  const cells = [work, ...amounts, figure(ratio), target, target && (met ? 'yes' : 'no')];
  console.log(`| ${cells.join(' | ')} |`);
  rows.push({ suite, ...row, met });
}

for (const [name, suite] of chosen) {
  try {
    for await (const row of suite(program.opts())) report(name, row);
  } catch (error) {
    // The whole run is long, so one suite's failure does not end it.
    const isSkipped = error instanceof Unavailable;
    console.error(
      isSkipped ? `Skipped ${name}: ${error.message}.` : `${name} failed: ${error.stack}`,
    );
    if (!isSkipped || program.args.length > 0) process.exitCode = 1;
  }
}
writeFileSync(fromRoot('bench/results.json'), JSON.stringify({ machine, rows }, null, 2) + '\n');
