// Runs one job again and again on a device in this process, and drops each of its submissions in turn.
import { writeSync } from 'node:fs';
import { Executor } from '../../dist/kernel/backends/gpu/executor.js';
import { openGpuJs } from '../../dist/kernel/backends/gpu/run-gpu-js.js';
import { findWebGpu, loadGpuJs } from '../../dist/node/gpu/webgpu.js';
import { GpuRunner } from '../../dist/runners/gpu-runner.js';
import { probeJob } from '../../dist/pipeline/backends/probe.js';

const { adapter } = await findWebGpu();
const { device, gpuJs } = await openGpuJs(loadGpuJs());
const { prototype } = globalThis.GPUQueue;
const { submit } = prototype;
let untilDrop;
prototype.submit = function (buffers) {
  if (untilDrop-- !== 0) submit.call(this, buffers);
};

const outcomes = [];
while (outcomes.at(-1) !== 'done') {
  untilDrop = outcomes.length;
  const executor = new Executor(device, gpuJs);
  const run = (batch, into) =>
    executor.run(structuredClone(batch), (reads) => reads.forEach((read, n) => into[n].set(read)));
  const runner = new GpuRunner({ adapter, run });
  const outcome = await runner.run(probeJob()).then(
    () => (untilDrop < 0 ? 'missed' : 'done'),
    ({ message }) => message,
  );
  outcomes.push(outcome);
}
writeSync(1, JSON.stringify(outcomes));
process.reallyExit(0);
