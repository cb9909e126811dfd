/** Samples an escape picture on a GPU. */
import { fill } from '../../kernel/backends/arena.js';
import { asDoubles, type DeviceProcessor } from '../../kernel/backends/gpu/device-processor.js';
import { affordableRounds, DISPATCH_OPERATIONS } from '../../kernel/backends/gpu/device.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { kernel, type Kernel, type Signature } from '../../kernel/language/builder.js';
import { Bundle } from '../../kernel/language/structures.js';
import { EMPTY_COUNTER } from '../../kernel/language/threads.js';
import { ROUND_STEPS, traceRound, watched, type Watched } from '../../kernel/loops/gpu-rounds.js';
import {
  followSlice,
  SLICE,
  survivorsKernel,
  type SliceShape,
} from '../../kernel/loops/gpu-slices.js';
import { MEASURING, PLANE, planeOrbits, type EscapeShape } from '../../kernel/loops/plane.js';
import { Measurer, type Carried } from '../../kernel/measures/measurer.js';
import type { State } from '../../kernel/orbit.js';
import type { Size } from '../../numeric/size.js';
import { stepOf } from '../../picture/dynamics.js';
import { escapesWithinFloats } from '../../picture/precision.js';
import { gpuDeepKernel, gpuDeepPlaneOf } from '../deep/bla/gpu-kernel.js';
import type { BlaReference } from '../deep/bla/layout.js';
import type { EscapePicture } from '../picture.js';
import { TOLERANCE } from './measuring.js';
import { channelCount, planeOf, type Sampler, type SamplerContext } from './sampler.js';

/** The escape loop of a GPU, for orbits that floats can follow. */
const gpuEscapeKernel = kernel({
  name: 'gpuEscape',
  signature: { ...PLANE, ...MEASURING, ...SLICE },
  build(k, inputs, shape: EscapeShape & SliceShape) {
    const orbits = planeOrbits(k, inputs, shape);
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    const always = k.vec(0).less(1);
    followSlice<{ orbit: Watched; carried: Carried }>(k, inputs, shape, (u, v) => {
      const { z, c, bounded } = orbits.start(u, v);
      return {
        start: { orbit: watched(k, z), carried: measurer.start() },
        isLive: bounded ? always.andNot(bounded) : always,
        advance(from, isLive, rounds) {
          const [orbit, carried] = [new Bundle(k, from.orbit), new Bundle(k, from.carried)];
          function step(state: State): State {
            const next = orbits.step(state, c);
            carried.set(measurer.step(carried.get(), { z: next.value, c }));
            return next;
          }
          const [live, ended] = [k.variable(isLive), k.variable(always.andNot(always))];
          const [count, previous] = [k.vec(0), orbits.looksBack ? z : undefined];
          const last = new Bundle(k, { count, before: count, after: count, state: z, previous });
          k.repeat(rounds, 1, (_, proceedIf) => {
            proceedIf(live.get().any());
            const round = traceRound(k, { ...orbits, step }, orbit.get(), inputs);
            orbit.set(round.orbit);
            last.set({ previous, ...round.last });
            live.set(round.goesOn);
            ended.set(round.ended);
          });
          return {
            state: { orbit: orbit.get(), carried: carried.get() },
            live: live.get(),
            ended: ended.get(),
            measure: () => measurer.finish(orbits.end(last.get(), c), carried.get()),
          };
        },
      };
    });
  },
});

/** Several shifts of the points are sampled at once, up to this many orbits and this share of the memory. */
const TOGETHER = { orbits: 2 ** 22, share: 1 / 8 };
/**
 * How many slices are queued before checking whether any orbits remain. A zoom's bands need one to three, and
 * even an empty slice takes a submission. The number grows after each check.
 */
const BLIND_SLICES = { first: 4, growth: 4, most: 512 };
/** A deep round's skips are inner loops, which repeat about twice. */
const DEEP_ROUND = { leastSteps: 1, repeats: 2 };

type Slice = Arguments<typeof SLICE>;
/** The arguments that differ from one slice of the same orbits to the next. */
type Resumption = Pick<Slice, 'count' | 'together' | 'resumes' | 'list' | 'counter'>;

/** A kernel that follows orbits, with every argument bound except those of a slice. */
interface Loop {
  load(isSliced: boolean, fixed: Omit<Slice, keyof Resumption>): (slice: Resumption) => unknown;
  /**
   * The operations in a round, the most rounds that an orbit takes, and the floats of state for each orbit.
   */
  readonly cost: number;
  readonly rounds: number;
  readonly kept: number;
}

/** A round takes at least `leastSteps` steps, and costs `repeats` times the kernel's printed operations. */
function loopOf<S extends Signature, Shape extends Omit<SliceShape, 'isSliced'>>(
  processor: DeviceProcessor,
  kernel: Kernel<S, Shape & SliceShape>,
  {
    shape,
    plane,
  }: { shape: Shape; plane: Omit<Arguments<S>, keyof Slice> & { limit: number; overtime: number } },
  round: { leastSteps: number; repeats: number },
): Loop {
  const sliced = processor.printed(kernel, { ...shape, isSliced: true });
  const cost = sliced.cost * round.repeats;
  const rounds =
    Math.ceil(plane.limit / round.leastSteps) + Math.ceil(plane.overtime / round.leastSteps);
  return {
    load(isSliced, fixed) {
      const printed = isSliced ? sliced : processor.printed(kernel, { ...shape, isSliced });
      return processor.memory.kernels.load(printed, plane, fixed, printed.length + cost * rounds);
    },
    cost,
    rounds,
    kept: sliced.kept,
  };
}

function plainLoop(context: SamplerContext<DeviceProcessor>): Loop {
  const { processor, picture } = context;
  const { shape, plane } = planeOf(context, TOLERANCE.exact);
  const overflows = !escapesWithinFloats(picture.dynamics, stepOf(picture.dynamics));
  const round = { leastSteps: ROUND_STEPS, repeats: ROUND_STEPS };
  return loopOf(processor, gpuEscapeKernel, { shape: { ...shape, overflows }, plane }, round);
}

/** Runs slices until every orbit has ended. If few slices can be needed, it never waits for the device. */
async function runSlices(
  processor: DeviceProcessor,
  loop: Loop,
  common: Omit<Slice, keyof Resumption>,
  first: Resumption,
): Promise<void> {
  const { arena } = processor;
  let [slice, orbits] = [first, first.count * first.together];
  const lists = [arena.floats(orbits), arena.floats(orbits)];
  const fixed = { ...common, states: arena.floats(loop.kept * orbits), statePitch: orbits };
  const follow = loop.load(true, fixed);
  const listSurvivors = processor.load(survivorsKernel, undefined, fixed);
  let [done, blind] = [0, BLIND_SLICES.first];
  while (orbits > 0 && done < loop.rounds) {
    const rounds = affordableRounds(loop.cost, orbits);
    const counters = arena.floats(Math.min(blind, Math.ceil((loop.rounds - done) / rounds)));
    fill(counters, EMPTY_COUNTER);
    for (let n = 0; n < counters.length; n++, done += rounds) {
      const [next, nextCounter] = [lists.reverse()[0]!, counters.subarray(n, n + 1)];
      const { count, together, resumes, list, counter } = slice;
      follow(slice);
      listSurvivors({ count, together, resumes, list, counter, next, nextCounter });
      slice = { count: orbits, together: 1, resumes: 1, list: next, counter: nextCounter };
    }
    if (done >= loop.rounds) return;
    orbits = (await arena.read(asDoubles(slice.counter)))[0]! - EMPTY_COUNTER;
    slice = { ...slice, count: orbits };
    blind = Math.min(BLIND_SLICES.most, BLIND_SLICES.growth * blind);
  }
}

/** Uses perturbation if there is a reference. */
export function gpuSampler(
  processor: DeviceProcessor,
  picture: EscapePicture,
  size: Size,
  reference: BlaReference | undefined,
): Sampler {
  const { arena } = processor;
  const context = { processor, picture, size };
  const loop = reference
    ? loopOf(processor, gpuDeepKernel, gpuDeepPlaneOf(context, reference), DEEP_ROUND)
    : plainLoop(context);
  const allRounds = DISPATCH_OPERATIONS / loop.cost;
  const mostRounds = affordableRounds(loop.cost, 1);
  const bytes = Float32Array.BYTES_PER_ELEMENT * (loop.kept + channelCount(picture));
  const orbits = Math.min(TOGETHER.orbits, (TOGETHER.share * processor.memory.capacity) / bytes);
  return async ({ count, u, v, counter }, shifts, use) => {
    const most = Math.max(1, Math.floor(orbits / count));
    for (let first = 0; first < shifts.length; first += most) {
      await arena.scope(async () => {
        const some = shifts.slice(first, first + most);
        const [together, shiftPitch] = [some.length, count * channelCount(picture)];
        const channels = arena.doubles(together * shiftPitch);
        const field = { count, channels, channelPitch: count, counter };
        // The first slice reads neither `states` nor `list`, so `u` is passed as a placeholder.
        const common = {
          allRounds,
          mostRounds,
          channels,
          channelPitch: count,
          u,
          v,
          shiftCount: together,
          shiftPitch,
          states: u,
          statePitch: 0,
          shifts: arena.floatsOf(some.flat()),
        };
        const bound = counter ?? processor.memory.kernels.endless;
        const slice = { count, together, resumes: 0, list: u, counter: bound };
        // A deep orbit's bound on rounds is far above what it needs, so deep orbits always use the sliced
        // kernel.
        const isShort = !reference && loop.rounds <= affordableRounds(loop.cost, count * together);
        if (isShort) loop.load(false, common)(slice);
        else await runSlices(processor, loop, common, slice);
        some.forEach((_, n) => use({ ...field, channels: channels.subarray(n * shiftPitch) }));
      });
    }
  };
}
