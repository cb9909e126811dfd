import type { Processor } from '../../kernel/backends/processor.js';
import type { Size } from '../../numeric/size.js';
import { TALLY } from '../kernels/tally.js';
import type { DensityPicture, Sampling } from '../picture.js';
import { wholeCube } from './cells.js';
import { DigitalNet } from './digital-net.js';
import { edgeMap } from './edges.js';
import { importanceMap } from './importance.js';
import { mapOf, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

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
