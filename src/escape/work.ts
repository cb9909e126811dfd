/** Does the jobs of escape-time pictures. A CPU and a GPU differ only in how they iterate orbits. */
import type { Handlers } from '../engine/job.js';
import { encoded } from '../image/composite.js';
import { blankFrame, colorsIn, paste } from '../image/frame-buffer.js';
import { copyInto } from '../kernel/backends/arena.js';
import type { Processor } from '../kernel/backends/processor.js';
import { shorterSide } from '../numeric/size.js';
import { escapeNumbers, painter } from './color/paint.js';
import { deepSampler } from './deep/deep-sampler.js';
import { iterateExactly } from './deep/exact-orbit.js';
import { loadReference, referenceFrom } from './deep/reference.js';
import type { EscapeJobs, EscapeWork } from './jobs.js';
import { cpuSampler } from './sampling/cpu-sampler.js';
import { SampleKeeper } from './sampling/kept-samples.js';
import { countsOnly, TOLERANCE } from './sampling/measuring.js';
import { mirrorOf, paintTile, tilesGivenBy } from './sampling/mirror.js';
import { pixelCenters, probeIterations } from './sampling/sample-points.js';
import type { Sampler } from './sampling/sampler.js';
import type { Canvas } from './sampling/supersampling.js';
import { withCycles } from './sampling/with-cycles.js';
import { resample } from './zoom/resample.js';
import { cellsLength, sampleBand } from './zoom/strip/band.js';
import { outerRadius, type BandShape } from './zoom/strip/geometry.js';
import { cellSampler } from './zoom/strip/slopes.js';
import { bandPainter, paintBand } from './zoom/strip/texture.js';

/** What to sample. With `patches`, the points come in patches, within `reach` pixels of the view's center. */
type Sampled = EscapeWork & { readonly patches?: { readonly reach: number } };

/** A CPU's sampler uses floats where they resolve the picture, unless `exact` is passed. */
export type SamplerMaker<P extends Processor = Processor> = (
  processor: P,
  job: Sampled,
  exact?: 'exact',
) => Sampler;

export const samplerOnCpu: SamplerMaker = (processor, job, exact) => {
  const { picture, size, method, patches } = job;
  const reference = method === 'perturbation' ? job.reference : undefined;
  const tolerance = TOLERANCE[exact ?? 'color'];
  const precision = method === 'floats' && !exact ? 'single' : 'double';
  const sample = reference
    ? deepSampler(processor, picture, size, reference, { tolerance, ...(patches && { patches }) })
    : cpuSampler(processor, picture, size, precision, tolerance);
  return withCycles(processor, { picture, size, reference }, sample);
};

/** To be called before a job's scope opens, since the arena keeps a reference from one job to the next. */
export function keepReference(processor: Processor, job: object): void {
  const { reference } = job as Partial<EscapeWork>;
  if (reference) loadReference(processor.arena, reference);
}

export function escapeHandlers<P extends Processor>(
  samplerOf: SamplerMaker<P>,
): Handlers<keyof EscapeJobs, P> {
  function bandCanvasOf(processor: P, job: EscapeWork, shape: BandShape): Omit<Canvas, 'painter'> {
    const patches = { reach: outerRadius(shape) };
    // A GPU's counts are too coarse to take differences of.
    const sample = processor.isDevice
      ? samplerOf(processor, job)
      : cellSampler(processor, job.picture, shape, (picture) =>
          samplerOf(processor, { ...job, picture, patches }),
        );
    return { processor, size: job.size, sample };
  }

  return {
    async tile(job, { processor }) {
      const { picture, size, antialias, tile, formats } = job;
      const tiles = tilesGivenBy(picture, size, tile);
      const pixels = tile.rows * size.width;
      const rows = blankFrame({ ...size, height: tiles.length * tile.rows }, formats, job.into);
      for (const [n, part] of formats.includes('numbers') ? tiles.entries() : []) {
        const centers = pixelCenters(processor, size, { ...part, columns: size.width });
        const sample = samplerOf(processor, job, 'exact');
        const numbers = await escapeNumbers(processor, sample, centers, picture);
        paste(rows, n * pixels, { numbers });
      }
      if (colorsIn(formats).length === 0) return rows;
      const mirror = mirrorOf(picture);
      const fresh = samplerOf(processor, job);
      const keeper = job.keeping && new SampleKeeper(processor, picture, fresh, job.keeping);
      const canvas = {
        processor,
        size,
        sample: keeper?.sample ?? fresh,
        painter: painter(processor, picture, shorterSide(size), mirror),
      };
      for (const [n, image] of (await paintTile(canvas, tile, antialias, mirror)).entries())
        paste(rows, n * pixels, encoded(processor, image, job, tiles[n]!.top));
      const kept = keeper?.finish();
      return kept ? { ...rows, kept } : rows;
    },

    iterationProbe(job, { processor }) {
      const sample = samplerOf(processor, { ...job, picture: countsOnly(job.picture) });
      return probeIterations(processor.arena, sample, job.size, job.points);
    },

    async fitProbe({ pictures, points, ...job }, { processor }) {
      const method = job.reference ? 'perturbation' : 'doubles';
      const probes = [];
      for (const picture of pictures) {
        const probe = await processor.arena.scope(() => {
          const sample = samplerOf(processor, { ...job, method, picture: countsOnly(picture) });
          return probeIterations(processor.arena, sample, job.size, points);
        });
        probes.push(probe);
      }
      return probes;
    },

    exactOrbit: (job, { machine, onSteps }) => iterateExactly(job, machine(), onSteps),

    reference: (job, { processor, machine, onSteps }) =>
      referenceFrom(processor, job, iterateExactly(job, machine(), onSteps)),

    async band(job, { processor }) {
      const { picture, shape, arc } = job;
      const started = performance.now();
      const all = job.into ?? new Float32Array(cellsLength(shape, arc.count));
      await sampleBand(
        bandCanvasOf(processor, job, shape),
        picture,
        shape,
        arc,
        ({ first }, cells) => copyInto(all.subarray(cellsLength(shape, first - arc.first)), cells),
      );
      return { cells: all, ...(job.isTimed && { seconds: (performance.now() - started) / 1000 }) };
    },

    async paint({ bands, heap }, on) {
      const processor = on.processor.onHeap(heap);
      for (const band of bands)
        await processor.arena.scope(() => paintBand(processor, band, band.cells));
      return {};
    },

    async texture({ painting, heap, ...job }, on) {
      const { shape } = painting;
      const processor = on.processor.onHeap(heap) as P;
      const all = { first: 0, count: shape.sectors };
      const paint = bandPainter(processor, painting);
      await sampleBand(bandCanvasOf(processor, job, shape), job.picture, shape, all, paint);
      return {};
    },

    resample: (job, { processor }) => resample(processor, job),
  };
}
