/** Kernels check no bounds, so every size and index that came over the network is checked here. */
import { MODES } from '../../density/modes.js';
import type { DensityPicture } from '../../density/picture.js';
import { histogramLength } from '../../density/plot/histogram.js';
import { windowsOf } from '../../density/plot/projection.js';
import { WORD_BITS } from '../../density/sampling/digital-net.js';
import { volumeAt, type SamplingMap } from '../../density/sampling/sampling-map.js';
import type { Job, JobResult } from '../../engine/job.js';
import { isStaged, tableOf } from '../../escape/deep/reference.js';
import { mayBeStaged } from '../../escape/deep/request.js';
import type { EscapeWork } from '../../escape/jobs.js';
import { stackOf, type EscapePicture } from '../../escape/picture.js';
import { measuresIn } from '../../escape/sampling/measuring.js';
import { tilesGivenBy } from '../../escape/sampling/mirror.js';
import { cellParts, cellsLength } from '../../escape/zoom/strip/band.js';
import { hasTooManyNodes } from '../../formula/parse.js';
import { children, contains, type Formula } from '../../formula/tree.js';
import { FORMAT_NAMES, valuesPerPixel } from '../../image/frame-buffer.js';
import { measureOf } from '../../kernel/measures/table.js';
import { LIMITS } from '../../keys/limits.js';
import type { Dynamics } from '../../picture/picture.js';
import { assert, isWhole } from '../shapes.js';
import { checkReference } from './reference-checks.js';
import { readJob, RESULT_READERS, type FarmKind } from './schema.js';
import { MAX_ARRAY_BYTES } from './wire.js';

/** Twice the largest tile that is cut for a farm. */
const MAX_TILE_PIXELS = 2 ** 20;
const MAX_WEIGHT = 2 ** 32;

function checkFormula(formula: Formula): void {
  assert(!hasTooManyNodes(formula), 'a formula is too long');
  const isHybrid = ({ kind }: Formula): boolean => kind === 'hybrid';
  assert(
    !children(formula).some((part) => contains(part, isHybrid)),
    'a hybrid lies within a formula',
  );
  if (formula.kind === 'hybrid')
    assert(
      formula.order.every((map) => map < formula.maps.length),
      'a hybrid lacks a map',
    );
}

const checkDynamics = ({ maps }: Dynamics): void =>
  maps.forEach(({ value }) => checkFormula(value));

function checkMeasures(picture: EscapePicture): void {
  const { fit } = picture.color;
  assert(fit?.counts.length === fit?.passes.length, "the fit's lists differ in length");
  for (const { by } of stackOf(picture.color)) if (typeof by !== 'string') checkFormula(by.formula);
  for (const name of measuresIn(picture)) {
    const values = picture.color.settings[name];
    assert(!measureOf(name).settings === !values, 'the settings do not suit the measures');
    for (const value of Object.values(values ?? {}))
      if (typeof value !== 'number') checkFormula(value);
  }
}

function checkMap(map: SamplingMap, picture: DensityPicture): void {
  const { axes, points, depths, weights } = map;
  assert(axes === 2 * windowsOf(picture).length, "the map's axes are not the picture's");
  assert(
    weights.length === depths.length && points.length === 2 * axes * depths.length,
    "the map's arrays differ in length",
  );
  assert(
    points.every((word) => word >>> WORD_BITS === 0),
    'a point of the map is out of range',
  );
  let mass = 0;
  depths.forEach((depth, cell) => {
    assert(depth <= WORD_BITS * axes, 'a cell of the map is too deep');
    assert(isWhole(weights[cell]!, 1, MAX_WEIGHT), 'a weight of the map is out of range');
    mass += volumeAt(depth) / weights[cell]!;
  });
  // A smaller mass would multiply the samples that a range stands for.
  assert(mass === map.mass, "the map's mass is not that of its cells");
}

function checkDensity({ mode, channels, domain, sampling, dynamics }: DensityPicture): void {
  assert(
    channels.length === MODES[mode].channels && (domain !== null) === MODES[mode].tinted,
    'the channels do not suit the mode',
  );
  assert(
    channels.every(({ iterations }) => iterations <= dynamics.iterations),
    'a channel outlasts the orbits',
  );
  assert(sampling.c !== null || sampling.z0 !== null, 'there is no window to draw from');
  if (domain) checkFormula(domain);
}

const cellsOf = ({ shape, arc }: Job<'band'>): number => cellsLength(shape, arc.count);

/** The bytes of the largest array in a job's input or result. 0 for a job whose arrays are always small. */
function largestBytes(job: Job<FarmKind>): number {
  const ofReference = ({ reference }: EscapeWork): number =>
    reference ? reference.blocks.byteLength + tableOf(reference).byteLength : 0;
  if (job.kind === 'plot') return 8 * histogramLength(job.picture, job.size);
  if (job.kind === 'band') return Math.max(4 * cellsOf(job), ofReference(job));
  return job.kind === 'tile' ? ofReference(job) : 0;
}

export const fitsRedis = (job: Job<FarmKind>): boolean => largestBytes(job) <= MAX_ARRAY_BYTES;

/** Returns `value` as a job if it is safe to run, and throws otherwise. */
export function checkedJob(value: unknown): Job<FarmKind> {
  const job = readJob(value);
  checkDynamics(job.kind === 'reference' ? job.dynamics : job.picture.dynamics);
  if (job.kind === 'reference') {
    assert(!job.staged || mayBeStaged(job.dynamics, job.center), 'the map cannot be staged');
    return job;
  }
  const { width, height } = job.size;
  assert(width * height <= LIMITS.pixels && fitsRedis(job), 'the picture is too large');
  if (job.kind === 'survey' || job.kind === 'plot') checkDensity(job.picture);
  else {
    checkMeasures(job.picture);
    if (job.reference) checkReference(job.reference, job.picture.dynamics);
  }
  if (job.kind === 'tile') {
    assert(job.tile.top + job.tile.rows <= height, 'the tile lies outside the frame');
    assert(job.tile.rows * width <= MAX_TILE_PIXELS, 'the tile is too large');
    const odd = [width, height, job.tile.top, job.tile.rows].some((length) => length % 2 === 1);
    assert(!odd || !job.formats.includes('yuv420'), 'the tile splits a block of chroma');
  }
  if (job.kind === 'band') {
    assert(job.arc.first + job.arc.count <= job.shape.sectors, 'the arc lies outside the band');
    const parts = cellParts(stackOf(job.picture.color), job.shape);
    assert(job.shape.planes === parts.length, 'the cells do not suit the colors');
  }
  if (job.kind === 'plot') {
    assert(job.range.from <= job.range.to, 'the range of samples runs backward');
    checkMap(job.map, job.picture);
  }
  return job;
}

const WRONG_SIZE = 'the result has the wrong size';

const RESULT_CHECKS: { [K in FarmKind]: (job: Job<K>, result: JobResult<K>) => void } = {
  tile({ picture, size, tile, formats }, rows) {
    const pixels = tilesGivenBy(picture, size, tile).length * tile.rows * size.width;
    for (const need of FORMAT_NAMES) {
      const length = formats.includes(need) ? pixels * valuesPerPixel(need) : undefined;
      assert(rows[need]?.length === length, WRONG_SIZE);
    }
  },
  band: (job, { cells }) => assert(cells.length === cellsOf(job), WRONG_SIZE),
  reference({ center, dynamics, staged }, reference) {
    assert(isStaged(reference) === staged, 'the reference is of another kind');
    const { re, im } = reference.center;
    assert(re === center.re && im === center.im, 'the reference is of another point');
    checkReference(reference, dynamics);
  },
  survey: ({ picture }, map) => checkMap(map, picture),
  plot({ picture, size }, { histogram }) {
    assert(histogram.length === histogramLength(picture, size), WRONG_SIZE);
    let sound = true;
    for (let n = 0; sound && n < histogram.length; n++)
      sound = histogram[n]! >= 0 && histogram[n]! < Infinity;
    assert(sound, 'the histogram holds something other than counts');
  },
};

/** Returns `value` as a result if it has the shape and size that `job` calls for, and throws otherwise. */
export function checkedResult<K extends FarmKind>(job: Job<K>, value: unknown): JobResult<K> {
  const result = RESULT_READERS[job.kind](value);
  RESULT_CHECKS[job.kind](job, result);
  return result;
}
