/**
 * Finds when each of many orbits escapes, with every lane busy.
 *
 * All orbits advance together in passes. A pass steps them without testing, then packs the survivors into
 * a shorter list, so no lane waits for a slower neighbor. An orbit that escaped during a pass is
 * set aside as it was before it, and traced afterward to find the exact step. Passes have the same
 * lengths on every target, so an orbit's fate depends on nothing but itself.
 */
import { norm } from '../../../formula/complex-algebra.js';
import type { KernelArray } from '../../language/arrays.js';
import { vectorBits, type Builder, type Group } from '../../language/builder.js';
import { Bundle, List, LIST_COLUMN, type Layout } from '../../language/bundles.js';
import type { Int, Mask, Vec } from '../../language/values.js';
import { STATE, type Point, type State } from '../orbit.js';
import { trace, type Escape, type Start } from './trace.js';

/** The largest `Entry`: an index, c, two notes, and z with two derivatives. */
const LIST_COLUMNS = 11;
export const SIEVE_SCRATCH = 2 * LIST_COLUMNS * LIST_COLUMN;

/** Most orbits of a wide view are gone within these first steps, which are traced at once. */
const OPENING_STEPS = 12;
const UNROLL = 3;

/**
 * Pairs of a count, and the length of the passes from that count on. Longer passes cost less bookkeeping but overshoot
 * more. A cycle shows when its period divides the steps since the mark, hence the many divisors.
 */
const PASSES = [
  [48, 24],
  [144, 60],
  [480, 120],
  [2400, 240],
  [20_000, 360],
] as const;
const LONGEST_PASS = PASSES.at(-1)![1];

/**
 * An orbit has settled on a cycle when it returns to within a few roundings of an earlier point.
 * One that creeps so slowly, and still escapes, would take over 10^8 steps to do so; in
 * single precision, over 10^4.
 */
const SETTLED = { double: 2 ** -100, single: 2 ** -44 };

/** Periodicity checking: whether z has come back to an earlier point of its orbit. */
export function hasSettled(k: Builder, z: Point, mark: Point): Mask {
  const gap = norm({ re: z.re.sub(mark.re), im: z.im.sub(mark.im) });
  return gap.atMost(norm(z).mul(SETTLED[k.target.precision]));
}

interface Orbits {
  readonly count: Int;
  readonly limit: Int;
  readonly radiusSquared: Vec;
  /** `SIEVE_SCRATCH` doubles. */
  readonly scratch: KernelArray;
  /** Whether an orbit past the radius stays there, so that a pass need only test its end. */
  readonly escapeIsFinal: boolean;
  /** `bounded` marks the orbits that are known not to escape. */
  start(group: Group): { z: State; c: Point; bounded?: Mask };
  step(z: State, c: Point): State;
  /** The results for an orbit that escaped, one for each of `outputs`. */
  measure(escape: Escape, c: Point): Vec[];
  /** Whether `measure` needs the state before the escape. */
  readonly looksBack?: boolean;
  /** By orbit, with a spare element at `count`. They hold infinity for orbits that stay. */
  readonly outputs: readonly KernelArray[];
}

/** An orbit in a list. Each list has its own meaning for the notes. */
interface Entry {
  readonly index: Vec;
  readonly c: Point;
  readonly z: State;
  readonly notes: readonly Vec[];
}

type OrbitList = List<Entry>;

function entryWith(noteCount: number): Layout<Entry> {
  return {
    split: ({ index, c, z, notes }) => [index, c.re, c.im, ...notes, ...STATE.split(z)],
    join([index, re, im, ...rest]) {
      const notes = rest.splice(0, noteCount);
      return { index: index!, c: { re: re!, im: im! }, z: STATE.join(rest), notes };
    },
  };
}

/** Gives the number of orbits that reached the limit, neither escaped nor known to stay. */
export function sieve(k: Builder, orbits: Orbits): Int {
  /** The notes are a mark: an earlier point of the orbit, to which a cycle would return. */
  const active = new List(k, entryWith(2), orbits.scratch);
  /** The note is the number of steps before the pass in which the orbit escaped. */
  const escaped = new List(k, entryWith(1), orbits.scratch.further(LIST_COLUMNS * LIST_COLUMN));
  open(k, orbits, active);
  runPasses(k, orbits, active, escaped);
  return replay(k, orbits, escaped).add(active.length.get());
}

/** Traces each orbit's first steps, and lists those that survive them. */
function open(k: Builder, orbits: Orbits, active: OrbitList): void {
  const steps = orbits.limit.min(OPENING_STEPS);
  k.groups(orbits.count, (group) => {
    const { z, c, bounded } = orbits.start(group);
    const live = bounded ? group.exists.andNot(bounded) : group.exists;
    const from = { state: z, live, count: k.vec(0), looksBack: orbits.looksBack };
    const { remaining, state, escape } = trace(
      k,
      (at) => orbits.step(at, c),
      from,
      steps,
      orbits.radiusSquared,
    );
    const gone = live.andNot(remaining);
    for (const output of orbits.outputs) output.store(group.at, Infinity);
    k.when(gone.any(), () => {
      orbits.measure(escape, c).forEach((result, n) => {
        orbits.outputs[n]!.store(group.at, gone.select(result, Infinity));
      });
    });
    k.when(remaining.any(), () => {
      const notes = [state.value.re, state.value.im];
      active.append(remaining, { index: group.index, c, z: state, notes });
    });
  });
}

function runPasses(k: Builder, orbits: Orbits, active: OrbitList, escaped: OrbitList): void {
  const done = k.variable(k.int(OPENING_STEPS));
  const nextMark = k.variable(k.int(2 * OPENING_STEPS));
  k.loop((proceedIf) => {
    const [before, length] = [done.get(), active.length.get()];
    proceedIf(length);
    proceedIf(before.less(orbits.limit));
    const steps = PASSES.reduce(
      (shorter, [from, longer]) => before.less(from).select(shorter, longer),
      k.int(OPENING_STEPS),
    );
    const after = before.add(steps);
    // Brent's method: the mark moves at growing intervals, so any period fits between two.
    const keepsMark = after.less(nextMark.get());
    nextMark.set(keepsMark.select(nextMark.get(), after.mul(2).min(2 ** 29)));
    const marking = keepsMark.spread().less(1);
    done.set(after);

    active.length.set(k.int(0));
    k.groups(length, ({ at, exists }) => {
      const { c, z: start } = active.load(at);
      const { z, stayed } = runBlind(k, orbits, start, c, exists, steps);
      // Loaded again, so that no register holds it through the pass.
      const entry = active.load(at);
      const gone = exists.andNot(stayed);
      k.when(gone.any(), () => escaped.append(gone, { ...entry, notes: [before.spread()] }));

      const [{ re, im }, [markRe, markIm]] = [z.value, entry.notes as [Vec, Vec]];
      const settled = hasSettled(k, z.value, { re: markRe, im: markIm });
      const notes = [marking.select(re, markRe), marking.select(im, markIm)];
      active.append(stayed.andNot(settled), { ...entry, z, notes });
    });
  });
}

/** Takes all of `steps` in every lane, and says which of the live ones did not escape. */
function runBlind(
  k: Builder,
  orbits: Orbits,
  start: State,
  c: Point,
  live: Mask,
  steps: Int,
): { z: State; stayed: Mask } {
  const within = (z: State): Mask => norm(z.value).atMost(orbits.radiusSquared);
  const [state, stayed] = [new Bundle(k, STATE, start), k.variable(live)];
  const unroll = orbits.escapeIsFinal ? UNROLL : 1;
  k.repeat(steps, unroll, () => {
    let z = state.get();
    for (let n = 0; n < unroll; n++) z = orbits.step(z, c);
    state.set(z);
    if (!orbits.escapeIsFinal) stayed.set(stayed.get().and(within(z)));
  });
  const z = state.get();
  return { z, stayed: stayed.get().and(within(z)) };
}

/** Short blind legs bring each orbit close to its escape, so that few steps need tracing. */
function closeIn(k: Builder, orbits: Orbits, c: Point, from: Start): Start {
  const [state, count] = [new Bundle(k, STATE, from.state), k.variable(from.count)];
  const short = k.variable(from.live);
  k.repeat(LONGEST_PASS, OPENING_STEPS, (_, proceedIf) => {
    const { z, stayed } = runBlind(k, orbits, state.get(), c, short.get(), k.int(OPENING_STEPS));
    proceedIf(stayed.any());
    state.set(z, stayed);
    count.set(count.get().add(stayed.keep(OPENING_STEPS)));
    short.set(stayed);
  });
  return { ...from, state: state.get(), count: count.get() };
}

/** Runs each escaped orbit's last pass again, testing every step, and writes its results. Gives how many were too late. */
function replay(k: Builder, orbits: Orbits, escaped: OrbitList): Int {
  const late = k.variable(k.int(0));
  const [spare, limit] = [orbits.count.spread(), orbits.limit.spread()];
  k.groups(escaped.length.get(), ({ at, exists }) => {
    const { index, c, z, notes } = escaped.load(at);
    const start = { state: z, live: exists, count: notes[0]!, looksBack: orbits.looksBack };
    // In WebAssembly the further loop costs the passes more registers than it saves steps.
    const from = vectorBits(k.target) > 128 ? closeIn(k, orbits, c, start) : start;
    const { escape } = trace(
      k,
      (state) => orbits.step(state, c),
      from,
      k.int(LONGEST_PASS),
      orbits.radiusSquared,
    );
    // The last pass may run past the limit.
    const where = exists.and(escape.count.atMost(limit)).select(index, spare);
    orbits.measure(escape, c).forEach((result, n) => orbits.outputs[n]!.scatter(where, result));
    late.set(late.get().add(exists.and(escape.count.above(limit)).popcount()));
  });
  return late.get();
}
