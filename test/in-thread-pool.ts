/** Stands in for `pipeline/threads/pool.js`, where starting threads for each render would take most of the time. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { followsOrbits } from '../src/runners/choice.js';
import { Dispatcher } from '../src/runners/dispatcher.js';
import { runner } from './in-thread.js';

export class ThreadPool extends Dispatcher {
  constructor(_threads, _backend, note) {
    super(1, 'wasm', note, Promise.resolve(undefined));
  }

  async onCpu(job) {
    await nextTurn();
    const backends = followsOrbits(job) ? ['wasm'] : [];
    return { result: await runner.run(job), backends, notes: [] };
  }

  close = async () => undefined;
}
