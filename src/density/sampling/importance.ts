/**
 * Adaptive importance sampling: learns where samples are worth drawing.
 *
 * Pilot rounds estimate each cell's noise and cost, and split the cells
 * that draw the most. A small view is found by aiming first at a wide region around it, then at
 * ever narrower ones. The pilot's hits are thrown away, so the map costs time but adds no bias.
 */
import type { Processor } from '../../kernel/backends/processor.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { pixelSize } from '../../picture/depth.js';
import type { DensityPicture } from '../picture.js';
import { windowsOf } from '../plot/projection.js';
import { Tracer } from '../plot/tracer.js';
import { assignWeights, fireflyWeight, learn, refine, wholeCube } from './cells.js';
import { DigitalNet } from './digital-net.js';
import { mapOf, type SamplingMap } from './sampling-map.js';

/**
 * A pilot round scores the orbit points within some radius of the view's center, called its reach. The reach
 * starts at this value, and halves each round.
 */
const WIDEST_REACH = 1;
const MAX_NARROWING_ROUNDS = 24;
/** The most steps that a round may cost. */
const ROUND_STEPS = 4e8;
/** Below this many samples the pilot shrinks with them, so that it never takes most of the time. */
const FULL_EFFORT_SAMPLES = 1e6;
/** When both c and z0 are sampled, useful orbits are far rarer, so the pilot's effort may grow to this. */
const EFFORT_IN_FOUR_AXES = 4;

/**
 * Found by trial. A wide view does best with large cells and many samples in each. A zoomed one
 * gets its hits from small cells, which a few large rounds find better than many small ones.
 */
const TUNING = {
  /** Pilot rounds after the reach has narrowed to the view. */
  rounds: { wide: 10, zoomed: 5 },
  /** Samples in a round, for each sampled axis. */
  samples: { wide: 40_000, zoomed: 160_000 },
  /** A cell is split until it expects fewer samples than this in a round. */
  cellSamples: { wide: 16, zoomed: 7 },
  /** An earlier estimate counts as this many samples, so that a few misses do not write a cell off. */
  priorSamples: { wide: 5, zoomed: 4.5 },
};
/** From this many octaves of zoom on, the values for `zoomed` apply in full. */
const FULLY_ZOOMED_OCTAVES = 5;

/** Each round's share of the samples, last round first. Early rounds only guide later ones, so need fewer. */
const ROUND_SHARES = [1, 0.77, 0.6, 0.45, 0.35, 0.3];
/**
 * The tally's `chance` in a wide view. Cells whose orbits are too short to count then still attract samples,
 * which find the useful orbits nearby. So no cell beside a useful one keeps so great a weight that a single
 * orbit mottles the picture.
 */
const CHANCE = 0.01;

interface Pilot extends Record<'rounds' | 'cellSamples' | 'priorSamples', number> {
  /** The radius, in the plane, that the last rounds aim at. */
  readonly viewReach: number;
  /** The samples in a round at full effort, and the factor by which this picture scales them. */
  readonly wanted: number;
  readonly effort: number;
}

/** `TUNING`, blended for how far the view is zoomed. */
function pilotFor(picture: DensityPicture, size: Size, axes: number): Pilot {
  const viewReach =
    1.1 *
    Math.sqrt(size.width * size.height) *
    pow(2, Math.abs(picture.view.stretchAmount)) *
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
  const net = DigitalNet.of(2 * windowsOf(picture).length);
  const tracer = new Tracer(processor, picture, size);
  const pilot = pilotFor(picture, size, net.axes);
  const { viewReach, rounds, effort, wanted, cellSamples, priorSamples } = pilot;
  let cells = wholeCube(net, picture.dynamics.iterations / 10 + 30);
  let map = mapOf(net, cells);

  function* scored(round: number, count: number, reach: number): Generator<number> {
    // No scene's seed is this large, so the pilot's samples are not the picture's.
    const seed = 2 ** 53 - 1 - round;
    for (const drawn of tracer.draw(mapOf(net, cells), seed, { from: 0, to: count })) {
      tracer.score(drawn, reach);
      yield drawn;
    }
  }

  for (let round = 0; round < rounds; round++) {
    const share = ROUND_SHARES[Math.min(rounds - round, ROUND_SHARES.length) - 1]!;
    const count = Math.max(
      256,
      Math.round(effort * share * Math.min(wanted, ROUND_STEPS / map.cost)),
    );
    const reach = Math.max(viewReach, WIDEST_REACH / pow(2, round));
    const area = Math.min(1, reach * reach);
    cells = refine(net, cells, (cellSamples * map.mass) / count);
    const batches = scored(round, count, reach);
    const tallies = tracer.tally(batches, cells.depths.length, CHANCE * area * area);
    learn(cells, tallies, priorSamples / (round === 0 ? 4 : 1));
    assignWeights(cells);
    map = mapOf(net, cells);
  }
  return { ...map, firefly: Math.min(map.heaviest, fireflyWeight(cells)) };
}
