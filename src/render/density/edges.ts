import type { Processor } from '../../kernel/backends/processor.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { BATCH_SAMPLES } from './batch.js';
import { DigitalNet, type NetPoint } from './digital-net.js';
import { mapOf, type Cell, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

const LEVELS = 9;
const SIDE = 2 ** LEVELS;

/** The escape count and cost at the center of each square of a grid over the first window. */
function sampleGrid(
  processor: Processor,
  picture: DensityPicture,
  size: Size,
): Record<'escapes' | 'costs', Float64Array> {
  const { re, im } = windowsOf(picture)[0]!;
  const tracer = new Tracer(processor, picture, size);
  const [across, up] = tracer.batch.coordinates as [Float64Array, Float64Array];
  const [escapes, costs] = [new Float64Array(SIDE * SIDE), new Float64Array(SIDE * SIDE)];
  for (let first = 0; first < escapes.length; first += BATCH_SAMPLES) {
    for (let n = 0; n < BATCH_SAMPLES; n++) {
      across[n] = re[0] + ((re[1] - re[0]) * (((first + n) % SIDE) + 0.5)) / SIDE;
      up[n] = im[0] + ((im[1] - im[0]) * (Math.floor((first + n) / SIDE) + 0.5)) / SIDE;
    }
    tracer.classify(BATCH_SAMPLES);
    escapes.set(tracer.escapes, first);
    costs.set(tracer.costs, first);
  }
  return { escapes, costs };
}

/** Only the squares where the set's mask changes within one square: its morphological gradient. */
export function edgeMap(processor: Processor, picture: DensityPicture, size: Size): SamplingMap {
  const { escapes, costs } = sampleGrid(processor, picture, size);
  // A set with no area, such as Julia dust, is outlined by its slowest escapes.
  const slowest = escapes.reduce((a, b) => Math.max(a, b));
  const clamp = (n: number): number => Math.min(SIDE - 1, Math.max(0, n));
  const inSet = (x: number, y: number): boolean =>
    escapes[clamp(y) * SIDE + clamp(x)]! >= slowest / 2;
  const onEdge = (x: number, y: number): boolean =>
    [-1, 0, 1].some((dy) => [-1, 0, 1].some((dx) => inSet(x + dx, y + dy) !== inSet(x, y)));

  const net = new DigitalNet(2 * windowsOf(picture).length, 2 * LEVELS);
  const cells: Cell[] = [];
  function visit(point: NetPoint, depth: number, x: number, y: number): void {
    if (depth === 2 * LEVELS) {
      if (onEdge(x, y)) cells.push({ point, depth, weight: 1, cost: costs[y * SIDE + x]! });
      return;
    }
    net.halves(point, depth).forEach((half, upper) => {
      if (depth % 2 === 0) visit(half, depth + 1, 2 * x + upper, y);
      else visit(half, depth + 1, x, 2 * y + upper);
    });
  }
  visit(net.origin, 0, 0, 0);
  return mapOf(net, cells, 2 * LEVELS);
}
