/**
 * Adaptive importance sampling: learns where samples are worth drawing.
 *
 * Noise for a given time is least when a cell is sampled as thickly as √(moment / cost), the moment
 * being the mean sum of its samples' squared hits. Pilot rounds estimate both, and split the cells
 * that draw the most. A small view is found by aiming first at a wide region around it, then at
 * ever narrower ones. The pilot's hits are thrown away, so the map costs time but adds no bias.
 */
import { WORD_BITS } from '../../kernel/loops/density/draw.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { toNumber } from '../../numeric/wide.js';
import { pixelSize } from '../../timeline/depth.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { BATCH_SAMPLES } from './batch.js';
import { DigitalNet, type NetPoint } from './digital-net.js';
import { draw, mapOf, volumeAt, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

/**
 * A pilot round scores orbit points within a radius of the view's center, its reach. That starts at
 * this, and halves each round.
 */
const WIDEST_REACH = 1;
const MAX_NARROWING_ROUNDS = 24;
/** The most steps that a round may cost. */
const ROUND_STEPS = 4e8;
/** Below this many samples the pilot shrinks with them, so that it never takes most of the time. */
const FULL_EFFORT_SAMPLES = 4e6;
/** With c and z0 both drawn, orbits that count are far rarer, so the pilot grows on to this effort. */
const EFFORT_IN_FOUR_AXES = 4;

/**
 * Found by trial. A wide view does best with large cells and many samples in each. A zoomed one
 * gets its hits from small cells, and must soon forget what it learned at a wider reach.
 */
const TUNING = {
  /** Pilot rounds after the reach has narrowed to the view. */
  rounds: { wide: 6, zoomed: 11 },
  /** Samples in a round, for each sampled axis. */
  samples: { wide: 40_000, zoomed: 80_000 },
  /** A cell is split until it expects fewer samples than this in a round. */
  cellSamples: { wide: 32, zoomed: 8 },
  /** An earlier estimate counts as this many samples, so that a few misses do not write a cell off. */
  priorSamples: { wide: 12, zoomed: 4 },
};
/** From this far in, the values for `zoomed` hold in full. */
const FULLY_ZOOMED_OCTAVES = 5;

/** One orbit's hits crowd into the same pixels: n of them square to about n·(1 + n·CROWDING). */
const CROWDING = 0.03;
const LONG_ORBIT = 40;
/** This share of the time is spread evenly, which bounds the weights and leaves no cell unseen. */
const EVEN_SHARE = 0.1;
/** A cell's moment is taken to be at least this share of its parent's, whatever the pilot missed. */
const KINSHIP = 0.12;
/** The range of the weights. The least is above 1 so that rounding them to integers costs little. */
const [LEAST_WEIGHT, GREATEST_WEIGHT] = [4, 2 ** 24];

/**
 * The longest orbits make most of the noise, but are too rare for a pilot to find. They lie among the
 * merely long ones, and outlast x steps with a chance that goes as 1/x. So each long orbit is given
 * the mean of that tail.
 */
function momentOf(score: number, iterations: number): number {
  if (score < LONG_ORBIT) return score * (1 + score * CROWDING);
  return LONG_ORBIT * (1 + iterations * CROWDING);
}

interface Estimate {
  readonly point: NetPoint;
  readonly depth: number;
  moment: number;
  cost: number;
  weight: number;
}

/** The cells' moments, each raised toward its ancestors'. The cells are a tree's leaves, in order. */
function creditedMoments(cells: readonly Estimate[]): number[] {
  interface Region {
    readonly moment: number;
    readonly halves: readonly Region[];
  }
  let next = 0;
  function gather(depth: number): Region {
    if (cells[next]!.depth === depth) return { moment: cells[next++]!.moment, halves: [] };
    const halves = [gather(depth + 1), gather(depth + 1)] as const;
    return { moment: (halves[0].moment + halves[1].moment) / 2, halves };
  }
  const moments: number[] = [];
  function credit({ moment, halves }: Region, least: number): void {
    const raised = Math.max(moment, least);
    if (halves.length === 0) moments.push(raised);
    for (const half of halves) credit(half, KINSHIP * raised);
  }
  credit(gather(0), 0);
  return moments;
}

function assignWeights(cells: readonly Estimate[]): void {
  const moments = creditedMoments(cells);
  let [time, evenTime, highest] = [0, 0, 0];
  cells.forEach(({ depth, cost }, n) => {
    time += volumeAt(depth) * Math.sqrt(moments[n]! * cost);
    evenTime += volumeAt(depth) * cost;
    highest = Math.max(highest, moments[n]! / cost);
  });
  const floor = (EVEN_SHARE * time) / evenTime || 1;
  const top = Math.min(Math.sqrt(highest) + floor, (floor * GREATEST_WEIGHT) / LEAST_WEIGHT);
  cells.forEach((cell, n) => {
    const thickness = Math.min(top, Math.sqrt(moments[n]! / cell.cost) + floor);
    cell.weight = Math.round((LEAST_WEIGHT * top) / thickness);
  });
}

/** Splits the cells whose volume / weight is above `largest`. */
function refine(net: DigitalNet, cells: readonly Estimate[], largest: number): Estimate[] {
  const finer: Estimate[] = [];
  function split(cell: Estimate): void {
    const { point, depth, moment, cost, weight } = cell;
    if (volumeAt(depth) / weight <= largest || depth >= WORD_BITS * net.axes) {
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
  trust: number,
): void {
  // Scores shrink with the reach, so the earlier estimates are scaled to this round's total.
  let [found, expected] = [0, 0];
  cells.forEach(({ weight, moment }, n) => {
    found += weight * moments[n]!;
    expected += weight * samples[n]! * moment;
  });
  const scale = found > 0 && expected > 0 ? found / expected : 1;
  cells.forEach((cell, n) => {
    cell.moment = (trust * scale * cell.moment + moments[n]!) / (trust + samples[n]!);
    cell.cost = (trust * cell.cost + costs[n]!) / (trust + samples[n]!);
  });
}

interface Pilot extends Record<'rounds' | 'cellSamples' | 'priorSamples', number> {
  /** The radius, in the plane, that the last rounds aim at. */
  readonly viewReach: number;
  /** The samples of a round, and the factor by which this picture has more or fewer. */
  readonly wanted: number;
  readonly effort: number;
}

/** `TUNING`, blended for how far the view is zoomed. */
function pilotFor(picture: DensityPicture, size: Size, axes: number): Pilot {
  const viewReach =
    1.1 *
    Math.sqrt(size.width * size.height) *
    2 ** Math.abs(picture.view.stretchAmount) *
    toNumber(pixelSize(picture.view, size));
  const octaves = Math.max(0, Math.log2(WIDEST_REACH / viewReach));
  const tuned = ({ wide, zoomed }: { wide: number; zoomed: number }): number =>
    wide + (zoomed - wide) * Math.min(1, octaves / FULLY_ZOOMED_OCTAVES);
  const rounds = Math.floor(tuned(TUNING.rounds) + Math.min(octaves, MAX_NARROWING_ROUNDS));
  const { draft, samples } = picture.sampling;
  const most = axes === 4 ? EFFORT_IN_FOUR_AXES : 1;
  const effort = Math.min(draft ? 0.125 : most, Math.max(1 / 16, samples / FULL_EFFORT_SAMPLES));
  const cellSamples = tuned(TUNING.cellSamples) * Math.max(1, effort);
  const wanted = tuned(TUNING.samples) * axes;
  const priorSamples = tuned(TUNING.priorSamples);
  return { viewReach, rounds, effort, wanted, cellSamples, priorSamples };
}

/** At full effort the map depends on neither the seed nor the number of samples. */
export function importanceMap(
  processor: Processor,
  picture: DensityPicture,
  size: Size,
): SamplingMap {
  const windows = windowsOf(picture);
  const net = new DigitalNet(2 * windows.length);
  const tracer = new Tracer(processor, picture, size);
  const scores = processor.arena.doubles(BATCH_SAMPLES);

  function trial(map: SamplingMap, round: number, count: number, reach: number): Findings {
    const zeros = (): Float64Array => new Float64Array(map.depths.length);
    const [samples, moments, costs] = [zeros(), zeros(), zeros()];
    // No scene's seed is this large, so the pilot's samples are not the picture's.
    const seed = 2 ** 53 - 1 - round;
    for (const drawn of draw(map, windows, seed, { from: 0, to: count }, tracer.batch)) {
      tracer.score(drawn, reach, scores);
      for (let n = 0; n < drawn; n++) {
        const cell = tracer.batch.cells[n]! | 0;
        samples[cell]!++;
        moments[cell]! += momentOf(scores[n]!, picture.dynamics.iterations);
        costs[cell]! += tracer.costs[n]!;
      }
    }
    return { samples, moments, costs };
  }

  const { viewReach, rounds, effort, wanted, cellSamples, priorSamples } = pilotFor(
    picture,
    size,
    net.axes,
  );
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
    cells = refine(net, cells, (cellSamples * map.mass) / count);
    const reach = Math.max(viewReach, WIDEST_REACH / 2 ** round);
    learn(
      cells,
      trial(mapOf(net, cells), round, count, reach),
      priorSamples / (round === 0 ? 4 : 1),
    );
    assignWeights(cells);
    map = mapOf(net, cells);
  }
  return map;
}
