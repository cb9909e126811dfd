/** WGSL leaves an overflow's result undefined, but the kernels rely on IEEE 754's. So each device is tested. */
import type { Kernel } from '../../language/builder.js';
import type { Processor } from '../processor.js';

const SIGNATURE = { count: 'int', huge: 'real', answers: 'f64' } as const;

const kernel: Kernel<typeof SIGNATURE> = {
  name: 'arithmetic',
  signature: SIGNATURE,
  build(k, { count, huge, answers }) {
    k.groups(count, ({ at }) => {
      const overflow = huge.mul(huge);
      const noNumber = overflow.sub(huge.mul(huge.twice()));
      const holds = overflow
        .atLeast(Infinity)
        .and(huge.less(Infinity))
        .andNot(noNumber.atMost(huge))
        .and(noNumber.clamp(0, 1).atLeast(1));
      answers.store(at, holds.keep(1));
    });
    return undefined;
  },
};

export function overflowsToInfinity(processor: Processor): Promise<boolean> {
  const { arena } = processor;
  return arena.scope(async () => {
    const answers = arena.doubles(1);
    processor.run(kernel, { count: 1, huge: 1e30, answers });
    return (await arena.read(answers))[0] === 1;
  });
}
