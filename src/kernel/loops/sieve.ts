/**
 * Finds when each of many orbits escapes, with every lane busy.
 *
 * All orbits advance together in passes. A pass steps them without testing, then packs the survivors into a
 * shorter list, so no lane waits for a slower neighbor. An orbit that escaped during a pass is set aside with
 * its state from before the pass, and traced afterward to find the exact step. Passes have the same lengths
 * on every target, so an orbit's result does not depend on the other orbits.
 */
import type { StepShape } from '../../formula/step.js';
import { contains } from '../../formula/tree.js';
import type { Endings, LastStep } from '../endings.js';
import type { KernelArray } from '../language/arrays.js';
import { MAX_LANES, vectorBits, type Builder, type Group } from '../language/builder.js';
import type { Target } from '../language/program.js';
import { Bundle, List, selectParts } from '../language/structures.js';
import type { Int, Mask, Vec } from '../language/values.js';
import { carriedLength, needsDerivatives, type MeasureShape } from '../measures/measurer.js';
import { withDerivativesOf, type Point, type State } from '../orbit.js';
import { CheckpointClock, type Checkpoint } from './recall.js';
import { hasReturned, hasTime, lastStepOf, trace, type Limit, type Start } from './trace.js';

/** Most orbits of a wide view escape within these first steps, so each of these steps is tested. */
const OPENING_STEPS = 12;
const UNROLL = 3;

/**
 * Pairs of a count, and the length of the passes from that count on. Longer passes cost less bookkeeping but
 * overshoot more. A cycle is found when its period divides the steps since the mark, so the lengths have many
 * divisors.
 */
const PASSES = [
  [48, 24],
  [144, 60],
  [480, 120],
  [2400, 240],
  [20_000, 360],
] as const;
const LONGEST_PASS = PASSES.at(-1)![1];

interface Orbits extends Limit {
  readonly count: Int;
  readonly endings: Pick<Endings, 'continues'>;
  /** Whether an orbit past the radius stays there, so that a pass need only test its end. */
  readonly escapeIsFinal: boolean;
  /** `bounded` marks the orbits that are known not to escape. */
  start(group: Group): { z: State; c: Point; bounded?: Mask };
  step(z: State, c: Point): State;
  /**
   * The results for the `live` orbits, one for each of `outputs`. `checkpoint` is given if there is a
   * `window`.
   */
  measure(last: LastStep, c: Point, live: Mask, checkpoint: Checkpoint | undefined): Vec[];
  /** Whether `measure` needs the state before the last step. */
  readonly looksBack?: boolean;
  /** A checkpoint must lie at least this many steps before its orbit's end, unless it is the orbit's start. */
  readonly window?: Int | undefined;
  /** Indexed by orbit, with a spare element at `count`. Orbits that do not escape get infinity. */
  readonly outputs: readonly KernelArray[];
}

interface Entry {
  readonly index: Vec;
  readonly c: Point;
  readonly z: State;
}

interface Active extends Entry {
  /** An earlier state of the orbit, without derivatives, to which a cycle would return. */
  readonly mark: State;
  /** With a window: the orbit's checkpoint, and the checkpoint that will replace it. */
  readonly checkpoints: readonly [older: State, newer: State] | undefined;
}

interface Escaped extends Entry {
  /** The steps before the pass in which the orbit escaped. */
  readonly count: Vec;
  readonly checkpoint: Checkpoint | undefined;
}

/** Returns the number of orbits that reached the limit, neither escaped nor known to be bounded. */
export function sieve(k: Builder, orbits: Orbits): Int {
  const [active, escaped] = [new List<Active>(k), new List<Escaped>(k)];
  // The opening takes the leftover steps, so that unrolled passes can end exactly at the limit.
  const unrolled = orbits.limit.spread().div(UNROLL).floor().toInt().mul(UNROLL);
  const opening = orbits.limit.sub(unrolled).add(OPENING_STEPS).min(orbits.limit);
  open(k, orbits, opening, active);
  const undecided = runPasses(k, orbits, opening, active, escaped);
  replay(k, orbits, escaped);
  return undecided;
}

/** Traces each orbit's first steps, and lists those that survive them. */
function open(k: Builder, orbits: Orbits, steps: Int, active: List<Active>): void {
  k.groups(orbits.count, (group) => {
    const { z, c, bounded } = orbits.start(group);
    const live = bounded ? group.exists.andNot(bounded) : group.exists;
    const from = { state: z, live, count: k.vec(0), looksBack: orbits.looksBack };
    const step = (at: State): State => orbits.step(at, c);
    const { remaining, state, last } = trace(k, step, from, steps, orbits.endings);
    const [gone, first] = [live.andNot(remaining), withDerivativesOf(z)];
    for (const output of orbits.outputs) output.store(group.at, Infinity);
    k.when(gone.any(), () => {
      const checkpoint = orbits.window && { z: first, count: k.vec(0) };
      orbits.measure(last, c, gone, checkpoint).forEach((result, n) => {
        orbits.outputs[n]!.store(group.at, gone.select(result, Infinity));
      });
    });
    k.when(remaining.any(), () => {
      const checkpoints = orbits.window && ([first, first] as const);
      const mark = withDerivativesOf(state);
      active.append(remaining, { index: group.index, c, mark, z: state, checkpoints });
    });
  });
}

/** Gives the number of orbits that are still undecided at the limit. */
function runPasses(
  k: Builder,
  orbits: Orbits,
  opening: Int,
  active: List<Active>,
  escaped: List<Escaped>,
): Int {
  const done = k.variable(opening);
  const nextMark = k.variable(k.int(2 * OPENING_STEPS));
  const clock = orbits.window && new CheckpointClock(k, orbits.window);
  k.loop((proceedIf) => {
    const [before, length] = [done.get(), active.length.get()];
    proceedIf(length);
    proceedIf(before.less(orbits.limit));
    const steps = PASSES.reduce(
      (shorter, [from, longer]) => before.less(from).select(shorter, longer),
      k.int(OPENING_STEPS),
    ).min(orbits.limit.sub(before));
    const after = before.add(steps);
    // Brent's method: the mark moves at growing intervals, so any period eventually fits in one.
    const keepsMark = after.less(nextMark.get());
    nextMark.set(keepsMark.select(nextMark.get(), after.mul(2).min(2 ** 29)));
    const marking = keepsMark.spread().less(1);
    done.set(after);
    const pass = clock?.pass(after);

    active.length.set(k.int(0));
    k.groups(length, ({ at, exists }) => {
      const { c, z: start } = active.load(at);
      const { z, stayed } = runBlind(k, orbitOf(orbits, c), start, exists, steps);
      // The entry is loaded again, so that no register has to hold it through the pass.
      const { mark, checkpoints: points, ...entry } = active.load(at);
      const gone = exists.andNot(stayed);
      const checkpoint = points && { z: points[0], count: pass!.count };
      k.when(gone.any(), () =>
        escaped.append(gone, { ...entry, count: before.spread(), checkpoint }),
      );

      const reached = withDerivativesOf(z);
      active.append(stayed.andNot(hasReturned(k, z, mark)), {
        ...entry,
        z,
        mark: selectParts(marking, reached, mark),
        checkpoints: points && selectParts(pass!.moves, [points[1], reached] as const, points),
      });
    });
  });
  if (!orbits.overtime) return active.length.get();

  const undecided = k.variable(active.length.get());
  const [count, pass] = [orbits.limit.spread(), clock?.pass(orbits.limit)];
  k.groups(active.length.get(), ({ at, exists }) => {
    const { index, c, z, checkpoints } = active.load(at);
    const leaving = exists.and(hasTime(orbits, count, z.value));
    const checkpoint = checkpoints && { z: checkpoints[0], count: pass!.count };
    k.when(leaving.any(), () => escaped.append(leaving, { index, c, z, count, checkpoint }));
    undecided.set(undecided.get().sub(leaving.popcount()));
  });
  return undecided.get();
}

/** The orbits of one group of lanes. */
interface Stepping extends Pick<Orbits, 'endings' | 'escapeIsFinal'> {
  readonly step: (z: State) => State;
}

const orbitOf = (orbits: Orbits, c: Point): Stepping => ({
  ...orbits,
  step: (z) => orbits.step(z, c),
});

/** Takes all of `steps` in every lane, and says which of the live ones did not escape. */
function runBlind(
  k: Builder,
  orbits: Stepping,
  start: State,
  live: Mask,
  steps: Int,
): { z: State; stayed: Mask } {
  const within = (z: State): Mask => orbits.endings.continues(z);
  const [state, stayed] = [new Bundle(k, start), k.variable(live)];
  const unroll = orbits.escapeIsFinal ? UNROLL : 1;
  k.repeat(steps, unroll, () => {
    let z = state.get();
    for (let n = 0; n < unroll; n++) z = orbits.step(z);
    state.set(z);
    if (!orbits.escapeIsFinal) stayed.set(stayed.get().and(within(z)));
  });
  const z = state.get();
  return { z, stayed: stayed.get().and(within(z)) };
}

/** Short runs without a test bring each orbit near its escape, so that few steps are tested one by one. */
export function closeIn(k: Builder, orbits: Stepping, from: Start, most: number): Start {
  // In WebAssembly this extra loop costs the passes more in registers than it saves in steps.
  if (vectorBits(k.target) <= 128) return from;
  const [state, count] = [new Bundle(k, from.state), k.variable(from.count)];
  const short = k.variable(from.live);
  k.repeat(most, OPENING_STEPS, (_, proceedIf) => {
    const { z, stayed } = runBlind(k, orbits, state.get(), short.get(), k.int(OPENING_STEPS));
    proceedIf(stayed.any());
    state.set(z, stayed);
    count.set(count.get().add(stayed.keep(OPENING_STEPS)));
    short.set(stayed);
  });
  return { ...from, state: state.get(), count: count.get() };
}

/** Runs each escaped orbit's last pass again, or its overtime, testing every step, and writes its results. */
function replay(k: Builder, orbits: Orbits, escaped: List<Escaped>): void {
  const [spare, lastStep] = [orbits.count.spread(), lastStepOf(orbits).spread()];
  const most = k.int(LONGEST_PASS).add(orbits.overtime ?? 0);
  k.groups(escaped.length.get(), ({ at, exists }) => {
    const { index, c, z, count, checkpoint } = escaped.load(at);
    const start = { state: z, live: exists, count, looksBack: orbits.looksBack };
    const stepping = orbitOf(orbits, c);
    const from = closeIn(k, stepping, start, LONGEST_PASS);
    const { last, remaining } = trace(k, stepping.step, from, most, orbits.endings);
    const ended = exists.andNot(remaining).and(last.count.atMost(lastStep));
    orbits
      .measure(last, c, ended, checkpoint)
      .forEach((result, n) => orbits.outputs[n]!.scatter(ended.select(index, spare), result));
  });
}

/**
 * How many vectors to interleave. More vectors hide a short step's latency, but with a long step they run out
 * of registers.
 */
export function interleaveFor(
  {
    step,
    measures = [],
    series,
  }: { step: StepShape; measures?: readonly MeasureShape[]; series?: boolean },
  target: Target,
): number {
  const slope = needsDerivatives(measures);
  const long = contains(step.formula, (node) => node.kind === '^' && node.right.kind !== 'number');
  const [inFloats, bits] = [target.precision === 'single', vectorBits(target)];
  // Short orbits spend much of their time in tracing, which needs more registers than a pass does.
  const lean = bits === 256 && inFloats ? 4 : series ? 5 : 7;
  const wide = slope && inFloats ? 3 : slope || carriedLength(measures) > 0 ? 4 : 6;
  const best = bits === 512 ? wide : long || slope ? 3 : lean;
  return Math.min(best, MAX_LANES / target.width);
}
