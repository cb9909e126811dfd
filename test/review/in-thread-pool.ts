/** Stands in for `pipeline/threads/pool.js`, where starting threads for each diff would take most of the time. */
import { runner } from '../in-thread.js';

export class ThreadPool {
  threads = 1;
  backends = new Set<string>();
  run = (job: object) => runner.run(job).finally(() => this.backends.add('wasm'));
  close = async () => undefined;
}
