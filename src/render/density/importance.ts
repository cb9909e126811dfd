/**
 * Learns where samples are worth drawing.
 *
 * Noise for a given time is least when a cell is sampled as thickly as √(moment / cost), the moment
 * being the mean sum of its samples' squared hits. Pilot rounds estimate both, and split the cells
 * that draw the most. A small view is found by aiming first at a wide region around it, then at
 * ever narrower ones. The pilot's hits are thrown away, so the map costs time but adds no bias.
 */
import type { Processor } from '../../kernel/processor.js';
import { toNumber } from '../../numeric/wide.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { pixelSize } from '../camera.js';
import { BATCH_SAMPLES } from './batch.js';
import { Net, WORD_BITS, type NetPoint } from './net.js';
import { draw, mapOf, volumeAt, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

/** The reach of the first round, and how many rounds are run once it has shrunk to the view's. */
const WIDEST_REACH = 1;
const SETTLING_ROUNDS = 6;
const MAX_NARROWING_ROUNDS = 24;
/** A round's samples for each axis, on the whole set; and the most steps that it may cost. */
const ROUND_SAMPLES = 20_000;
const ROUND_STEPS = 4e8;
/** A cell is split until it expects fewer samples than this in a round. */
const CELL_SAMPLES = 16;
/** An earlier estimate counts as this many samples, so that a few misses do not write a cell off. */
const PRIOR_SAMPLES = 6;
/** One orbit's hits crowd into the same pixels: n of them square to about n·(1 + n·CROWDING). */
const CROWDING = 0.03;
/** This share of the time is spread evenly, which bounds the weights and leaves no cell unseen. */
const EVEN_SHARE = 0.1;
/** The range of the weights. The least is above 1 so that whole numbers are fine enough. */
const [LEAST_WEIGHT, GREATEST_WEIGHT] = [4, 2 ** 24];

interface Estimate {
  readonly point: NetPoint;
  readonly depth: number;
  moment: number;
  cost: number;
  weight: number;
}

function assignWeights(cells: readonly Estimate[]): void {
  let [time, evenTime, highest] = [0, 0, 0];
  for (const { depth, moment, cost } of cells) {
    time += volumeAt(depth) * Math.sqrt(moment * cost);
    evenTime += volumeAt(depth) * cost;
    highest = Math.max(highest, moment / cost);
  }
  const floor = (EVEN_SHARE * time) / evenTime || 1;
  const top = Math.min(Math.sqrt(highest) + floor, (floor * GREATEST_WEIGHT) / LEAST_WEIGHT);
  for (const cell of cells) {
    const thickness = Math.min(top, Math.sqrt(cell.moment / cell.cost) + floor);
    cell.weight = Math.round((LEAST_WEIGHT * top) / thickness);
  }
}

/** `thickness` is the samples that the whole cube would get at weight 1. */
function refine(net: Net, cells: readonly Estimate[], thickness: number): Estimate[] {
  const finer: Estimate[] = [];
  function split(cell: Estimate): void {
    const { point, depth, moment, cost, weight } = cell;
    if ((thickness * volumeAt(depth)) / weight < CELL_SAMPLES || depth >= WORD_BITS * net.axes) {
      finer.push(cell);
      return;
    }
    for (const half of net.halves(point, depth))
      split({ point: half, depth: depth + 1, moment, cost, weight });
  }
  cells.forEach(split);
  return finer;
}

/** A round's sums, by cell. */
interface Findings {
  readonly samples: Float64Array;
  readonly moments: Float64Array;
  readonly costs: Float64Array;
}

function learn(
  cells: readonly Estimate[],
  { samples, moments, costs }: Findings,
  isFirst: boolean,
): void {
  // Scores shrink with the reach, so the earlier estimates are scaled to this round's total.
  let [found, expected] = [0, 0];
  cells.forEach(({ weight, moment }, n) => {
    found += weight * moments[n]!;
    expected += weight * samples[n]! * moment;
  });
  const scale = found > 0 && expected > 0 ? found / expected : 1;
  cells.forEach((cell, n) => {
    const trust = isFirst ? PRIOR_SAMPLES / 4 : PRIOR_SAMPLES;
    cell.moment = (trust * scale * cell.moment + moments[n]!) / (trust + samples[n]!);
    cell.cost = (trust * cell.cost + costs[n]!) / (trust + samples[n]!);
  });
}

/** It does not depend on the number of samples or the seed, so more samples add to the same picture. */
export function importanceMap(
  processor: Processor,
  picture: DensityPicture,
  size: Size,
): SamplingMap {
  const windows = windowsOf(picture);
  const net = new Net(2 * windows.length);
  const tracer = new Tracer(processor, picture, size);
  const scores = processor.arena.doubles(BATCH_SAMPLES);

  function survey(map: SamplingMap, round: number, count: number, reach: number): Findings {
    const zeros = (): Float64Array => new Float64Array(map.depths.length);
    const [samples, moments, costs] = [zeros(), zeros(), zeros()];
    // No scene's seed is this large.
    for (const drawn of draw(
      map,
      windows,
      2 ** 53 - 1 - round,
      { from: 0, to: count },
      tracer.batch,
    )) {
      tracer.score(drawn, reach, scores);
      for (let n = 0; n < drawn; n++) {
        const cell = tracer.batch.cells[n]! | 0;
        samples[cell]!++;
        moments[cell]! += scores[n]! * (1 + scores[n]! * CROWDING);
        costs[cell]! += tracer.costs[n]!;
      }
    }
    return { samples, moments, costs };
  }

  const viewReach =
    0.7 * Math.sqrt(size.width * size.height) * toNumber(pixelSize(picture.view, size));
  const octaves = Math.max(0, Math.log2(WIDEST_REACH / viewReach));
  const rounds = SETTLING_ROUNDS + Math.min(Math.floor(octaves), MAX_NARROWING_ROUNDS);
  const effort = picture.sampling.draft ? 0.25 : 1;
  const wanted = ROUND_SAMPLES * net.axes * (1 + Math.min(octaves, 10) / 2);

  let cells: Estimate[] = [
    {
      point: net.origin,
      depth: 0,
      moment: 1,
      cost: picture.dynamics.iterations / 10 + 30,
      weight: 1,
    },
  ];
  let map = mapOf(net, cells);
  for (let round = 0; round < rounds; round++) {
    const count = Math.max(256, Math.round(effort * Math.min(wanted, ROUND_STEPS / map.cost)));
    cells = refine(net, cells, count / map.mass);
    const reach = Math.max(viewReach, WIDEST_REACH / 2 ** round);
    learn(cells, survey(mapOf(net, cells), round, count, reach), round === 0);
    assignWeights(cells);
    map = mapOf(net, cells);
  }
  return map;
}
