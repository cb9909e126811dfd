/** Keeps sums on a device in this process, and runs the WGSL kernels that add to them. */
import { SUM_BYTES, type Dispatch, type Results, type SumsRequest } from './device.js';
import { packValues, WORKGROUP_THREADS } from './print-wgsl.js';
import { readBytes, readFloats } from './read-back.js';

/** Sums are read in parts, so that the device need not hold them twice. */
const READ_BYTES = 2 ** 24;

/** Runs requests, one at a time. */
export function sumsOn(device: GPUDevice): (request: SumsRequest) => Promise<Results> {
  const open = new Map<string, GPUBuffer>();
  const pipelines = new Map<string, GPUComputePipeline>();
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const allocate = (size: number): GPUBuffer => device.createBuffer({ size, usage });

  function compile(code: string): GPUComputePipeline {
    const pipeline =
      pipelines.get(code) ??
      device.createComputePipeline({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code }) },
      });
    pipelines.set(code, pipeline);
    return pipeline;
  }

  async function add(sums: GPUBuffer, dispatch: Dispatch): Promise<Float32Array> {
    const { kernel, threads } = dispatch;
    const [pipeline, packed] = [compile(kernel.source), packValues(dispatch)];
    const values = allocate(packed.byteLength);
    const results = allocate(threads * kernel.results * Float32Array.BYTES_PER_ELEMENT);
    device.queue.writeBuffer(values, 0, packed);
    const entries = [values, sums, results].map((buffer, binding) => ({
      binding,
      resource: { buffer },
    }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    );
    pass.dispatchWorkgroups(Math.ceil(threads / WORKGROUP_THREADS));
    pass.end();
    device.queue.submit([encoder.finish()]);
    const outcomes = await readFloats(device, results, threads * kernel.results);
    values.destroy();
    results.destroy();
    return outcomes;
  }

  async function read(sums: GPUBuffer): Promise<Float64Array> {
    const totals = new Float64Array(sums.size / SUM_BYTES);
    for (let start = 0, n = 0; start < sums.size; start += READ_BYTES) {
      const size = Math.min(READ_BYTES, sums.size - start);
      const words = new Uint32Array(await readBytes(device, sums, start, size));
      for (let at = 0; at < words.length; at += 2)
        totals[n++] = words[at]! + words[at + 1]! * 2 ** 32;
    }
    return totals;
  }

  return async (request) => {
    const sums = open.get(request.sums);
    if (request.action === 'open') {
      open.set(request.sums, allocate(request.length * SUM_BYTES));
    } else if (request.action === 'close') {
      sums?.destroy();
      open.delete(request.sums);
    } else {
      if (!sums) throw new Error('the sums are not open');
      return request.action === 'add' ? add(sums, request) : read(sums);
    }
    return new Float32Array();
  };
}
