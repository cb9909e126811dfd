// A simulation of machines that we do not have. The real scheduler sends its jobs to virtual threads, which
// take as long as those jobs took in one real render. docs/internals/benchmark.md gives its limits.
import { plannedSpans } from '../dist/clip/frames.js';
import { segmentsOf } from '../dist/clip/segments.js';
import { select } from '../dist/clip/selection.js';
import { histogramLength } from '../dist/density/plot/histogram.js';
import { Gate } from '../dist/engine/concurrency.js';
import { bytesIn } from '../dist/engine/samples.js';
import { blankFrame, discardBuffer } from '../dist/image/frame-buffer.js';
import { loadScene } from '../dist/node/load.js';
import { openBackend } from '../dist/pipeline/backends/open-backend.js';
import { sentForm } from '../dist/pipeline/farm/checks.js';
import { helpersOf } from '../dist/pipeline/farm/sharing.js';
import { growthRow, speedRow, timed, Unavailable, scenePath } from './measure.js';
import { PLANNING_JOBS, RecordedCosts, recordRender } from './recorded-costs.js';
import { Clock, encode, gateFor } from './virtual-machine.js';

const SCENES = [
  { name: 'zoom.yaml' },
  { name: 'julia.yaml' },
  { name: 'nebulabrot.yaml', checksOneCore: true },
  { name: 'deep-zoom.yaml', frame: 1700, checksOneCore: true },
];

const FARM = { workers: 100, cores: 2, jobScale: 4 };
/** What a result from another machine costs: a gigabit link, and the main thread's time in docs/internals/farm.md. */
const SECONDS_A_BYTE = { link: 8e-9, main: 7.5e-9 };

const run = await openBackend('cpu');
const oneAtATime = new Gate();
const runReally = (job) => oneAtATime.run(() => timed(async () => (await run(job)).result));

/** A result of the right shape, and the bytes that the real one would have. */
function standIn(job) {
  const { kind, size, tile, formats, into } = job;
  if (kind === 'resample') return { result: job.frames.map((frame) => frame.into) };
  if (kind === 'band') return { result: { cells: into }, bytes: into.byteLength };
  if (kind === 'plot') {
    const bytes = 2 * histogramLength(job.picture, size);
    return { result: { histogram: Float64Array.of(1) }, bytes };
  }
  if (!tile) return { result: into ?? {} };
  return { result: {}, bytes: bytesIn(blankFrame({ ...size, height: tile.rows }, formats)) };
}

/** A machine as a `Runner`. `helpers` are other machines' threads, which take what a farm can send. */
function virtualRunner(clock, costs, cores, helpers = 0) {
  const [machine, others] = [
    { cores, busy: 0 },
    { cores: Infinity, busy: 0 },
  ];
  const [mainThread, link] = [new Gate(), new Gate()];
  const [threads, helping] = [gateFor(cores), gateFor(helpers)];
  const spend = (seconds) => clock.spend(machine, seconds);
  const onMain = (seconds) => mainThread.run(() => spend(seconds));
  let [planning, here] = [costs.planning, 0];

  async function outcomeOf(job) {
    const cost = costs.of(job);
    if (cost && !PLANNING_JOBS.includes(job.kind)) return { ...cost, ...standIn(job) };
    // A farm cuts a zoom's work into jobs that were not recorded, so those are timed now.
    const { value: result, seconds } = await clock.paused(() => runReally(job));
    if (!cost) costs.add(job, seconds);
    return { ...costs.of(job), result, bytes: bytesIn(result) };
  }

  async function runJob(job) {
    const { seconds, main, result, bytes } = await outcomeOf(job);
    if (!PLANNING_JOBS.includes(job.kind)) planning = void onMain(planning ?? 0);
    await onMain(main);
    if (helpers > 0 && here >= cores && sentForm(job)) {
      await helping.run(() => clock.spend(others, seconds));
      await link.run(() => clock.spend(others, bytes * SECONDS_A_BYTE.link));
      await onMain(bytes * SECONDS_A_BYTE.main);
      return result;
    }
    here++;
    // A thread gets its next job only once the main thread has heard from it.
    await threads.run(() => spend(seconds).then(() => onMain(0)));
    here--;
    return result;
  }
  const farming = helpers > 0 && { remote: true, ownThreads: cores, jobScale: FARM.jobScale };
  return { threads: cores + helpers, run: runJob, spend, cores, ...farming };
}

/** Renders and encodes a `part` of the selection. */
async function renderOn(runner, selection, costs, part = selection) {
  const sequence = { ...selection, formats: [costs.encoder ? 'yuv420' : 'rgb8'], reuse: true };
  async function* numbers() {
    for await (const span of plannedSpans(sequence, runner)) {
      for await (const [number, frame] of span.render(part)) {
        discardBuffer(frame);
        yield number;
      }
    }
  }
  if (costs.encoder) await encode(numbers(), runner.spend, costs.encoder, runner.cores, selection);
  else await numbers().next();
}

async function onCores(selection, costs, cores) {
  const clock = new Clock();
  await clock.run(renderOn(virtualRunner(clock, costs, cores), selection, costs));
  return costs.ends + costs.threadStart + clock.now;
}

/** Each segment has a worker, or a still has the coordinator, and the other workers help those. */
async function onFarm(selection, costs) {
  const clock = new Clock();
  const segments = [...segmentsOf(selection)];
  const idle = (FARM.workers - segments.length) * FARM.cores;
  const busy = segments.map(() => ({ threads: FARM.cores, seconds: 0, done: 0 }));
  const { width, height } = selection.size;
  const helpers = costs.encoder ? helpersOf(busy, { idle, barred: 0 }, width * height) : [idle];
  const rendered = segments.map((segment, n) =>
    renderOn(virtualRunner(clock, costs, FARM.cores, helpers[n]), selection, costs, segment),
  );
  await clock.run(Promise.all(rendered));
  return costs.ends + clock.now;
}

export async function* simulation() {
  if (process.platform !== 'linux') throw new Unavailable('recording CPU times needs Linux');
  for (const { name, frame, checksOneCore } of SCENES) {
    const path = scenePath(name.replace('.yaml', ''));
    const frames = frame && { first: frame, last: frame };
    const selection = select(await loadScene(path), { frames });
    const options = frame ? ['--frame', String(frame)] : [];
    const args = [path, ...options, '-o', selection.count > 1 ? 'clip.mp4' : 'still.png'];
    // A small render compiles the kernels.
    recordRender(
      selection.count > 1 ? [...args, '--size', '96x54'] : [...args, '--scale', '0.5'],
      2,
    );
    const recording = recordRender(args, 2);
    const costs = new RecordedCosts(recording, selection.count);
    const work = `simulated \`${[name, ...options].join(' ')}\` on`;

    for (const cores of checksOneCore ? [1, 2] : [2]) {
      const { seconds } = cores === 2 ? recording : recordRender(args, cores);
      const simulated = await onCores(selection, costs, cores);
      const where = cores === 1 ? '1 core' : '2 cores';
      yield growthRow(`${work} ${where}, against a real run`, seconds, simulated, undefined, 's');
    }
    const row = (where, seconds) =>
      speedRow(`${work} ${where}, against 2 real cores`, recording.seconds, seconds);
    for (const cores of [16, 64])
      yield row(`${cores} cores`, await onCores(selection, costs, cores));
    yield row(`${FARM.workers} workers of ${FARM.cores} cores`, await onFarm(selection, costs));
  }
}
