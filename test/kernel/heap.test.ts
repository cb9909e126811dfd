import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CpuArena } from '../../src/kernel/backends/cpu-arena.js';
import { SharedHeap } from '../../src/kernel/backends/heap.js';

test('blocks never overlap, and a heap that is emptied is whole again', () => {
  const steps = fc.array(
    fc.tuple(fc.integer({ min: 1, max: 9000 }), fc.option(fc.nat(), { freq: 2 })),
  );
  const property = fc.property(steps, (script) => {
    const [heap, held] = [new SharedHeap(), []];
    for (const [bytes, freed] of script) {
      const block = heap.allocate(bytes);
      expect(block.bytes).toBeGreaterThanOrEqual(bytes);
      for (const { address, bytes } of held)
        expect(address + bytes <= block.address || block.address + block.bytes <= address).toBe(
          true,
        );
      held.push(block);
      if (freed !== null) heap.free(held.splice(freed % held.length, 1)[0]);
    }
    for (const block of held) heap.free(block);
    expect([heap.used, heap.allocate(1e6).address]).toEqual([0, 0]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('an arena copies a kept array once, and holds only the latest', async () => {
  const [arena, first, second] = [new CpuArena(), Float64Array.of(1, 2), Float64Array.of(3, 4)];
  const [copy] = arena.keep([first]);
  await arena.scope(() => {
    arena.doubles(100).fill(9);
    expect(arena.keep([first])[0]).toBe(copy);
    expect([...arena.keep([second])[0]]).toEqual([3, 4]);
  });
  expect([...copy]).toEqual([1, 2]);
  expect(arena.keep([second])[0].byteOffset).toBe(copy.byteOffset);
});
