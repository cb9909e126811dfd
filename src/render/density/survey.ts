import type { Processor } from '../../kernel/backends/processor.js';
import type { DensityPicture, Sampling, Size } from '../../timeline/frame.js';
import { DigitalNet } from './digital-net.js';
import { edgeMap } from './edges.js';
import { importanceMap } from './importance.js';
import { draw, mapOf, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

type Survey = (processor: Processor, picture: DensityPicture, size: Size) => SamplingMap;

const COST_SAMPLES = 1024;

const uniformMap: Survey = (processor, picture, size) => {
  const windows = windowsOf(picture);
  const net = new DigitalNet(2 * windows.length);
  const map = mapOf(net, [{ point: net.origin, depth: 0, weight: 1, cost: 1 }]);
  const tracer = new Tracer(processor, picture, size);
  for (const count of draw(map, windows, 0, { from: 0, to: COST_SAMPLES }, tracer.batch))
    tracer.classify(count);
  return {
    ...map,
    cost: tracer.costs.subarray(0, COST_SAMPLES).reduce((a, b) => a + b) / COST_SAMPLES,
  };
};

const STRATEGIES: Record<Sampling['strategy'], Survey> = {
  importance: importanceMap,
  uniform: uniformMap,
  edges: edgeMap,
};

/** The sampling map that the picture's strategy gives: where samples are drawn, and how densely. */
export const survey: Survey = (processor, picture, size) =>
  STRATEGIES[picture.sampling.strategy](processor, picture, size);
