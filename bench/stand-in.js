// Loaded into each Node process of a render. It makes the GPU one that takes no time: a real adapter
// whose dispatches are dropped. With CPU_REPORTS, each process leaves there the CPU seconds that it took.
import { readFileSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

function report(seconds) {
  const folder = process.env.CPU_REPORTS;
  if (folder) writeFileSync(`${folder}/${process.pid}`, String(seconds));
}

/** The adapter has threads of its own, which do not count. */
const ownSeconds = () =>
  Number(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e9;

/** What the adapter does on the caller's thread: it compiles, copies and submits. */
const ADAPTERS_WORK = {
  GPUDevice: ['createShaderModule', 'createComputePipeline', 'createBuffer'],
  GPUQueue: ['submit'],
};

async function standIn() {
  const { globals } = await import('webgpu');
  let [adapters, hasAnswered] = [0, false];
  function wrap(type, name, around) {
    const { prototype } = globals[type];
    const call = prototype[name];
    prototype[name] = function (...values) {
      return around(() => call.apply(this, values));
    };
  }
  for (const [type, names] of Object.entries(ADAPTERS_WORK)) {
    for (const name of names) {
      wrap(type, name, (call) => {
        const started = ownSeconds();
        const result = call();
        adapters += ownSeconds() - started;
        return result;
      });
    }
  }
  // The first batch tests its arithmetic, and must run.
  wrap('GPUComputePassEncoder', 'dispatchWorkgroups', (call) => hasAnswered || call());
  wrap('GPUBuffer', 'unmap', (call) => {
    hasAnswered = true;
    // This process is killed, and so cannot report as it ends.
    report(ownSeconds() - adapters);
    return call();
  });
}

if (process.argv[1]?.endsWith('host.js')) await standIn();
else if (isMainThread)
  process.on('exit', () => report((process.cpuUsage().user + process.cpuUsage().system) / 1e6));
