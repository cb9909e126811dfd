/** The escape loop of a GPU, for orbits that floats can follow. */
import { kernel } from '../language/builder.js';
import { Bundle } from '../language/bundles.js';
import { Measurer, type Carried } from '../measures/measurer.js';
import type { State } from '../orbit.js';
import { MEASURING, PLANE, planeOrbits, type EscapeShape } from './plane.js';
import { traceRound, watched, type Watched } from './rounds.js';
import { followSlice, SLICE, type SliceShape } from './sliced.js';

export const gpuEscapeKernel = kernel({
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
