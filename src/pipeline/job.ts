import { discard } from '../kernel/arena.js';
import { referenceFrom, type Reference } from '../render/deep/reference.js';
import { walk, type ReferenceRequest, type StepListener, type Walk } from '../render/deep/walk.js';
import { smear, type Flow } from '../render/motion-blur.js';
import { sampleBand, type Band } from '../render/strip/band.js';
import type { Footprint } from '../render/strip/geometry.js';
import { resampler } from '../render/strip/resample.js';
import { developer } from '../color/density/develop.js';
import { encode } from '../color/encode.js';
import { painter } from '../color/paint.js';
import type { Planes } from '../color/planes.js';
import type { Processor } from '../kernel/processor.js';
import type { Rendered } from '../output/sink.js';
import { shorterSide } from '../timeline/depth.js';
import { plotRange, type Plotter } from '../render/density/plotter.js';
import type { SampleRange, SamplingMap } from '../render/density/sampling-map.js';
import { survey } from '../render/density/survey.js';
import { antialiased, type Canvas } from '../render/escape/antialias.js';
import { escapeNumbers } from '../render/escape/numbers.js';
import type { Sampler } from '../render/escape/sampler.js';
import { pixelCenters, tilesOf, type Tile } from '../render/tile.js';
import type { DensityPicture, EscapePicture, Size } from '../timeline/frame.js';

/** What a thread renders with. Orbits may be a GPU's work; all else is the processor's. */
export interface Engine {
  readonly processor: Processor;
  sampler(subject: Escape): Sampler;
  plotter(picture: DensityPicture, size: Size): Plotter;
  /** Tells of a long job's progress. */
  readonly onSteps: StepListener;
}

export type Needs = readonly (keyof Rendered)[];

/** Rows of a frame, in the forms that were needed. */
export interface Rows {
  rgb8?: Uint8Array;
  rgb16?: Uint16Array;
  numbers?: Float64Array;
}

export interface Escape {
  readonly picture: EscapePicture;
  readonly size: Size;
  /** For a picture too deep for doubles, or for the floats of a GPU that will take it. */
  readonly reference?: Reference;
}

interface Density {
  readonly picture: DensityPicture;
  readonly size: Size;
}

/** The kinds of work, each with what it takes and gives. */
interface Work {
  tile: [Escape & { antialias: number | 'auto'; tile: Tile; needs: Needs }, Rows];
  /** How far it gets depends on the clock, but the reference that follows does not. */
  walk: [ReferenceRequest & { from: Walk | undefined; seconds: number }, Walk];
  reference: [ReferenceRequest & { from?: Walk }, Reference];
  band: [Escape & { rows: number; tile: Tile }, Pick<Band, 'cells'>];
  resample: [Escape & { footprint: Footprint; strip: readonly Band[]; needs: Needs }, Rows];
  blur: [{ size: Size; image: Uint16Array; flow: Flow; needs: Needs }, Rows];
  survey: [Density, SamplingMap];
  plot: [Density & { map: SamplingMap; range: SampleRange }, { histogram: Float64Array }];
  develop: [Density & { density: Float64Array; needs: Needs }, Rows];
}

export type Kind = keyof Work;
/** A unit of work: plain data that alone determines the bytes of its result. */
export type Job<K extends Kind = Kind> = { [P in K]: { readonly kind: P } & Work[P][0] }[K];
export type JobResult<K extends Kind = Kind> = Work[K][1];

export function blankRows(pixels: number, needs: Needs): Rows {
  return {
    ...(needs.includes('rgb8') && { rgb8: new Uint8Array(3 * pixels) }),
    ...(needs.includes('rgb16') && { rgb16: new Uint16Array(3 * pixels) }),
    ...(needs.includes('numbers') && { numbers: new Float64Array(pixels) }),
  };
}

export function paste(whole: Rows, firstPixel: number, { rgb8, rgb16, numbers }: Rows): void {
  if (rgb8) whole.rgb8?.set(rgb8, 3 * firstPixel);
  if (rgb16) whole.rgb16?.set(rgb16, 3 * firstPixel);
  if (numbers) whole.numbers?.set(numbers, firstPixel);
}

export function discardRows({ rgb8, rgb16, numbers }: Rows): void {
  for (const part of [rgb8, rgb16, numbers]) if (part) discard(part);
}

function encoded(processor: Processor, light: Planes, needs: Needs): Rows {
  return {
    ...(needs.includes('rgb8') && { rgb8: encode(processor, light, 'u8') }),
    ...(needs.includes('rgb16') && { rgb16: encode(processor, light, 'u16') }),
  };
}

export const colorsIn = (needs: Needs): Needs => needs.filter((need) => need !== 'numbers');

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
