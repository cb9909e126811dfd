/** The measures' summary of the points that each leap skips, which are all but its first. */
import { times } from '../../../formula/complex-algebra.js';
import { kernel } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/structures.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { Measurer } from '../../../kernel/measures/measurer.js';
import { plainStep, type Point } from '../../../kernel/orbit.js';
import { putSummary, summaryAt } from '../offsets.js';
import { scaleBy } from '../scaled.js';
import { LEAP, lengthOf, MOST_BLOCK_STEPS, STAGED_BLOCK } from './blocks.js';
import { STAGED_PLANE, type StagedShape } from './handover.js';

/** `count` is the number of blocks before the orbit's last point. */
export const stagedSummariesKernel = kernel({
  name: 'stagedSummaries',
  signature: { ...STAGED_PLANE, count: 'int' },
  build(k, plane, shape: StagedShape) {
    const { blocks, leaps, summaries, count } = plane;
    const measurer = new Measurer(k, shape.measures, plane.settings);
    const c = { re: plane.fixedRe, im: plane.fixedIm };
    const step = plainStep(k, shape.step, plane.inputs);
    const ofBlock = (block: Vec, name: keyof typeof STAGED_BLOCK): Vec =>
      blocks.gather(block.mul(lengthOf(STAGED_BLOCK)), STAGED_BLOCK[name]);
    const ofLeap = (leap: Vec, name: keyof typeof LEAP): Vec =>
      leaps.gather(leap.mul(lengthOf(LEAP)), LEAP[name]);
    const pointOf = (block: Vec): Point =>
      times(
        { re: ofBlock(block, 're'), im: ofBlock(block, 'im') },
        scaleBy(ofBlock(block, 'exponent')),
      );

    // A block's first leap is the block itself. Spare lanes repeat block 0.
    k.groups(count, ({ index, exists }) => {
      const block = exists.keep(index);
      const [z, summary] = [new Bundle(k, pointOf(block)), new Bundle(k, measurer.start())];
      const steps = ofBlock(block, 'steps');
      k.repeat(MOST_BLOCK_STEPS - 1, 1, (taken) => {
        z.set(step(z.get(), c));
        summary.set(
          measurer.step(summary.get(), { z: z.get(), c }),
          taken.add(1).spread().less(steps),
        );
      });
      putSummary(summaries, measurer, ofBlock(block, 'first'), summary.get());
    });

    /** The longest leap from a block that does not pass `end`. */
    function longestTo(block: Vec, end: Vec): Vec {
      const leap = k.variable(ofBlock(block, 'first').add(ofBlock(block, 'leaps')).sub(1));
      k.loop((proceedIf) => {
        proceedIf(ofLeap(leap.get(), 'next').above(end).any());
        leap.set(leap.get().sub(1));
      });
      return leap.get();
    }

    // Each longer leap is the previous leap plus leaps from later blocks, so the blocks go backward.
    k.repeat(count, 1, (done) => {
      const block = count.sub(done).sub(1).spread();
      k.repeat(ofBlock(block, 'leaps').toInt().sub(1), 1, (before: Int) => {
        const shorter = ofBlock(block, 'first').add(before.spread());
        const [at, end] = [k.variable(ofLeap(shorter, 'next')), ofLeap(shorter.add(1), 'next')];
        const summary = new Bundle(k, summaryAt(summaries, measurer, shorter));
        k.loop((proceedIf) => {
          proceedIf(at.get().less(end).any());
          const part = longestTo(at.get(), end);
          const earlier = measurer.step(summary.get(), { z: pointOf(at.get()), c });
          const later = summaryAt(summaries, measurer, part);
          summary.set(measurer.join(earlier, later, ofLeap(part, 'steps').sub(1)));
          at.set(ofLeap(part, 'next'));
        });
        putSummary(summaries, measurer, shorter.add(1), summary.get());
      });
    });
  },
});
