/** A driver resets the card if one submission takes about 2 s. */
import { writeSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { renderOne } from '../../src/clip/frames.js';
import { select } from '../../src/clip/selection.js';
import { SUBMISSION_EFFORT, type Batch } from '../../src/kernel/backends/gpu/device.js';
import { Queue } from '../../src/kernel/backends/gpu/queue.js';
import { Exchange, packCommands, unpackCommands } from '../../src/node/gpu/exchange.js';
import { loadScene } from '../../src/node/load.js';
import { SHIPPED } from '../shipped.js';
import { openGpu } from './adapter.js';

interface Dispatched {
  name: string;
  effort: number;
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
    for (const { kind } of unpackCommands(packCommands(commands))) {
      if (kind === 'submit') submissions.push([]);
      if (kind !== 'dispatch') continue;
      const [name, , , , effort] = calls[sent++];
      submissions.at(-1)!.push({ name, effort });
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
