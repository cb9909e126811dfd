/** Makes a picture's sampling map, by the strategy that its scene names. */
import type { Processor } from '../../kernel/backends/processor.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../numeric/size.js';
import type { DensityPicture, Sampling } from '../picture.js';
import { windowsOf } from '../plot/projection.js';
import { BATCH_SAMPLES, Tracer } from '../plot/tracer.js';
import { wholeCube } from './cells.js';
import { DigitalNet, type NetPoint } from './digital-net.js';
import { importanceMap } from './importance.js';
import { mapOf, type SamplingMap } from './sampling-map.js';
import { TALLY } from './tally.js';

const LEVELS = 9;
const SIDE = pow(2, LEVELS);

/** The escape count and cost at the center of each square of a grid over the first window. */
function sampleGrid(
  processor: Processor,
  picture: DensityPicture,
  size: Size,
): Record<'escapes' | 'costs', Float64Array> {
  const { re, im } = windowsOf(picture)[0]!;
  const tracer = new Tracer(processor, picture, size);
  const [across, up] = tracer.batch.axes as [Float64Array, Float64Array];
  tracer.batch.cells.set(Array.from({ length: BATCH_SAMPLES }, (_, n) => n));
  const [escapes, costs] = [new Float64Array(SIDE * SIDE), new Float64Array(SIDE * SIDE)];
  for (let first = 0; first < escapes.length; first += BATCH_SAMPLES) {
    for (let n = 0; n < BATCH_SAMPLES; n++) {
      across[n] = re[0] + ((re[1] - re[0]) * (((first + n) % SIDE) + 0.5)) / SIDE;
      up[n] = im[0] + ((im[1] - im[0]) * (Math.floor((first + n) / SIDE) + 0.5)) / SIDE;
    }
    tracer.classify(BATCH_SAMPLES);
    const tallies = tracer.tally([BATCH_SAMPLES], BATCH_SAMPLES);
    escapes.set(tracer.batch.escapes, first);
    for (let n = 0; n < BATCH_SAMPLES; n++)
      costs[first + n] = tallies[TALLY.length * n + TALLY.cost]!;
  }
  return { escapes, costs };
}

/** Samples only the squares within one square of the set's edge: the morphological gradient of its mask. */
function edgeMap(processor: Processor, picture: DensityPicture, size: Size): SamplingMap {
  const { escapes, costs } = sampleGrid(processor, picture, size);
  // A set with no area, such as Julia dust, is outlined by its slowest escapes.
  const slowest = escapes.reduce((a, b) => Math.max(a, b));
  const clamp = (n: number): number => Math.min(SIDE - 1, Math.max(0, n));
  const inSet = (x: number, y: number): boolean =>
    escapes[clamp(y) * SIDE + clamp(x)]! >= slowest / 2;
  const onEdge = (x: number, y: number): boolean =>
    [-1, 0, 1].some((dy) => [-1, 0, 1].some((dx) => inSet(x + dx, y + dy) !== inSet(x, y)));

  const net = DigitalNet.of(2 * windowsOf(picture).length, 2 * LEVELS);
  const cells: { point: NetPoint; cost: number }[] = [];
  function visit(point: NetPoint, depth: number, x: number, y: number): void {
    if (depth === 2 * LEVELS) {
      if (onEdge(x, y)) cells.push({ point, cost: costs[y * SIDE + x]! });
      return;
    }
    net.halves(point, depth).forEach((half, upper) => {
      if (depth % 2 === 0) visit(half, depth + 1, 2 * x + upper, y);
      else visit(half, depth + 1, x, 2 * y + upper);
    });
  }
  visit(net.origin, 0, 0, 0);
  return mapOf(net, {
    points: Int32Array.from(cells.flatMap(({ point }) => point)),
    depths: new Uint8Array(cells.length).fill(2 * LEVELS),
    weights: new Float64Array(cells.length).fill(1),
    costs: Float64Array.from(cells, ({ cost }) => cost),
  });
}

type Survey = (processor: Processor, picture: DensityPicture, size: Size) => SamplingMap;

const COST_SAMPLES = 1024;

const uniformMap: Survey = (processor, picture, size) => {
  const net = DigitalNet.of(2 * windowsOf(picture).length);
  const map = mapOf(net, wholeCube(net, 1));
  const tracer = new Tracer(processor, picture, size);
  const tally = tracer.tally(tracer.draw(map, 0, { from: 0, to: COST_SAMPLES }), 1);
  return { ...map, cost: tally[TALLY.cost]! / tally[TALLY.samples]! };
};

const STRATEGIES: Record<Sampling['strategy'], Survey> = {
  importance: importanceMap,
  uniform: uniformMap,
  edges: edgeMap,
};

/** The sampling map that the picture's strategy gives: where samples are drawn, and how densely. */
export const survey: Survey = (processor, picture, size) =>
  STRATEGIES[picture.sampling.strategy](processor, picture, size);
