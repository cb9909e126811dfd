/** A driver resets the card if one submission takes about 2 s. */
import { writeSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { renderOne } from '../../src/clip/frames.js';
import { select } from '../../src/clip/selection.js';
import { histogramLength } from '../../src/density/plot/histogram.js';
import { SUBMISSION_EFFORT, type Batch } from '../../src/kernel/backends/gpu/device.js';
import { Executor } from '../../src/kernel/backends/gpu/executor.js';
import { Queue } from '../../src/kernel/backends/gpu/queue.js';
import { Exchange, packCommands, unpackCommands } from '../../src/node/gpu/exchange.js';
import { loadScene } from '../../src/node/load.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { SHIPPED } from '../shipped.js';
import { openGpu } from './adapter.js';

interface Dispatched {
  name: string;
  effort: number;
  atomicBytes: number;
}

/** The dispatches of each submission in a scene's middle frame, on a large device that runs none of them. */
async function submissionsOf(file: string): Promise<Dispatched[][]> {
  const submissions: Dispatched[][] = [];
  const { calls } = vi.spyOn(Queue.prototype, 'dispatch').mockClear().mock;
  let sent = 0;
  async function run({ commands }: Batch, into: readonly Uint8Array[]) {
    // The first batch tests the device's arithmetic.
    if (submissions.length === 0) into[0].set(new Uint8Array(Float32Array.of(1).buffer));
    submissions.push([]);
    for (const command of unpackCommands(packCommands(commands))) {
      if (command.kind === 'submit') submissions.push([]);
      if (command.kind !== 'dispatch') continue;
      const { from = 0, to = 0 } = command.atomics ?? {};
      const [name, , , , effort] = calls[sent++];
      submissions.at(-1)!.push({ name, effort, atomicBytes: to - from });
    }
  }
  const adapter = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 31 };
  const device = await openGpu({ adapter, run });
  const scene = loadScene(`scenes/${file}`);
  const still = select(scene, { at: scene.duration / 2 });
  const isTaken = still
    .subjects(0)
    .every(({ value, stream }) => device.device!.takes(value, stream.size));
  if (isTaken) await renderOne({ ...still, formats: ['rgb8'] }, device);
  return submissions;
}

test.each(SHIPPED)('no submission for %s holds too much work', async (file) => {
  for (const dispatches of await submissionsOf(file))
    expect(dispatches.reduce((sum, { effort }) => sum + effort, 0)).toBeLessThanOrEqual(
      SUBMISSION_EFFORT,
    );
});

test("a Nebulabrot's many long dispatches go two at most to a submission", async () => {
  const counts = (await submissionsOf('nebulabrot.yaml')).map(
    (dispatches) => dispatches.filter(({ name }) => name.startsWith('gpuDensity')).length,
  );
  expect(counts.reduce((a, b) => a + b)).toBeGreaterThan(100);
  expect(Math.max(...counts)).toBeLessThanOrEqual(2);
});

test("of a Nebulabrot's memory only the histogram is atomic, and none is as its pixels are written", async () => {
  const dispatches = (await submissionsOf('nebulabrot.yaml')).flat();
  const { size, pictures } = frameAt(loadScene('scenes/nebulabrot.yaml'), 0);
  const histogramBytes = 8 * histogramLength(pictures[0].value, size);
  for (const { name, atomicBytes } of dispatches)
    if (name.startsWith('gpuDensity')) expect(atomicBytes / histogramBytes).toBeCloseTo(1, 3);
    else expect(atomicBytes, name).toBe(0);
  expect(dispatches.map(({ name }) => name)).toContain('rgb u8');
});

test("the wait for a batch's results does not follow the wait for its errors", async () => {
  for (const name of ['GPUShaderStage', 'GPUBufferUsage', 'GPUMapMode']) vi.stubGlobal(name, {});
  onTestFinished(() => void vi.unstubAllGlobals());
  const nothing = () => undefined;
  const mapAsync = vi.fn(() => new Promise(nothing));
  const device = {
    createBindGroupLayout: nothing,
    createBuffer: ({ size }) => ({ size, mapAsync, destroy: nothing }),
    createCommandEncoder: () => ({ copyBufferToBuffer: nothing, finish: nothing }),
    pushErrorScope: nothing,
    popErrorScope: () => new Promise(nothing),
    queue: { writeBuffer: nothing, submit: nothing },
  };
  const batch = { kernels: new Map(), bytes: 0, words: new Uint32Array(), commands: [] };
  void new Executor(device, nothing).run(batch, nothing);
  await expect.poll(() => mapAsync).toHaveBeenCalledOnce();
});

test('more results than one system call can read all arrive, and lost ones are an error', async () => {
  const exchange = new Exchange();
  onTestFinished(() => exchange.close());
  const bytes = Uint8Array.from({ length: 2500 }, (_, n) => 1 + (n % 251));
  const into = Array.from(bytes, () => new Uint8Array(1));
  await exchange.receive(
    into,
    async (at) => void writeSync(exchange.file, bytes, 0, bytes.length, at),
  );
  expect(into.map(([byte]) => byte)).toEqual([...bytes]);
  await expect(
    exchange.receive([...into, new Uint8Array(1)], async () => undefined),
  ).rejects.toThrow('lost');
});
