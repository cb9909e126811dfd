/** A frame of a denoised clip. Each picture's hits are made once, for all the frames that draw on them. */
import { Leases } from '../../cache/leases.js';
import { recent } from '../../cache/recent.js';
import type { Neighbor } from '../../color/density/temporal.js';
import { warpBetween } from '../../render/density/projection.js';
import type { DensityPicture, Frame } from '../../timeline/frame.js';
import { onlyDensityIn } from '../../timeline/kinds.js';
import { TAKES } from '../../timeline/neighbors.js';
import { colorsIn, recycle, type Rows } from '../jobs/rows.js';
import { deviceFor, type Hits, type Order, type SharedDensities } from '../jobs/runner.js';
import { develop } from './develop.js';
import { expose } from './expose.js';
import { uncolored } from './exposure.js';

const SURVEYS_KEPT = 4;

export const sharedDensities = (): SharedDensities => ({
  surveys: recent(SURVEYS_KEPT),
  films: new Leases(TAKES, ({ film }) => recycle(film)),
});

const causesOf = (frame: Frame): unknown[] => [
  'film',
  uncolored(onlyDensityIn(frame)!),
  frame.size,
  frame.surveyed && uncolored(frame.surveyed),
];

/** Slow ones are saved, so that a resumed clip need not make the frames before its first again. */
function hitsOf(frame: Frame, order: Order): Promise<Hits> {
  const picture = onlyDensityIn(frame)!;
  const { saver, runner } = order;
  const make = (): Promise<Hits> =>
    expose(picture, frame, { ...order, needs: colorsIn(order.needs) }, true);
  if (!saver || saver.still || deviceFor(runner, picture, frame.size)) return make();
  return saver.setUp(causesOf(frame), make, { spare: true });
}

export async function renderAmongNeighbors(
  picture: DensityPicture,
  frame: Frame,
  order: Order,
): Promise<Rows> {
  const [{ size }, { films }] = [frame, order.densities!];
  const pairs = frame.neighbors!;
  const frames = [
    ...pairs.map(([before]) => before).reverse(),
    frame,
    ...pairs.map(([, after]) => after),
  ];
  const keys = frames.map((one) => JSON.stringify(causesOf(one)));
  order.saver?.retire(causesOf(frames[0]!));
  // The frame's progress is that of the hits that it is the first to want.
  const made = keys.filter((key) => !films.has(key)).length;
  let done = 0;
  function advance(share: number, detail?: string): void {
    done += share / made;
    order.advance(share / made, detail);
  }
  const held = frames.map((one, n) =>
    films.hold(keys[n]!, () => hitsOf(one, { ...order, advance })),
  );
  try {
    const all = await Promise.all(held);
    const own = all[pairs.length]!;
    function neighborOf(other: Frame): Neighbor {
      const { film, scale } = all[frames.indexOf(other)]!;
      const warp = warpBetween(picture.view, onlyDensityIn(other)!.view, size);
      return { hits: film, scale: scale / own.scale, warp };
    }
    const neighbors = pairs.map(
      ([before, after]) => [neighborOf(before), neighborOf(after)] as const,
    );
    const { film: hits, heaviest } = own;
    const colors = await develop({ picture, size, hits, heaviest, neighbors }, order);
    order.advance(1 - done);
    if (!order.needs.includes('numbers')) return colors;
    const { film, numbers } = await expose(picture, frame, { ...order, advance: () => undefined });
    recycle(film);
    return { ...colors, numbers: numbers! };
  } finally {
    for (const key of keys) films.release(key);
  }
}
