// The most steps of z² + c that this processor can do: the same arithmetic, with no test at all.
import { nativeCompilers } from '../dist/kernel/backends/native/compiler.js';
import { CpuProcessor } from '../dist/kernel/backends/cpu-processor.js';
import { race } from './measure.js';

const [STEPS, UNROLL] = [4e6, 4];

const kernel = {
  name: 'peak',
  signature: { c: 'f64', sums: 'f64' },
  interleave: (vectors) => vectors,
  build(k, { c, sums }) {
    const [re, im] = [c.load(k.int(0)), c.load(k.int(64))];
    const z = [k.variable(re), k.variable(im)];
    k.repeat(STEPS, UNROLL, () => {
      let [x, y] = z.map((part) => part.get());
      for (let n = 0; n < UNROLL; n++)
        [x, y] = [x.mul(x).sub(y.mul(y)).add(re), x.twice().mul(y).add(im)];
      z[0].set(x);
      z[1].set(y);
    });
    sums.store(k.int(0), z[0].get().add(z[1].get()));
  },
};

/** In steps a second, at the best number of interleaved vectors. */
export async function peakRate() {
  const [compiler] = nativeCompilers();
  const processor = new CpuProcessor(compiler);
  const arrays = { c: processor.arena.doubles(128).fill(0.1), sums: processor.arena.doubles(64) };
  const choices = [3, 4, 5, 6, 7, 8];
  const kernels = choices.map((vectors) => processor.load(kernel, vectors));
  const runs = await race(5, ...kernels.map((run) => () => run(arrays)));
  return Math.max(...runs.map(({ seconds }, n) => (STEPS * choices[n] * compiler.width) / seconds));
}
