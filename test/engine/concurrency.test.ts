import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Gate, mapAtOnce } from '../../src/engine/concurrency.js';
import { runs } from '../fuzz/runs.js';

const pieces = fc.array(fc.record({ bytes: fc.nat(12), turns: fc.nat(3), fails: fc.boolean() }));

test('a gate starts work in order, within its room, and too large a piece alone', async () => {
  const holds = async (all) => {
    const gate = new Gate((load, bytes) => load.bytes + bytes <= 10);
    const [started, running] = [[], new Set<{ bytes: number }>()];
    let isCrowded = false;
    const work = async (piece) => {
      started.push(piece);
      running.add(piece);
      isCrowded ||=
        running.size > 1 && [...running].reduce((sum, { bytes }) => sum + bytes, 0) > 10;
      for (let left = piece.turns; left > 0; left--) await turn();
      running.delete(piece);
      if (piece.fails) throw new Error('failed');
    };
    await Promise.allSettled(all.map((piece) => gate.run(() => work(piece), piece.bytes)));
    expect([started, isCrowded]).toEqual([all, false]);
  };
  await fc.assert(fc.asyncProperty(pieces, holds), runs(100));
});

test('a slow item holds up no other, and the results keep their order', async () => {
  const ended = [];
  async function work(turns: number) {
    for (let left = turns; left > 0; left--) await turn();
    ended.push(turns);
    return -turns;
  }
  expect(await mapAtOnce([9, 1, 2, 3], () => 2, work)).toEqual([-9, -1, -2, -3]);
  expect(ended).toEqual([1, 2, 3, 9]);
});

test('no item is taken after a failure', async () => {
  const taken = [];
  const work = async (n: number) => {
    taken.push(n);
    if (n === 1) throw new Error('failed');
  };
  await expect(mapAtOnce([0, 1, 2, 3], () => 1, work)).rejects.toThrow('failed');
  expect(taken).toEqual([0, 1]);
});
