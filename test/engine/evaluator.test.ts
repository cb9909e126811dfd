import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Evaluator } from '../../src/engine/evaluator.js';
import { Node } from '../../src/engine/node.js';
import { Memory } from '../../src/engine/results.js';
import { GpuError } from '../../src/kernel/backends/gpu/device.js';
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

/** Saved work in a map. */
const storeIn = (saved: Map<string, string>, revive) => ({
  keyOf: (...parts) => parts.join(),
  find: (key) => (saved.has(key) ? [{ key, part: [] }] : []),
  claim: (key) => saved.has(key),
  read: async ({ key }) => revive(saved.get(key)),
  put: async (key, { text }) => (saved.set(key, text), { key, part: [] }),
});

/**
 * A kind whose values know whether they have been freed, with a record of all that happens to them. Each node
 * runs one job. Until the job numbered `lostAt`, jobs run on a GPU, and that one loses it.
 */
function trial(graph, { failing = new Set(), lostAt = -1, saved = undefined, count = 1 } = {}) {
  const log = { started: [], running: new Set(), made: [], faults: [], progress: [], plans: 1 };
  const read = (value) => {
    if (value.freed) log.faults.push(`${value.text} was read after it was freed`);
    return value.text;
  };
  const made = (text, plan = log.plans) => log.made[log.made.push({ text, freed: 0, plan }) - 1];
  const runner = {
    threads: 2,
    abandonDevice: () => undefined,
    async run({ n }) {
      const number = log.started.push(n) - 1;
      for (let left = graph[n].turns; left > 0; left--) await turn();
      if (number === lostAt) throw new GpuError('device lost');
      if (failing.has(n)) throw new Error(`${n} failed`);
    },
  };
  const kind = {
    name: 'trial',
    saving: () => ({ always: true }),
    free: (value) => value.freed++,
    async compute(n: number, context) {
      const [plan, name] = [log.plans, `${n} of plan ${log.plans}`];
      if (log.running.has(name)) log.faults.push(`${n} ran twice at once`);
      log.running.add(name);
      try {
        return await context.use(graph[n].inputs.map(nodeOf), async (inputs) => {
          if (inputs.some((input) => input.plan !== plan)) log.faults.push('a lost value was used');
          await context.run({ n });
          context.advance(0.4);
          return made(`${n}(${inputs.map(read).join()})`, plan);
        });
      } finally {
        log.running.delete(name);
      }
    },
  };
  const nodeOf = (n: number) => new Node(kind, n);
  const frame = {
    name: 'frame',
    compute: (n, context) => context.use([nodeOf(n)], ([value]) => turn().then(() => read(value))),
  };
  const evaluator = new Evaluator(runner, {
    count,
    store: saved && storeIn(saved, made),
    progress: (done) => log.progress.push(done),
  });
  const context = evaluator.context();
  const ask = (n: number) => context.take(new Node(frame, n));

  /** Frames that show the `roots`. Each lists the nodes that `shares` gives for it. */
  const stream = (roots: number[], ahead: number, shares: (index: number) => number[] = () => []) =>
    evaluator.stream({
      frames: [...roots.keys()],
      goalOf: (index) => ({
        node: new Node(frame, roots[index]),
        shares: shares(index).map(nodeOf),
      }),
      replan: () => log.plans++,
      ahead: () => ahead,
      together: 1,
    });

  /** Every value must be freed once, and only after its last use. */
  async function finish() {
    for (let quiet = 0; quiet < 3; quiet = log.running.size > 0 ? 0 : quiet + 1) await turn();
    expect(log.faults).toEqual([]);
    expect(log.made.filter(({ freed }) => freed !== 1)).toEqual([]);
  }
  return { log, ask, stream, finish };
}

async function all(stream) {
  const results = [];
  for await (const result of stream) results.push(result);
  return results;
}

/** A graph, and some of its nodes to ask for. */
const asked = fc
  .tuple(graphs, fc.array(fc.nat(), { minLength: 1, maxLength: 6 }))
  .map(([graph, numbers]) => ({ graph, roots: numbers.map((n) => n % graph.length) }));
const ahead = fc.integer({ min: 1, max: 4 });
const plainFrames = ({ graph, roots }) => roots.map((n, index) => [index, plainValue(graph, n)]);

test('results are those of plain recursion, and each is freed once after its last use', async () => {
  const holds = async ({ graph, roots }) => {
    const { ask, finish } = trial(graph);
    expect(await Promise.all(roots.map(ask))).toEqual(roots.map((n) => plainValue(graph, n)));
    await finish();
  };
  await fc.assert(fc.asyncProperty(asked, holds), runs(200));
});

test('frames come in order whatever they share, and progress rises to their number', async () => {
  const sharing = fc.array(fc.array(fc.nat(), { maxLength: 4 }), { minLength: 6, maxLength: 6 });
  const holds = async ({ graph, roots }, ahead: number, shares: number[][]) => {
    const { stream, log, finish } = trial(graph, { count: roots.length });
    const frames = stream(roots, ahead, (index) => shares[index].map((n) => n % graph.length));
    expect(await all(frames)).toEqual(plainFrames({ graph, roots }));
    expect(log.progress).toEqual(log.progress.toSorted((a, b) => a - b));
    expect(log.progress.at(-1)).toBe(roots.length);
    await finish();
  };
  await fc.assert(fc.asyncProperty(asked, ahead, sharing, holds), runs(200));
});

test('of the nodes that all frames share, only those that are needed are computed, and once each', async () => {
  const holds = async ({ graph, roots }, ahead: number) => {
    const { stream, log, finish } = trial(graph);
    await all(stream(roots, ahead, () => [...graph.keys()]));
    const needed = [...graph.keys()].filter((n) => roots.some((root) => needs(graph, root, n)));
    expect(log.started.toSorted((a, b) => a - b)).toEqual(needed);
    await finish();
  };
  await fc.assert(fc.asyncProperty(asked, ahead, holds), runs(200));
});

test('a shared result is freed with the last of the consecutive frames that list it', async () => {
  const { stream, log } = trial([{ inputs: [], turns: 0 }]);
  const alive = [];
  for await (const [index] of stream([0, 0, 0, 0, 0], 1, (index) => (index === 2 ? [] : [0])))
    alive[index] = log.made.filter(({ freed }) => !freed).length;
  // The third frame does not list the node, but holds it for the fourth.
  expect([alive, log.started]).toEqual([
    [1, 0, 1, 1, 0],
    [0, 0],
  ]);
});

test('a failure reaches just the nodes that need it, and is not remembered', async () => {
  const holds = async ({ graph, roots }, broken: number) => {
    const failing = new Set([broken % graph.length]);
    const { ask, finish } = trial(graph, { failing });
    const outcomes = await Promise.allSettled(roots.map(ask));
    expect(outcomes.map(({ status }) => status === 'rejected')).toEqual(
      roots.map((root) => needs(graph, root, broken % graph.length)),
    );
    failing.clear();
    expect(await Promise.all(roots.map(ask))).toEqual(roots.map((n) => plainValue(graph, n)));
    await finish();
  };
  await fc.assert(fc.asyncProperty(asked, fc.nat(), holds), runs(200));
});

test('a failure ends a stream at the first frame that needs the node, and leaks nothing', async () => {
  const holds = async ({ graph, roots }, ahead: number, broken: number) => {
    const { stream, finish } = trial(graph, { failing: new Set([broken % graph.length]) });
    const given = [];
    let hasFailed = false;
    try {
      for await (const frame of stream(roots, ahead, () => [...graph.keys()])) given.push(frame);
    } catch (error) {
      hasFailed = /failed/.test(error.message);
    }
    const first = roots.findIndex((root) => needs(graph, root, broken % graph.length));
    expect([given.length, hasFailed]).toEqual(first < 0 ? [roots.length, false] : [first, true]);
    await finish();
  };
  await fc.assert(fc.asyncProperty(asked, ahead, fc.nat(), holds), runs(200));
});

test('a stream that is left at any frame starts no more jobs, and leaks nothing', async () => {
  const holds = async ({ graph, roots }, ahead: number, last: number) => {
    const { stream, log, finish } = trial(graph);
    for await (const [index] of stream(roots, ahead, () => [...graph.keys()]))
      if (index === last % roots.length) break;
    const started = log.started.length;
    await finish();
    expect(log.started).toHaveLength(started);
  };
  await fc.assert(fc.asyncProperty(asked, ahead, fc.nat(), holds), runs(200));
});

test('when the GPU is lost, each frame still comes once, and nothing from before is used', async () => {
  let losses = 0;
  const holds = async ({ graph, roots }, ahead: number, lostAt: number) => {
    const { stream, log, finish } = trial(graph, { lostAt, count: roots.length });
    const frames = await all(stream(roots, ahead, () => [...graph.keys()]));
    expect(frames).toEqual(plainFrames({ graph, roots }));
    expect(log.progress.at(-1)).toBe(roots.length);
    losses += log.plans - 1;
    await finish();
  };
  await fc.assert(fc.asyncProperty(asked, ahead, fc.nat(3), holds), runs(200));
  expect(losses).toBeGreaterThan(50);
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

const contextWith = (memory?: Memory) =>
  new Evaluator({ threads: 1 }, { count: 1, memory }).context();

test("a node's key follows its inputs' keys, and not the parameters that those ignore", () => {
  const leaf = { name: 'leaf', identity: ({ place }) => [place] };
  const keyOf = (params) => new Node({ name: 'root' }, { input: new Node(leaf, params) }).key;
  expect(keyOf({ place: 0, color: 'red' })).toBe(keyOf({ place: 0, color: 'blue' }));
  expect(keyOf({ place: 0 })).not.toBe(keyOf({ place: -0 }));
});

test('a result that serves another node stands in for it, also in a later render of the same memory', async () => {
  const [computed, memory] = [[], new Memory()];
  const longest = {
    name: 'longest',
    kept: 1,
    serves: ({ params }, wanted) => params >= wanted,
    compute: async (length) => (computed.push(length), length),
  };
  const first = contextWith(memory);
  const lengths = [5, 3, 8].map((length) => first.get(new Node(longest, length)));
  expect(await Promise.all(lengths)).toEqual([5, 5, 8]);
  expect(await contextWith(memory).get(new Node(longest, 7))).toBe(8);
  expect(computed).toEqual([5, 8]);
});

test('a result that is not shared is computed for each asker', async () => {
  const kind = { name: 'own', isShared: () => false, compute: async () => ({}) };
  const context = contextWith();
  const [one, other] = await Promise.all([0, 0].map((n) => context.get(new Node(kind, n))));
  expect(one).not.toBe(other);
});

test('the missing nodes of one turn are computed together, by group and up to a limit', async () => {
  const calls = [];
  const square = {
    name: 'square',
    kept: 9,
    batch: (n) => ({ group: String(n % 2), most: 2 }),
    computeAll: async (all) => (calls.push(all), all.map((n) => n * n)),
  };
  const context = contextWith();
  const all = (numbers) => Promise.all(numbers.map((n) => context.get(new Node(square, n))));
  expect([await all([2, 3, 2, 4, 6]), await all([3, 5, 7])]).toEqual([
    [4, 9, 4, 16, 36],
    [9, 25, 49],
  ]);
  expect(calls).toEqual([[2, 4], [3], [6], [5, 7]]);
});

test('large results are kept only while they fit, but the latest always is', async () => {
  const kind = {
    name: 'large',
    kept: 9,
    bytes: { most: 10, of: (size) => size },
    compute: async (size) => size,
  };
  const context = contextWith();
  const keptAfter = async (size) => {
    await context.get(new Node(kind, size));
    return [3, 4, 5, 20].filter((other) => context.has(new Node(kind, other)));
  };
  expect([await keptAfter(3), await keptAfter(4), await keptAfter(5), await keptAfter(20)]).toEqual(
    [[3], [3, 4], [4, 5], [20]],
  );
});
