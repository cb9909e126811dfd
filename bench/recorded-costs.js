// The costs of one real render, looked up for jobs that may be cut differently.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import { digestOf } from '../dist/cache/digest.js';
import probe from './cost-probe.cjs';
import { execute, forgetSavedWork, fromRoot, MAIN, scratch } from './measure.js';

/** The jobs whose results decide what is planned next. */
export const PLANNING_JOBS = ['iterationProbe', 'survey', 'reference', 'exactOrbit'];

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** A job's work, as stretches of named wholes: rows of a picture, samples, points, or whole frames. */
function partsOf(job) {
  const { tile, range, points, frames, ...rest } = job;
  if (frames) return frames.map((frame) => ({ name: digestOf(frame), from: 0, to: 1 }));
  const name = digestOf({ ...rest, from: undefined });
  if (tile) return [{ name, from: tile.top, to: tile.top + tile.rows }];
  if (points) return [{ name, from: points[0], to: points.at(-1) + 1 }];
  return [{ name, from: 0, to: 1, ...range }];
}

/** Renders on some of the machine's `cores`, and gives what cost-probe.cjs wrote. */
export function recordRender(args, cores) {
  forgetSavedWork();
  const file = join(scratch, 'costs');
  const node = [process.execPath, '--require', fromRoot('bench/cost-probe.cjs')];
  const line = [...node, MAIN, ...args, '--backend', 'cpu', '--threads', String(cores)];
  execute('taskset', ['--cpu-list', `0-${cores - 1}`, ...line], { COSTS_FILE: file });
  return deserialize(readFileSync(file));
}

export class RecordedCosts {
  #parts = new Map();

  constructor(recording, frames) {
    const { jobs, segments, allThreads, mainThread, encoding } = recording;
    /** The wall-clock seconds before the first job, and after the last job or segment. */
    this.ends = recording.before + recording.after;
    const starts = jobs.map(({ threadStart }) => threadStart).filter(Boolean);
    this.threadStart = sum(starts) / starts.length;

    // The main thread's time is charged to the next job that it sends. The first real job's is the planning.
    const first = jobs.find(({ job }) => !PLANNING_JOBS.includes(job.kind));
    this.planning = first.main;
    first.main = 0;
    this.usualMain = (kind) => {
      const alike = jobs.filter(({ job }) => job.kind === kind);
      const mains = (alike.length > 0 ? alike : jobs).map(({ main }) => main);
      return mains.sort((a, b) => a - b)[mains.length >> 1];
    };

    // V8's own threads compile and collect garbage, which is spread over the jobs.
    const scale = (allThreads - mainThread - sum(starts)) / sum(jobs.map(({ seconds }) => seconds));
    for (const { job, seconds, main } of jobs) this.add(job, scale * seconds, main);

    const launches = sum(segments.map(({ launch }) => launch));
    const reading = sum(segments.map(({ reading }) => reading));
    /** A run of ffmpeg starts, reads each frame on one thread, and encodes it on another. */
    this.encoder = segments.length > 0 && {
      launch: launches / segments.length,
      reading: reading / frames,
      encoding: (encoding - launches - reading) / frames,
    };
  }

  add(job, seconds, main = this.usualMain(job.kind)) {
    const parts = partsOf(probe.described(job));
    for (const part of parts) {
      const others = this.#parts.get(part.name) ?? [];
      if (others.some(({ from, to }) => from === part.from && to === part.to)) continue;
      const costs = { seconds: seconds / parts.length, main: main / parts.length };
      this.#parts.set(part.name, [...others, { ...part, ...costs }]);
    }
  }

  /** A job's CPU seconds on its thread and on the main thread. Undefined if its work was not recorded. */
  of(job) {
    const cost = { seconds: 0, main: 0 };
    for (const { name, from, to } of partsOf(probe.described(job))) {
      const known = this.#parts.get(name) ?? [];
      const shared = (part) => Math.max(0, Math.min(to, part.to) - Math.max(from, part.from));
      if (!known.some(shared)) return undefined;
      cost.seconds += sum(
        known.map((part) => (part.seconds * shared(part)) / (part.to - part.from)),
      );
      const same = known.find((part) => part.from === from && part.to === to);
      cost.main += same?.main ?? this.usualMain(job.kind);
    }
    return cost;
  }
}
