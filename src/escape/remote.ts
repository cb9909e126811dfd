/** The escape-time jobs that a farm's workers take. The others have far more input than work. */
import type { SchemaObject } from 'ajv';
import type { Job } from '../engine/job.js';
import {
  checkFormula,
  checkWork,
  fieldsOf,
  formula,
  pictureOf,
  side,
  size,
  WRONG_SIZE,
  type RemoteJob,
} from '../engine/remote.js';
import { BUFFER_FORMATS, FORMAT_NAMES, valuesPerPixel } from '../image/frame-buffer.js';
import { MEASURE_NAMES, measureOf, type MeasureName } from '../kernel/measures/table.js';
import { LIMITS } from '../keys/limits.js';
import {
  among,
  assert,
  between,
  either,
  flag,
  list,
  real,
  record,
  typed,
  whole,
} from '../keys/shapes.js';
import { tableOf } from './deep/reference.js';
import { checkReference, REFERENCE_SCHEMA, REMOTE_REFERENCE } from './deep/remote-reference.js';
import type { EscapeWork } from './jobs.js';
import { ESCAPE_COLOR_KEYS, LAYER_KEYS, LAYERS } from './keys.js';
import { METHODS } from './method.js';
import { stackOf } from './picture.js';
import { measuresIn } from './sampling/measuring.js';
import { tilesGivenBy } from './sampling/mirror.js';
import { cellParts, cellsLength } from './zoom/strip/band.js';

const MAX_SAMPLES_ALONG_PIXEL = 16;
const MAX_SECTORS = 2 ** 12;
const MAX_SECTOR_SIDE = 2 ** 11;
/** Twice the largest tile that is cut for a farm. */
const MAX_TILE_PIXELS = 2 ** 20;

function settingsFor(measure: MeasureName): SchemaObject {
  const parts = Object.entries(measureOf(measure).settings ?? {}).map(
    ([name, setting]) => [name, 'range' in setting ? between(...setting.range) : formula] as const,
  );
  return record(Object.fromEntries(parts));
}

const settings = record(
  {},
  Object.fromEntries(MEASURE_NAMES.map((measure) => [measure, settingsFor(measure)])),
);

const layers = list(record(fieldsOf(LAYER_KEYS)), 0, LAYERS.most);
const fit = record({ least: real, spread: real, span: real, lift: real, depth: real });

const color = record({ ...fieldsOf(ESCAPE_COLOR_KEYS), settings, layers }, { fit });
const work = { picture: pictureOf(['escape'], { color }), size, method: among(...METHODS) };

function checkEscapeWork(job: EscapeWork): void {
  const { picture, reference } = job;
  checkWork(job);
  if (reference) checkReference(reference, picture.dynamics);
  for (const { by } of stackOf(picture.color)) if (typeof by !== 'string') checkFormula(by.formula);
  for (const name of measuresIn(picture)) {
    const values = picture.color.settings[name];
    assert(!measureOf(name).settings === !values, 'the settings do not suit the measures');
    for (const value of Object.values(values ?? {}))
      if (typeof value !== 'number') checkFormula(value);
  }
}

const referenceBytesOf = ({ reference }: EscapeWork): number =>
  reference ? reference.blocks.byteLength + tableOf(reference).byteLength : 0;

const WITH_REFERENCE = { optional: { reference: REFERENCE_SCHEMA }, input: 'reference' };

const arrays = FORMAT_NAMES.map(
  (format) => [format, typed(BUFFER_FORMATS[format].array.name)] as const,
);

const tile: RemoteJob<'tile'> = {
  ...WITH_REFERENCE,
  required: {
    ...work,
    antialias: either(whole(1, MAX_SAMPLES_ALONG_PIXEL), among('auto')),
    tile: record({ top: whole(0, LIMITS.side), rows: side }),
    formats: list(among(...FORMAT_NAMES), 1, FORMAT_NAMES.length),
  },
  result: record({}, Object.fromEntries(arrays)),
  largestBytes: referenceBytesOf,
  check(job) {
    const { width, height } = job.size;
    const { top, rows } = job.tile;
    checkEscapeWork(job);
    assert(top + rows <= height, 'the tile lies outside the frame');
    assert(rows * width <= MAX_TILE_PIXELS, 'the tile is too large');
    const odd = [width, height, top, rows].some((length) => length % 2 === 1);
    assert(!odd || !job.formats.includes('yuv420'), 'the tile splits a block of chroma');
  },
  checkResult({ picture, size, tile, formats }, rows) {
    const pixels = tilesGivenBy(picture, size, tile).length * tile.rows * size.width;
    for (const format of FORMAT_NAMES) {
      const length = formats.includes(format) ? pixels * valuesPerPixel(format) : undefined;
      assert(rows[format]?.length === length, WRONG_SIZE);
    }
  },
};

const sectors = whole(1, MAX_SECTORS);
const cellsOf = ({ shape, arc }: Job<'band'>): number => cellsLength(shape, arc.count);

const band: RemoteJob<'band'> = {
  ...WITH_REFERENCE,
  required: {
    ...work,
    shape: record({
      sectors,
      side: whole(1, MAX_SECTOR_SIDE),
      block: sectors,
      shaded: flag,
      counted: flag,
      baseCount: real,
      planes: whole(1, 2 ** 10),
    }),
    arc: record({ first: whole(0, MAX_SECTORS), count: sectors }),
  },
  result: record({ cells: typed('Float32Array') }),
  sent: (job) => ({ ...job, into: undefined }),
  largestBytes: (job) => Math.max(4 * cellsOf(job), referenceBytesOf(job)),
  check(job) {
    const { picture, shape, arc } = job;
    checkEscapeWork(job);
    assert(arc.first + arc.count <= shape.sectors, 'the arc lies outside the band');
    const parts = cellParts(stackOf(picture.color), shape);
    assert(shape.planes === parts.length, 'the cells do not suit the colors');
  },
  checkResult: (job, { cells }) => assert(cells.length === cellsOf(job), WRONG_SIZE),
};

export const ESCAPE_REMOTE_JOBS = { tile, band, reference: REMOTE_REFERENCE };
