// Piscina loads a thread's file with require(), and Node 20 aborts the whole process if a thread is
// ended while it requires an ES module. So it is given this file, which imports the real one.
export = import('node:worker_threads').then(async ({ workerData }) => {
  const { entry } = workerData as { entry: string };
  return ((await import(entry)) as { default: unknown }).default;
});
