/** A frame of a denoised clip. Each picture's hits are made once, for all the frames that draw on them. */
import type { Neighbor } from '../../density/color/temporal.js';
import { TAKES, type DensityPicture } from '../../density/picture.js';
import { warpBetween } from '../../density/plot/projection.js';
import type { Frame } from '../../timeline/frame.js';
import { onlyDensityIn } from '../../timeline/kinds.js';
import { nodeOf, type NodeKind } from '../graph/node.js';
import { colorsIn, recycle, type FrameBuffer } from '../jobs/frame-buffer.js';
import { deviceFor, type Hits, type RenderContext } from '../jobs/runner.js';
import { develop } from './develop.js';
import { expose } from './expose.js';
import { uncolored } from './exposure.js';

const HITS: NodeKind<Frame, Hits, RenderContext> = {
  name: 'hits',
  identity: (frame) => [
    uncolored(onlyDensityIn(frame)!),
    frame.size,
    frame.surveyed && uncolored(frame.surveyed),
  ],
  kept: TAKES,
  // Slow hits are saved, so that a resumed clip need not recompute the neighbors before its first frame.
  saving: (frame, { saver, runner }) =>
    saver!.still || deviceFor(runner, onlyDensityIn(frame)!, frame.size)
      ? undefined
      : { spare: true },
  compute: (frame, context) =>
    expose(onlyDensityIn(frame)!, frame, { ...context, needs: colorsIn(context.needs) }, true),
  free: ({ film }) => recycle(film),
};

export async function renderAmongNeighbors(
  picture: DensityPicture,
  frame: Frame,
  context: RenderContext,
): Promise<FrameBuffer> {
  const { size } = frame;
  const { evaluator } = context;
  const pairs = frame.neighbors!;
  const frames = [
    ...pairs.map(([before]) => before).reverse(),
    frame,
    ...pairs.map(([, after]) => after),
  ];
  const nodes = frames.map((one) => nodeOf(HITS, one));
  context.saver?.retire(nodes[0]!.key);
  // The frame's progress counts only the hits that no earlier frame has asked for.
  const made = nodes.filter((node) => !evaluator.has(node)).length;
  let done = 0;
  function advance(share: number, detail?: string): void {
    done += share / made;
    context.advance(share / made, detail);
  }
  const colors = await evaluator.use(nodes, { ...context, advance }, (all) => {
    const own = all[pairs.length]!;
    function neighborOf(other: Frame): Neighbor {
      const { film, scale } = all[frames.indexOf(other)]!;
      const warp = warpBetween(picture.view, onlyDensityIn(other)!.view, size);
      return { hits: film, scale: scale / own.scale, warp };
    }
    const neighbors = pairs.map(
      ([before, after]) => [neighborOf(before), neighborOf(after)] as const,
    );
    return develop({ picture, size, hits: own.film, heaviest: own.heaviest, neighbors }, context);
  });
  context.advance(1 - done);
  if (!context.needs.includes('numbers')) return colors;
  const { film, numbers } = await expose(picture, frame, { ...context, advance: () => undefined });
  recycle(film);
  return { ...colors, numbers: numbers! };
}
