/** Runs batches on a WebGPU device in this process. */
import { recent } from '../../../cache/recent.js';
import {
  FAULT_ADDRESS,
  GpuFull,
  MAX_VALUES,
  type Batch,
  type Command,
  type DeviceKernel,
  type Gpu,
} from './device.js';
import type { GpuJs, GpuJsKernel } from './run-gpu-js.js';
import { WORKGROUP_THREADS } from './print-wgsl.js';

const WORD_BYTES = 4;
const VALUE_BYTES = MAX_VALUES * WORD_BYTES;
/** The most workgroups along one axis that every device allows. */
const MOST_GROUPS = 65535;
const LEAST_MEMORY_BYTES = 2 ** 25;
/** Buffers for reading are kept to be used again, up to this many. */
const SPARE_BUFFERS = 8;

const CUT_SHORT = 'its driver stopped some work before it had finished';
const FAULTS = ['validation', 'out-of-memory', 'internal'] as const;

interface Compiled {
  readonly pipeline: GPUComputePipeline;
  /** Runs first, if there is one. The pipeline then places its results. */
  readonly gpuJs: GpuJsKernel | undefined;
}

/** A batch on its way. Each of its submissions ends by copying `seal` to a word after the reads and the fault. */
interface Run {
  readonly words: GPUBuffer;
  readonly staging: GPUBuffer;
  readonly seal: number;
  encoder: GPUCommandEncoder;
  written: number;
}

export class Executor {
  private readonly kernels: Compiled[] = [];
  private readonly compiled = recent<Compiled>(256);
  private readonly spares: GPUBuffer[] = [];
  private readonly layout: GPUBindGroupLayout;
  private memory: GPUBuffer;
  private recorded: Promise<unknown> = Promise.resolve();
  private seals = 0;

  constructor(
    private readonly device: GPUDevice,
    private readonly gpuJs: GpuJs,
  ) {
    const buffers: GPUBufferBindingLayout[] = [
      { type: 'uniform', hasDynamicOffset: true },
      { type: 'storage' },
      { type: 'read-only-storage' },
    ];
    const visibility = GPUShaderStage.COMPUTE;
    const entries = buffers.map((buffer, binding) => ({ binding, visibility, buffer }));
    this.layout = device.createBindGroupLayout({ entries });
    this.memory = this.buffer(LEAST_MEMORY_BYTES);
  }

  /** A batch is submitted without waiting for the ones before it to end. */
  readonly run: Gpu['run'] = async (batch) => {
    const recording = this.recorded.then(() => this.submit(batch));
    this.recorded = recording;
    return (await recording)();
  };

  /** Gives a function that waits for the results. */
  private async submit(batch: Batch): Promise<() => Promise<Uint8Array>> {
    const { device } = this;
    // WebGPU skips faulty work without throwing, and would leave stale results.
    for (const fault of FAULTS) device.pushErrorScope(fault);
    for (const [number, kernel] of batch.kernels)
      this.kernels[number] = this.compiled(kernel.source, () => this.compile(kernel));
    const bytes = batch.commands.reduce((sum, c) => sum + (c.kind === 'read' ? c.bytes : 0), 0);
    const run = this.begin(batch, bytes);
    let read = 0;
    for (const command of batch.commands) {
      if (command.kind === 'dispatch') {
        await this.dispatch(run, batch, command);
      } else if (command.kind === 'write') {
        const { at, address, bytes } = command;
        run.encoder.copyBufferToBuffer(run.words, at * WORD_BYTES, this.memory, address, bytes);
      } else {
        run.encoder.copyBufferToBuffer(
          this.memory,
          command.address,
          run.staging,
          read,
          command.bytes,
        );
        read += command.bytes;
      }
    }
    run.encoder.copyBufferToBuffer(this.memory, FAULT_ADDRESS, run.staging, bytes, WORD_BYTES);
    this.flush(run);
    run.words.destroy();
    const errors = Promise.all(FAULTS.map(() => device.popErrorScope()));
    return () => this.results(run, bytes, errors);
  }

  private begin({ words, commands, bytes: needed }: Batch, bytes: number): Run {
    const { device } = this;
    const seal = ++this.seals;
    const data = this.buffer(words.byteLength + VALUE_BYTES, GPUBufferUsage.UNIFORM);
    device.queue.writeBuffer(data, 0, words as Uint32Array<ArrayBuffer>);
    device.queue.writeBuffer(data, data.size - WORD_BYTES, Uint32Array.of(seal));
    const size = bytes + WORD_BYTES * (commands.length + 2);
    const spare = this.spares.findIndex((buffer) => buffer.size >= size);
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
    const staging =
      spare < 0
        ? device.createBuffer({ size: 2 ** Math.ceil(Math.log2(size)), usage })
        : this.spares.splice(spare, 1)[0]!;
    const encoder = device.createCommandEncoder();
    const run = { words: data, staging, seal, encoder, written: bytes + WORD_BYTES };
    const { memory } = this;
    if (needed > memory.size) {
      const most = Math.min(device.limits.maxBufferSize, device.limits.maxStorageBufferBindingSize);
      this.memory = this.buffer(Math.min(most, Math.max(needed, 1.5 * memory.size)));
      encoder.copyBufferToBuffer(memory, 0, this.memory, 0, memory.size);
      this.flush(run);
      memory.destroy();
    }
    return run;
  }

  private async dispatch(
    run: Run,
    { words }: Batch,
    { kernel, at, threads }: Extract<Command, { kind: 'dispatch' }>,
  ): Promise<void> {
    const { pipeline, gpuJs } = this.kernels[kernel]!;
    // gpu.js submits its own work, which must come after ours.
    if (gpuJs) this.flush(run);
    const results = gpuJs && (await gpuJs(this.memory, words.subarray(at), threads));
    const resources = [
      { buffer: run.words, size: VALUE_BYTES },
      { buffer: this.memory },
      { buffer: results ?? run.words },
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const pass = run.encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ layout: this.layout, entries }), [
      at * WORD_BYTES,
    ]);
    const groups = Math.ceil(threads / WORKGROUP_THREADS);
    const rows = Math.ceil(groups / MOST_GROUPS);
    pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
    pass.end();
  }

  private flush(run: Run): void {
    const { words, staging, encoder, written } = run;
    encoder.copyBufferToBuffer(words, words.size - WORD_BYTES, staging, written, WORD_BYTES);
    this.device.queue.submit([encoder.finish()]);
    [run.encoder, run.written] = [this.device.createCommandEncoder(), written + WORD_BYTES];
  }

  private async results(
    { staging, seal, written }: Run,
    bytes: number,
    reported: Promise<(GPUError | null)[]>,
  ): Promise<Uint8Array> {
    const errors = (await reported).filter((error) => error !== null);
    if (errors.some((error) => error instanceof GPUOutOfMemoryError))
      throw new GpuFull('its memory is full');
    if (errors[0]) throw new Error(errors[0].message);
    await staging.mapAsync(GPUMapMode.READ, 0, written);
    const mapped = staging.getMappedRange(0, written);
    const [fault, ...seals] = new Uint32Array(mapped, bytes);
    const results = new Uint8Array(mapped.slice(0, bytes));
    staging.unmap();
    if (this.spares.push(staging) > SPARE_BUFFERS) this.spares.shift()!.destroy();
    if (fault !== 0 || seals.some((found) => found !== seal)) throw new Error(CUT_SHORT);
    return results;
  }

  private compile(kernel: DeviceKernel): Compiled {
    const { device } = this;
    const code = kernel.language === 'wgsl' ? kernel.source : kernel.placing;
    return {
      pipeline: device.createComputePipeline({
        layout: device.createPipelineLayout({ bindGroupLayouts: [this.layout] }),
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
