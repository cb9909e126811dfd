/** Does the work of each kind of job. */
import { developer } from '../color/density/develop.js';
import { encode } from '../color/encode.js';
import { painter } from '../color/paint.js';
import type { Planes } from '../color/planes.js';
import type { Processor } from '../kernel/processor.js';
import { referenceFrom } from '../render/deep/reference.js';
import { deepSampler } from '../render/deep/sampler.js';
import { walk, type StepListener } from '../render/deep/walk.js';
import { plotRange, cpuPlotter, type Plotter } from '../render/density/plotter.js';
import { survey } from '../render/density/survey.js';
import { antialiased, type Canvas } from '../render/escape/antialias.js';
import { escapeNumbers } from '../render/escape/numbers.js';
import { cpuSampler, type Sampler } from '../render/escape/sampler.js';
import { smear } from '../render/motion-blur.js';
import { sampleBand } from '../render/strip/band.js';
import { resampler } from '../render/strip/resample.js';
import { pixelCenters, tilesOf, type Tile } from '../render/tile.js';
import { shorterSide, needsPerturbation } from '../timeline/depth.js';
import type { DensityPicture, Size } from '../timeline/frame.js';
import type { Escape, Job, JobResult, Kind } from './job.js';
import { blankRows, colorsIn, discardRows, paste, type Needs, type Rows } from './rows.js';

/** What a thread renders with. Orbits may be a GPU's work; all else is the processor's. */
export interface Engine {
  readonly processor: Processor;
  sampler(subject: Escape): Sampler;
  plotter(picture: DensityPicture, size: Size): Plotter;
  /** Tells of a long job's progress. */
  readonly onSteps: StepListener;
}

export function cpuEngine(processor: Processor, onSteps: StepListener = () => undefined): Engine {
  return {
    processor,
    onSteps,
    sampler: ({ picture, size, reference }) =>
      reference && needsPerturbation(picture, size)
        ? deepSampler(processor, picture, size, reference)
        : cpuSampler(processor, picture, size),
    plotter: (picture, size) => cpuPlotter(processor, picture, size),
  };
}

function encoded(processor: Processor, light: Planes, needs: Needs): Rows {
  return {
    ...(needs.includes('rgb8') && { rgb8: encode(processor, light, 'u8') }),
    ...(needs.includes('rgb16') && { rgb16: encode(processor, light, 'u16') }),
  };
}

async function encodedFrame(
  processor: Processor,
  size: Size,
  lightOf: (tile: Tile) => Planes,
  needs: Needs,
): Promise<Rows> {
  const whole = blankRows(size.width * size.height, colorsIn(needs));
  for (const tile of tilesOf(size, 1)) {
    const rows = await processor.arena.scope(() => encoded(processor, lightOf(tile), needs));
    paste(whole, tile.top * size.width, rows);
    discardRows(rows);
  }
  return whole;
}

function canvasOf(processor: Processor, { picture, size }: Escape, sample: Sampler): Canvas {
  return { processor, size, sample, paint: painter(processor, picture.color, shorterSide(size)) };
}

const HANDLERS: {
  [K in Kind]: (engine: Engine, job: Job<K>) => JobResult<K> | Promise<JobResult<K>>;
} = {
  async tile(engine, job) {
    const { picture, size, antialias, tile, needs } = job;
    const { processor } = engine;
    const sample = engine.sampler(job);
    const rows: Rows = {};
    if (needs.includes('numbers')) {
      rows.numbers = await escapeNumbers(
        sample,
        pixelCenters(processor, size, tile),
        picture.color.by,
      );
    }
    if (colorsIn(needs).length === 0) return rows;
    const light = await antialiased(canvasOf(processor, job, sample), tile, antialias);
    return { ...rows, ...encoded(processor, light, needs) };
  },

  walk: ({ onSteps }, job) => walk(job, onSteps, job.from, job.seconds),

  reference: ({ processor, onSteps }, job) =>
    referenceFrom(processor, job, walk(job, onSteps, job.from)),

  async band(engine, job) {
    const canvas = { processor: engine.processor, size: job.size, sample: engine.sampler(job) };
    return { cells: await sampleBand(canvas, job.picture.color, job.rows, job.tile) };
  },

  async resample(engine, job) {
    const canvas = canvasOf(engine.processor, job, engine.sampler(job));
    const lightOf = await resampler(canvas, job.picture, job.footprint, job.strip);
    return encodedFrame(engine.processor, job.size, lightOf, job.needs);
  },

  blur: ({ processor }, { size, image, flow, needs }) =>
    encodedFrame(processor, size, smear(processor, image, size, flow), needs),

  survey: ({ processor }, { picture, size }) => survey(processor, picture, size),

  async plot(engine, { picture, size, map, range }) {
    return { histogram: await plotRange(engine.plotter(picture, size), picture, map, range) };
  },

  develop({ processor }, { picture, size, density, needs }) {
    const develop = developer(processor, density, size, picture);
    return encodedFrame(processor, size, ({ top, rows }) => develop(top, rows), needs);
  },
};

export function runJob<K extends Kind>(engine: Engine, job: Job<K>): Promise<JobResult<K>> {
  return engine.processor.arena.scope(() => HANDLERS[job.kind](engine, job));
}
