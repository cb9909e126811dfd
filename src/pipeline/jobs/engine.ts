/** Does the work of each kind of job. */
import { developer } from '../../color/density/develop.js';
import { painter } from '../../color/paint.js';
import { copyInto } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { iterateExactly, type StepListener } from '../../render/deep/exact-orbit.js';
import { referenceFrom } from '../../render/deep/reference.js';
import { deepSampler, loadReference } from '../../render/deep/sampler.js';
import { cpuPlotter, plotRange, type Plotter } from '../../render/density/plotter.js';
import { survey } from '../../render/density/survey.js';
import { takeCensus } from '../../render/escape/census.js';
import { withCycles } from '../../render/escape/cycles.js';
import { countsOnly, TOLERANCE } from '../../render/escape/measuring.js';
import { mirrorOf, paintTile, tilesGivenBy } from '../../render/escape/mirror.js';
import { escapeNumbers } from '../../render/escape/numbers.js';
import { cpuSampler } from '../../render/escape/patches.js';
import { orbitPrecision } from '../../render/escape/precision.js';
import type { Sampler } from '../../render/escape/sampler.js';
import type { Canvas } from '../../render/escape/supersampling.js';
import { cellsLength, sampleBand } from '../../render/strip/band.js';
import type { BandShape } from '../../render/strip/geometry.js';
import { cellSampler } from '../../render/strip/slopes.js';
import { bandPainter, paintBand } from '../../render/strip/texture.js';
import { pixelCenters, tilesOf } from '../../render/tile.js';
import { needsPerturbation, shorterSide } from '../../timeline/depth.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { resample } from '../zoom/resample.js';
import { encoded, encodedFrame, finish } from './finish.js';
import type { EscapeWork, Job, JobResult, Kind } from './job.js';
import { blankRows, colorsIn, paste } from './rows.js';

/** What a thread renders with. Orbits may be a GPU's work; all else is the processor's. */
export interface Engine {
  readonly processor: Processor;
  /** A CPU's is in floats where those resolve the picture, unless it must be `exact`. */
  sampler(subject: EscapeWork, exact?: 'exact'): Sampler;
  /** Whether the sampler is a GPU's. */
  readonly isGpu?: boolean;
  plotter(picture: DensityPicture, size: Size): Plotter;
  /** Tells of a long job's progress. */
  readonly onSteps: StepListener;
}

export function cpuEngine(processor: Processor, onSteps: StepListener = () => undefined): Engine {
  return {
    processor,
    onSteps,
    sampler({ picture, size, reference }, exact) {
      const tolerance = TOLERANCE[exact ?? 'color'];
      if (reference && needsPerturbation(picture, size))
        return deepSampler(processor, picture, size, reference, tolerance);
      const precision = exact ? 'double' : orbitPrecision(picture, size);
      return cpuSampler(processor, picture, size, precision, tolerance);
    },
    plotter: (picture, size) => cpuPlotter(processor, picture, size),
  };
}

const samplerFor = (engine: Engine, job: EscapeWork, exact?: 'exact'): Sampler =>
  withCycles(engine.processor, job, engine.sampler(job, exact));

function canvasOf(engine: Engine, job: EscapeWork): Omit<Canvas, 'painter'> {
  return { processor: engine.processor, size: job.size, sample: samplerFor(engine, job) };
}

function bandCanvasOf(engine: Engine, job: EscapeWork, shape: BandShape): Omit<Canvas, 'painter'> {
  // A GPU's counts are too coarse to take differences of.
  if (engine.isGpu) return canvasOf(engine, job);
  const { processor } = engine;
  const sample = cellSampler(processor, job.picture, shape, (picture) =>
    samplerFor(engine, { ...job, picture }),
  );
  return { processor, size: job.size, sample };
}

const HANDLERS: {
  [K in Kind]: (engine: Engine, job: Job<K>) => JobResult<K> | Promise<JobResult<K>>;
} = {
  async tile(engine, job) {
    const { picture, size, antialias, tile, needs } = job;
    const { processor } = engine;
    const tiles = tilesGivenBy(picture, size, tile);
    const pixels = tile.rows * size.width;
    const rows = blankRows(tiles.length * pixels, needs);
    for (const [n, part] of needs.includes('numbers') ? tiles.entries() : []) {
      const centers = pixelCenters(processor, size, { ...part, columns: size.width });
      const numbers = await escapeNumbers(
        processor,
        samplerFor(engine, job, 'exact'),
        centers,
        picture,
      );
      paste(rows, n * pixels, { numbers });
    }
    if (colorsIn(needs).length === 0) return rows;
    const mirror = mirrorOf(picture);
    const canvas = {
      ...canvasOf(engine, job),
      painter: painter(processor, picture, shorterSide(size), mirror),
    };
    for (const [n, image] of (await paintTile(canvas, tile, antialias, mirror)).entries()) {
      const place = { columns: size.width, top: tiles[n]!.top };
      paste(rows, n * pixels, encoded(processor, image, place, needs));
    }
    return rows;
  },

  census(engine, job) {
    const sample = engine.sampler({ ...job, picture: countsOnly(job.picture) });
    return takeCensus(engine.processor.arena, sample, job.size, job.points, job.shift);
  },

  exactOrbit: ({ onSteps }, job) => iterateExactly(job, onSteps, job.from, job.seconds),

  reference: ({ processor, onSteps }, job) =>
    referenceFrom(processor, job, iterateExactly(job, onSteps, job.from)),

  async band(engine, job) {
    const { picture, shape, arc } = job;
    const all = job.into ?? new Float32Array(cellsLength(shape, arc.count));
    await sampleBand(bandCanvasOf(engine, job, shape), picture, shape, arc, ({ first }, cells) =>
      copyInto(all.subarray(cellsLength(shape, first - arc.first)), cells),
    );
    return { cells: all };
  },

  async paint(engine, { bands, heap }) {
    const processor = engine.processor.onHeap(heap);
    for (const band of bands)
      await processor.arena.scope(() => paintBand(processor, band, band.cells));
    return {};
  },

  async texture(engine, { painting, heap, ...job }) {
    const { shape } = painting;
    const onHeap = engine.processor.onHeap(heap);
    const paint = bandPainter(onHeap, painting);
    // A GPU's sampler has its own arena, from which the cells must be copied.
    const room = engine.isGpu && onHeap.arena.floats(cellsLength(shape, shape.block));
    await sampleBand(
      bandCanvasOf(room ? engine : cpuEngine(onHeap), job, shape),
      job.picture,
      shape,
      { first: 0, count: shape.sectors },
      (block, cells) => paint(block, room ? copyInto(room, cells) : cells),
    );
    return {};
  },

  resample: ({ processor }, job) => resample(processor, job),

  finish: ({ processor }, job) => finish(processor, job),

  survey: ({ processor }, { picture, size }) => survey(processor, picture, size),

  async plot(engine, { picture, size, map, range }) {
    return { histogram: await plotRange(engine.plotter(picture, size), picture, map, range) };
  },

  develop({ processor }, job) {
    const { picture, size, density } = job;
    const develop = developer(processor, density, size, picture);
    return encodedFrame(processor, job, ({ top, rows }) => develop(top, rows), tilesOf(size, 1));
  },
};

export function runJob<K extends Kind>(engine: Engine, job: Job<K>): Promise<JobResult<K>> {
  const { arena } = engine.processor;
  const { reference } = job as Partial<EscapeWork>;
  if (reference) loadReference(arena, reference);
  return arena.scope(() => HANDLERS[job.kind](engine, job));
}
