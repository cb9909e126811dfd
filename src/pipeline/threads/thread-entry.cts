// Piscina loads a thread's file with require(), and Node 20 aborts the whole process if a thread is
// ended while it requires an ES module. So it is given this file, which loads the real one.
import type * as Bundle from '../../node/bundle.js';

const { loadBundled, keepCompiledCode } = module.require('#bundle') as typeof Bundle;
const { entry } = process.getBuiltinModule('node:worker_threads').workerData as { entry: string };
const { default: work } = loadBundled(entry) as { default: (task: unknown) => unknown };

export = async (task: unknown): Promise<unknown> => {
  const result = await work(task);
  // A thread is ended without warning, so this cannot wait for its exit.
  keepCompiledCode();
  return result;
};
