import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Evaluator } from '../../src/pipeline/graph/evaluator.js';
import { Memory } from '../../src/pipeline/graph/memory.js';
import { nodeOf } from '../../src/pipeline/graph/node.js';
import { runs } from '../fuzz/runs.js';

/** Node n has inputs among the nodes before it, and takes some turns of the event loop. */
const graphs = fc
  .array(fc.record({ inputs: fc.array(fc.nat(), { maxLength: 3 }), turns: fc.nat(3) }), {
    minLength: 1,
    maxLength: 12,
  })
  .map((nodes) =>
    nodes.map(({ inputs, turns }, n) => ({ inputs: n ? inputs.map((i) => i % n) : [], turns })),
  );

const plainValue = (graph, n: number): string =>
  `${n}(${graph[n].inputs.map((input) => plainValue(graph, input)).join()})`;

const needs = (graph, n: number, other: number): boolean =>
  n === other || graph[n].inputs.some((input) => needs(graph, input, other));

/** A kind whose values know whether they have been freed, with a record of all that happens to them. */
function trial(
  graph,
  { kept = 0, failing = new Set(), saved = undefined as Map<string, string> | undefined } = {},
) {
  const log = { started: [], running: new Set(), made: [], faults: [] };
  const evaluator = new Evaluator();
  const read = (value) => (
    value.freed && log.faults.push(`${value.text} was read after it was freed`),
    value.text
  );
  const made = (text) => log.made[log.made.push({ text, freed: 0 }) - 1];
  const saver = saved && {
    async setUp(key, compute) {
      if (saved.has(key)) return made(saved.get(key));
      const value = await compute();
      saved.set(key, value.text);
      return value;
    },
  };
  const kind = {
    name: 'trial',
    kept,
    saving: () => ({}),
    free: (value) => value.freed++,
    async compute(n: number) {
      if (log.running.has(n)) log.faults.push(`${n} ran twice at once`);
      log.started.push(n);
      log.running.add(n);
      try {
        return await use(graph[n].inputs, async (inputs) => {
          for (let left = graph[n].turns; left > 0; left--) await turn();
          if (failing.has(n)) throw new Error(`${n} failed`);
          return made(`${n}(${inputs.map(read).join()})`);
        });
      } finally {
        log.running.delete(n);
      }
    },
  };
  const use = (numbers: number[], work) =>
    evaluator.use(
      numbers.map((n) => nodeOf(kind, n)),
      { saver },
      work,
    );
  const ask = (n: number) => use([n], ([value]) => turn().then(() => read(value)));

  /** Every value must be freed once, and only after its last use. */
  async function finish() {
    evaluator.close();
    do await turn();
    while (log.running.size > 0);
    await turn();
    expect(log.faults).toEqual([]);
    expect(log.made.filter(({ freed }) => freed !== 1)).toEqual([]);
  }
  return { log, evaluator, ask, finish };
}

const asked = fc.array(fc.nat(), { minLength: 1, maxLength: 6 });

test('results are those of plain recursion, and each is freed once after its last use', async () => {
  const holds = async (graph, numbers: number[], kept: number) => {
    const { ask, finish } = trial(graph, { kept });
    const roots = numbers.map((n) => n % graph.length);
    expect(await Promise.all(roots.map(ask))).toEqual(roots.map((n) => plainValue(graph, n)));
    await finish();
  };
  await fc.assert(fc.asyncProperty(graphs, asked, fc.nat(3), holds), runs(200));
});

test('with room to keep them, only the nodes that are needed are computed, and once each', async () => {
  const holds = async (graph, numbers: number[]) => {
    const { ask, log, finish } = trial(graph, { kept: graph.length });
    const roots = numbers.map((n) => n % graph.length);
    await Promise.all(roots.map(ask));
    for (const root of roots) await ask(root);
    const needed = [...graph.keys()].filter((n) => roots.some((root) => needs(graph, root, n)));
    expect(log.started.toSorted((a, b) => a - b)).toEqual(needed);
    await finish();
  };
  await fc.assert(fc.asyncProperty(graphs, asked, holds), runs(200));
});

test('a failure reaches just the nodes that need it, and is not remembered', async () => {
  const holds = async (graph, numbers: number[], broken: number, kept: number) => {
    const failing = new Set([broken % graph.length]);
    const { ask, finish } = trial(graph, { kept, failing });
    const roots = numbers.map((n) => n % graph.length);
    const outcomes = await Promise.allSettled(roots.map(ask));
    expect(outcomes.map(({ status }) => status === 'rejected')).toEqual(
      roots.map((root) => needs(graph, root, broken % graph.length)),
    );
    failing.clear();
    expect(await Promise.all(roots.map(ask))).toEqual(roots.map((n) => plainValue(graph, n)));
    await finish();
  };
  await fc.assert(fc.asyncProperty(graphs, asked, fc.nat(), fc.nat(3), holds), runs(200));
});

test('closing at any moment starts no more work, and leaks nothing', async () => {
  const holds = async (graph, numbers: number[], wait: number) => {
    const { ask, log, evaluator, finish } = trial(graph, { kept: 2 });
    const outcomes = Promise.allSettled(numbers.map((n) => ask(n % graph.length)));
    for (let left = wait; left >= 0; left--) await turn();
    evaluator.close();
    const started = log.started.length;
    await outcomes;
    await expect(ask(0)).rejects.toThrow('has ended');
    await finish();
    expect(log.started).toHaveLength(started);
  };
  await fc.assert(fc.asyncProperty(graphs, asked, fc.nat(5), holds), runs(200));
});

test('a saved result spares its inputs too', async () => {
  const holds = async (graph) => {
    const [saved, last] = [new Map(), graph.length - 1];
    await trial(graph, { saved }).ask(last);
    const { ask, log, finish } = trial(graph, { saved });
    expect([await ask(last), log.started]).toEqual([plainValue(graph, last), []]);
    await finish();
  };
  await fc.assert(fc.asyncProperty(graphs, holds), runs(50));
});

test('a result that serves another node stands in for it, also in a later evaluator of the same memory', async () => {
  const [computed, memory] = [[], new Memory()];
  const longest = {
    name: 'longest',
    kept: 1,
    serves: ({ params }, wanted) => params >= wanted,
    compute: async (length) => (computed.push(length), length),
  };
  const get = (evaluator, length) => evaluator.get(nodeOf(longest, length), {});
  const first = new Evaluator(memory);
  expect(await Promise.all([5, 3, 8].map((length) => get(first, length)))).toEqual([5, 5, 8]);
  expect(await get(new Evaluator(memory), 7)).toBe(8);
  expect(computed).toEqual([5, 8]);
});

test('the missing nodes of a batched kind are computed in one call', async () => {
  const calls = [];
  const square = {
    name: 'square',
    kept: 9,
    computeAll: async (all) => (calls.push(all), all.map((n) => n * n)),
  };
  const evaluator = new Evaluator();
  const all = (numbers) =>
    evaluator.use(
      numbers.map((n) => nodeOf(square, n)),
      {},
      (values) => values,
    );
  expect([await all([2, 3, 2]), await all([3, 4, 5])]).toEqual([
    [4, 9, 4],
    [9, 16, 25],
  ]);
  expect(calls).toEqual([
    [2, 3],
    [4, 5],
  ]);
});

test('large results are kept only while they fit, but the latest always is', async () => {
  const kind = {
    name: 'large',
    kept: 9,
    bytes: { most: 10, of: (size) => size },
    compute: async (size) => size,
  };
  const evaluator = new Evaluator();
  const keptAfter = async (size) => {
    await evaluator.get(nodeOf(kind, size), {});
    return [3, 4, 5, 20].filter((other) => evaluator.has(nodeOf(kind, other)));
  };
  expect([await keptAfter(3), await keptAfter(4), await keptAfter(5), await keptAfter(20)]).toEqual(
    [[3], [3, 4], [4, 5], [20]],
  );
});
