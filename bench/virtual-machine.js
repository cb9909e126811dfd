// Machines that spend recorded CPU time on a virtual clock.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { segmentAt } from '../dist/clip/segments.js';
import { Gate } from '../dist/engine/concurrency.js';

export const gateFor = (width) => new Gate(({ count }) => count < width);

export class Clock {
  now = 0;
  #tasks = new Set();
  #realWork = 0;

  /** Resolves after `seconds` of CPU time. The busy threads of a `machine` share its cores equally. */
  spend(machine, seconds) {
    machine.busy++;
    return new Promise((done) => this.#tasks.add({ machine, left: seconds, done }));
  }

  /** The clock stands still while `work` runs. */
  async paused(work) {
    this.#realWork++;
    return work().finally(() => this.#realWork--);
  }

  /** Moves from each task's end to the next, until `work` has ended. */
  async run(work) {
    let hasEnded = false;
    const outcome = work.finally(() => (hasEnded = true));
    outcome.catch(() => undefined);
    while (!hasEnded) {
      await nextTurn().then(nextTurn);
      if (this.#realWork === 0 && this.#tasks.size > 0 && !hasEnded) this.#step();
    }
    return outcome;
  }

  #step() {
    const tasks = [...this.#tasks];
    const rates = tasks.map(({ machine }) => Math.min(1, machine.cores / machine.busy));
    const step = Math.min(...tasks.map(({ left }, n) => left / rates[n]));
    this.now += step;
    for (const [n, task] of tasks.entries()) {
      if ((task.left -= step * rates[n]) > 1e-9) continue;
      this.#tasks.delete(task);
      task.machine.busy--;
      task.done();
    }
  }
}

/** With the default preset, x264 holds this many frames to look ahead, before it encodes any. */
const LOOKAHEAD = 10;
/** x264 takes 1.5 threads for each core, but at most one for each 32 rows. */
const encoderThreads = (cores, { height }) => Math.floor(Math.min(1.5 * cores, height / 32));

/** One run of ffmpeg. */
class Encoding {
  #frames = [];
  #held = 0;

  constructor(spend, costs, threads) {
    Object.assign(this, { spend, costs, threads: gateFor(threads) });
    this.launched = spend(costs.launch);
  }

  async write() {
    await this.launched;
    await this.spend(this.costs.reading);
    if (++this.#held > LOOKAHEAD) await this.#encodeOne();
  }

  async end() {
    while (this.#held > 0) await this.#encodeOne();
    await Promise.all(this.#frames);
  }

  async #encodeOne() {
    const leave = await this.threads.enter();
    this.#held--;
    this.#frames.push(this.spend(this.costs.encoding).then(leave));
  }
}

/** Takes frames as `SegmentEncoder` does: one run of ffmpeg is fed, while the last drains and the next starts. */
export async function encode(frames, spend, costs, cores, whole) {
  const start = () => new Encoding(spend, costs, encoderThreads(cores, whole.size));
  let open, draining, early;
  for await (const number of frames) {
    await (open ??= start()).write();
    const { first, count } = segmentAt(whole, number);
    if (number === first + (count >> 1) && first + count < whole.count) early = start();
    if (number + 1 < first + count) continue;
    await draining;
    [draining, open] = [open.end(), early];
  }
  await draining;
}
