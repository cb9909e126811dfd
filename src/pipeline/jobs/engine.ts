/** Does the work of each kind of job. */
import { developer } from '../../density/color/develop.js';
import { plotRange } from '../../density/plot/tracer.js';
import { filmLength, unfold } from '../../density/plot/unfold.js';
import { survey } from '../../density/sampling/survey.js';
import { escapeNumbers, painter } from '../../escape/color/paint.js';
import { deepSampler } from '../../escape/deep/deep-sampler.js';
import { iterateExactly, type StepListener } from '../../escape/deep/exact-orbit.js';
import { loadReference, referenceFrom } from '../../escape/deep/reference.js';
import { cpuSampler } from '../../escape/sampling/cpu-sampler.js';
import { countsOnly, TOLERANCE } from '../../escape/sampling/measuring.js';
import { mirrorOf, paintTile, tilesGivenBy } from '../../escape/sampling/mirror.js';
import { pixelCenters, probeIterations } from '../../escape/sampling/sample-points.js';
import type { Sampler } from '../../escape/sampling/sampler.js';
import type { Canvas } from '../../escape/sampling/supersampling.js';
import { withCycles } from '../../escape/sampling/with-cycles.js';
import { cellsLength, sampleBand } from '../../escape/zoom/strip/band.js';
import { outerRadius, type BandShape } from '../../escape/zoom/strip/geometry.js';
import { cellSampler } from '../../escape/zoom/strip/slopes.js';
import { bandPainter, paintBand } from '../../escape/zoom/strip/texture.js';
import { tilesOf } from '../../image/tile.js';
import { copyInto, discard } from '../../kernel/backends/arena.js';
import type { CpuProcessor } from '../../kernel/backends/cpu-processor.js';
import type { HeapAccess } from '../../kernel/backends/heap.js';
import { quickestMachine } from '../../kernel/backends/native/gmp.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { bigIntMachine, type MachineMaker } from '../../kernel/big/machine.js';
import { shorterSide } from '../../numeric/size.js';
import { resample } from '../zoom/resample.js';
import { encoded, encodedFrame, finish } from './finish.js';
import { blankFrame, colorsIn, paste } from './frame-buffer.js';
import type { EscapeWork, Job, JobResult, Kind } from './job.js';

/** What to sample. With `patches`, the points come in patches, within `reach` pixels of the view's center. */
type Subject = EscapeWork & { readonly patches?: { readonly reach: number } };

/** What jobs run on. A CPU's engine and a GPU's differ only in how they iterate orbits. */
export interface Engine {
  readonly processor: Processor;
  /** A CPU's sampler uses floats where they resolve the picture, unless `exact` is passed. */
  sampler(subject: Subject, exact?: 'exact'): Sampler;
  plot(job: Job<'plot'>): Promise<Float64Array>;
  onHeap(heap: HeapAccess): Engine;
  /** Provides the arbitrary-precision arithmetic. */
  readonly machine: () => MachineMaker;
  /** Tells of a long job's progress. */
  readonly onSteps: StepListener;
}

function orbitSampler(processor: Processor, job: Subject, exact?: 'exact'): Sampler {
  const { picture, size, method, reference, patches } = job;
  const tolerance = TOLERANCE[exact ?? 'color'];
  if (reference && method === 'perturbation')
    return deepSampler(processor, picture, size, reference, {
      tolerance,
      ...(patches && { patches }),
    });
  const precision = method === 'floats' && !exact ? 'single' : 'double';
  return cpuSampler(processor, picture, size, precision, tolerance);
}

export function cpuEngine(
  processor: CpuProcessor,
  onSteps: StepListener = () => undefined,
): Engine {
  return {
    processor,
    onSteps,
    // GMP needs the C compiler too.
    machine: () => (processor.compiler.name === 'native' ? quickestMachine() : bigIntMachine),
    sampler(job, exact) {
      const reference = job.method === 'perturbation' ? job.reference : undefined;
      return withCycles(processor, { ...job, reference }, orbitSampler(processor, job, exact));
    },
    plot: (job) => plotRange(processor, job, job.range),
    onHeap: (heap) => cpuEngine(processor.onHeap(heap)),
  };
}

function canvasOf(engine: Engine, job: EscapeWork): Omit<Canvas, 'painter'> {
  return { processor: engine.processor, size: job.size, sample: engine.sampler(job) };
}

function bandCanvasOf(engine: Engine, job: EscapeWork, shape: BandShape): Omit<Canvas, 'painter'> {
  const { processor } = engine;
  // A GPU's counts are too coarse to take differences of.
  if (processor.isDevice) return canvasOf(engine, job);
  const sample = cellSampler(processor, job.picture, shape, (picture) =>
    engine.sampler({ ...job, picture, patches: { reach: outerRadius(shape) } }),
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
    const rows = blankFrame({ ...size, height: tiles.length * tile.rows }, needs, job.into);
    for (const [n, part] of needs.includes('numbers') ? tiles.entries() : []) {
      const centers = pixelCenters(processor, size, { ...part, columns: size.width });
      const numbers = await escapeNumbers(
        processor,
        engine.sampler(job, 'exact'),
        centers,
        picture,
      );
      paste(rows, n * pixels, { numbers });
      discard(numbers);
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

  iterationProbe(engine, job) {
    const sample = engine.sampler({ ...job, picture: countsOnly(job.picture) });
    return probeIterations(engine.processor.arena, sample, job.size, job.points, job.shift);
  },

  exactOrbit: ({ machine, onSteps }, job) => iterateExactly(job, machine(), onSteps),

  reference: ({ processor, machine, onSteps }, job) =>
    referenceFrom(processor, job, iterateExactly(job, machine(), onSteps)),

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
    const onHeap = engine.onHeap(heap);
    const all = { first: 0, count: shape.sectors };
    const paint = bandPainter(onHeap.processor, painting);
    await sampleBand(bandCanvasOf(onHeap, job, shape), job.picture, shape, all, paint);
    return {};
  },

  resample: ({ processor }, job) => resample(processor, job),

  finish: ({ processor }, job) => finish(processor, job),

  survey: ({ processor }, { picture, size }) => survey(processor, picture, size),

  plot: async (engine, job) => ({ histogram: await engine.plot(job) }),

  async unfold({ processor }, job) {
    const { picture, size, histogram, film, scale } = job;
    const sums = copyInto(processor.arena.doubles(histogram.length), histogram);
    discard(histogram);
    const numbers =
      scale === undefined
        ? undefined
        : { scale, into: new Float64Array(filmLength(picture, size)) };
    await unfold(processor, job, sums, { film, numbers });
    return numbers ? { numbers: numbers.into } : {};
  },

  async develop({ processor }, job) {
    const develop = await developer(processor, job);
    return encodedFrame(
      processor,
      job,
      ({ top, rows }) => develop(top, rows),
      tilesOf(job.size, 1)[0]!.rows,
    );
  },
};

export function runJob<K extends Kind>(engine: Engine, job: Job<K>): Promise<JobResult<K>> {
  const { arena } = engine.processor;
  const { reference } = job as Partial<EscapeWork>;
  if (reference) loadReference(arena, reference);
  return arena.scope(() => HANDLERS[job.kind](engine, job));
}
