/** WGSL leaves an overflow's result undefined, but the kernels rely on IEEE 754's. So each device is tested. */
import { kernel } from '../../language/builder.js';
import type { Processor } from '../processor.js';

const arithmeticKernel = kernel({
  name: 'arithmetic',
  signature: { count: 'int', huge: 'real', answers: 'f64' },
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
  },
});

export function overflowsToInfinity(processor: Processor): Promise<boolean> {
  const { arena } = processor;
  return arena.scope(async () => {
    const answers = arena.doubles(1);
    processor.run(arithmeticKernel, { count: 1, huge: 1e30, answers });
    return (await arena.read(answers))[0] === 1;
  });
}
