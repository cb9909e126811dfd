/** Runs batches on a WebGPU device in this process. */
import { recent } from '../../../cache/recent.js';
import { pow } from '../../../numeric/pow.js';
import {
  FAULT_ADDRESS,
  GpuFull,
  MAX_VALUES,
  WORD_BYTES,
  type Batch,
  type ByteRange,
  type Command,
  type DeviceKernel,
  type OwnGpu,
} from './device.js';
import type { GpuJs, GpuJsKernel } from './run-gpu-js.js';
import { WORKGROUP_THREADS } from './print-wgsl.js';

const VALUE_BYTES = MAX_VALUES * WORD_BYTES;
/** The most workgroups along one axis that every device allows. */
const MOST_GROUPS = 65535;
const LEAST_MEMORY_BYTES = 2 ** 25;
/** The memory doubles as it grows, up to this share of the limit: a driver may refuse the full limit. */
const ROOMY_SHARE = 0.95;
/** Up to this many staging buffers are kept for reuse. */
const SPARE_BUFFERS = 8;

const WRITABLE = { type: 'storage' } as const;
/** The values, the memory, and gpu.js's results. A kernel with atomics splits the memory, and binds two more parts. */
const BINDINGS: GPUBufferBindingLayout[] = [
  { type: 'uniform', hasDynamicOffset: true },
  WRITABLE,
  { type: 'read-only-storage' },
];

const CUT_SHORT = 'its driver stopped some work before it had finished';
const FAULTS = ['validation', 'out-of-memory', 'internal'] as const;

type Use = Parameters<OwnGpu['run']>[1];
type Dispatch = Extract<Command, { kind: 'dispatch' }>;
type Read = Extract<Command, { kind: 'read' }>;

/** The whole words that a read touches. */
function wordsOf({ address, bytes }: Read): { from: number; bytes: number } {
  const from = address - (address % WORD_BYTES);
  return { from, bytes: WORD_BYTES * Math.ceil((address + bytes - from) / WORD_BYTES) };
}

interface Compiled {
  readonly pipeline: GPUComputePipeline;
  /** If present, this kernel runs first, and the pipeline then moves its results to their addresses. */
  readonly gpuJs: GpuJsKernel | undefined;
}

/**
 * A batch in progress. Each of its submissions ends by copying `fence` into `staging`, after the reads and
 * the fault word.
 */
interface Run {
  readonly words: GPUBuffer;
  readonly staging: GPUBuffer;
  readonly fence: number;
  encoder: GPUCommandEncoder;
  pass?: GPUComputePassEncoder | undefined;
  /** Bind groups, keyed by the range of their atomics, or else by the buffer that is bound as the results. */
  readonly groups: Map<GPUBuffer | string, GPUBindGroup>;
  /** The offsets in `staging` of the next read and of the next fence. */
  read: number;
  written: number;
}

function outsidePass(run: Run): GPUCommandEncoder {
  run.pass?.end();
  run.pass = undefined;
  return run.encoder;
}

export class Executor {
  private readonly kernels: Compiled[] = [];
  private readonly compiled = recent<Compiled>(256);
  private readonly spares: GPUBuffer[] = [];
  private readonly layouts: Record<'whole' | 'split', GPUBindGroupLayout>;
  private memory: GPUBuffer;
  private recorded: Promise<unknown> = Promise.resolve();
  private fences = 0;

  constructor(
    private readonly device: GPUDevice,
    private readonly gpuJs: GpuJs,
  ) {
    const visibility = GPUShaderStage.COMPUTE;
    const layoutOf = (buffers: GPUBufferBindingLayout[]): GPUBindGroupLayout =>
      device.createBindGroupLayout({
        entries: buffers.map((buffer, binding) => ({ binding, visibility, buffer })),
      });
    this.layouts = {
      whole: layoutOf(BINDINGS),
      split: layoutOf([...BINDINGS, WRITABLE, WRITABLE]),
    };
    this.memory = this.buffer(LEAST_MEMORY_BYTES);
  }

  /** A batch is submitted without waiting for the ones before it to end. */
  readonly run: OwnGpu['run'] = async (batch, use) => {
    const recording = this.recorded.then(() => this.submit(batch));
    this.recorded = recording;
    await (
      await recording
    )(use);
  };

  /** Submits a batch, and returns a function that waits for its results. */
  private async submit(batch: Batch): Promise<(use: Use) => Promise<void>> {
    const { device } = this;
    // WebGPU skips faulty work without throwing, and would leave stale results.
    for (const fault of FAULTS) device.pushErrorScope(fault);
    for (const [number, kernel] of batch.kernels)
      this.kernels[number] = this.compiled(kernel.source, () => this.compile(kernel));
    const reads = batch.commands.filter((command) => command.kind === 'read');
    const run = this.begin(batch, reads);
    for (const command of batch.commands) {
      if (command.kind === 'submit') this.flush(run);
      else if (command.kind !== 'dispatch') this.copy(run, command);
      else if (!this.kernels[command.kernel]!.gpuJs) this.dispatch(run, command, run.words);
      else this.dispatch(run, command, await this.resultsOfGpuJs(run, batch, command));
    }
    this.copy(run, { kind: 'read', address: FAULT_ADDRESS, bytes: WORD_BYTES });
    this.flush(run);
    run.words.destroy();
    const errors = Promise.all(FAULTS.map(() => device.popErrorScope()));
    return (use) => this.results(run, reads, errors, use);
  }

  private begin({ words, commands, bytes: needed }: Batch, reads: readonly Read[]): Run {
    const bytes = reads.reduce((sum, read) => sum + wordsOf(read).bytes, 0);
    const { device } = this;
    const fence = ++this.fences;
    const data = this.buffer(words.byteLength + VALUE_BYTES, GPUBufferUsage.UNIFORM);
    device.queue.writeBuffer(data, 0, words as Uint32Array<ArrayBuffer>);
    device.queue.writeBuffer(data, data.size - WORD_BYTES, Uint32Array.of(fence));
    const size = bytes + WORD_BYTES * (commands.length + 2);
    const spare = this.spares.findIndex((buffer) => buffer.size >= size);
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
    const staging =
      spare < 0
        ? device.createBuffer({ size: pow(2, Math.ceil(Math.log2(size))), usage })
        : this.spares.splice(spare, 1)[0]!;
    const encoder = device.createCommandEncoder();
    const run: Run = {
      words: data,
      staging,
      fence,
      encoder,
      groups: new Map(),
      read: 0,
      written: bytes + WORD_BYTES,
    };
    const { memory } = this;
    if (needed > memory.size) {
      const most = Math.min(device.limits.maxBufferSize, device.limits.maxStorageBufferBindingSize);
      this.memory = this.buffer(Math.max(needed, Math.min(ROOMY_SHARE * most, 2 * memory.size)));
      encoder.copyBufferToBuffer(memory, 0, this.memory, 0, memory.size);
      this.flush(run);
      memory.destroy();
    }
    return run;
  }

  private copy(run: Run, command: Extract<Command, { address: number }>): void {
    const encoder = outsidePass(run);
    if (command.kind === 'write') {
      const { at, address, bytes } = command;
      encoder.copyBufferToBuffer(run.words, at * WORD_BYTES, this.memory, address, bytes);
      return;
    }
    const { from, bytes } = wordsOf(command);
    encoder.copyBufferToBuffer(this.memory, from, run.staging, run.read, bytes);
    run.read += bytes;
  }

  private resultsOfGpuJs(run: Run, { words }: Batch, command: Dispatch): Promise<GPUBuffer> {
    const { kernel, at, threads } = command;
    // gpu.js submits its own work, which must come after ours.
    this.flush(run);
    return this.kernels[kernel]!.gpuJs!(this.memory, words.subarray(at), threads);
  }

  private bindGroup({ words }: Run, results: GPUBuffer, atomics?: ByteRange): GPUBindGroup {
    const { device, layouts, memory: buffer } = this;
    const [first, ...others] = atomics
      ? [
          { buffer, size: atomics.from },
          { buffer, offset: atomics.from, size: atomics.to - atomics.from },
          { buffer, offset: atomics.to },
        ]
      : [{ buffer }];
    const resources = [{ buffer: words, size: VALUE_BYTES }, first, { buffer: results }, ...others];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return device.createBindGroup({ layout: layouts[atomics ? 'split' : 'whole'], entries });
  }

  private dispatch(run: Run, { kernel, at, threads, atomics }: Dispatch, results: GPUBuffer): void {
    const key = atomics ? `${atomics.from} ${atomics.to}` : results;
    if (!run.groups.has(key)) run.groups.set(key, this.bindGroup(run, results, atomics));
    const pass = (run.pass ??= run.encoder.beginComputePass());
    pass.setPipeline(this.kernels[kernel]!.pipeline);
    pass.setBindGroup(0, run.groups.get(key), [at * WORD_BYTES]);
    const groups = Math.ceil(threads / WORKGROUP_THREADS);
    const rows = Math.ceil(groups / MOST_GROUPS);
    pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
  }

  private flush(run: Run): void {
    const [{ words, staging, written }, encoder] = [run, outsidePass(run)];
    encoder.copyBufferToBuffer(words, words.size - WORD_BYTES, staging, written, WORD_BYTES);
    this.device.queue.submit([encoder.finish()]);
    [run.encoder, run.written] = [this.device.createCommandEncoder(), written + WORD_BYTES];
  }

  private async results(
    { staging, fence, written }: Run,
    reads: readonly Read[],
    reported: Promise<(GPUError | null)[]>,
    use: Use,
  ): Promise<void> {
    // Both waits start at once, since each takes a tick of the timer, and on Windows that is 16 ms.
    const mapping = staging.mapAsync(GPUMapMode.READ, 0, written);
    await Promise.allSettled([mapping, reported]);
    const errors = (await reported).filter((error) => error !== null);
    if (errors.some((error) => error instanceof GPUOutOfMemoryError))
      throw new GpuFull('its memory is full');
    if (errors[0]) throw new Error(errors[0].message);
    await mapping;
    const mapped = staging.getMappedRange(0, written);
    let at = 0;
    const parts = reads.map((read) => {
      const { from, bytes } = wordsOf(read);
      at += bytes;
      return new Uint8Array(mapped, at - bytes + read.address - from, read.bytes);
    });
    const [fault, ...fences] = new Uint32Array(mapped, at);
    if (fault !== 0 || fences.some((found) => found !== fence)) throw new Error(CUT_SHORT);
    use(parts);
    staging.unmap();
    if (this.spares.push(staging) > SPARE_BUFFERS) this.spares.shift()!.destroy();
  }

  private compile(kernel: DeviceKernel): Compiled {
    const { device } = this;
    const code = kernel.language === 'wgsl' ? kernel.source : kernel.placing;
    const layout =
      this.layouts[kernel.language === 'wgsl' && kernel.hasAtomics ? 'split' : 'whole'];
    return {
      pipeline: device.createComputePipeline({
        layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module: device.createShaderModule({ code }) },
      }),
      gpuJs: kernel.language === 'gpu.js' ? this.gpuJs(kernel.source, kernel.types) : undefined,
    };
  }

  private buffer(size: number, use = 0): GPUBuffer {
    const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
    const usage = use | STORAGE | COPY_SRC | COPY_DST;
    return this.device.createBuffer({ size: WORD_BYTES * Math.floor(size / WORD_BYTES), usage });
  }
}
