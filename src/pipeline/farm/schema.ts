/** The form of each job that a worker takes, and of its result. checks.ts relates their parts. */
import { WORD_BITS } from '../../density/sampling/digital-net.js';
import type { Job, JobKind, JobResult } from '../../engine/job.js';
import { METHODS } from '../../escape/method.js';
import { BUFFER_FORMATS, FORMAT_NAMES } from '../../image/frame-buffer.js';
import { LIMITS } from '../../keys/limits.js';
import { MOST_PIVOTS } from '../../picture/pivots.js';
import type { ArrayName } from '../serial.js';
import {
  among,
  between,
  byKind,
  either,
  flag,
  list,
  reader,
  record,
  typed,
  whole,
} from '../shapes.js';
import { DEFINITIONS, dynamics, exact, octaves, PICTURES } from './picture-schema.js';

/**
 * The jobs that are sent to workers. The others have far more input than work, or are consecutive parts of
 * one long orbit, which cannot run in parallel.
 */
const FARM_KINDS = ['tile', 'band', 'reference', 'survey', 'plot'] as const;
export type FarmKind = (typeof FARM_KINDS)[number];

export const isFarmKind = (kind: JobKind): boolean => FARM_KINDS.some((sent) => sent === kind);

const MAX_SAMPLES_ALONG_PIXEL = 16;
const MAX_SECTORS = 2 ** 12;
const MAX_SECTOR_SIDE = 2 ** 11;

const { escape, density } = PICTURES;
const side = whole(1, LIMITS.side);
const size = record({ width: side, height: side });

const escapeWork = { picture: escape, size, method: among(...METHODS) };

const [doubles, index] = [typed('Float64Array'), whole(0, 2 ** 31)];
const reference = either(
  record({ center: exact, blocks: doubles, leaps: doubles }),
  record({
    center: exact,
    blocks: doubles,
    pivots: doubles,
    restarts: list(index, 1, MOST_PIVOTS),
    blas: doubles,
    leaves: index,
  }),
);
const map = record({
  axes: among(2, 4),
  planar: whole(0, 2 * WORD_BITS),
  points: typed('Int32Array'),
  depths: typed('Uint8Array'),
  weights: doubles,
  heaviest: whole(1, 2 ** 32),
  firefly: whole(1, 2 ** 32),
  mass: between(0, 1),
  cost: between(1, 100 * LIMITS.steps),
});
const tile = record({ top: whole(0, LIMITS.side), rows: side });
const sectors = whole(1, MAX_SECTORS);
const shape = record({
  sectors,
  side: whole(1, MAX_SECTOR_SIDE),
  block: sectors,
  shaded: flag,
  counted: flag,
  planes: whole(1, 2 ** 10),
});
const arc = record({ first: whole(0, MAX_SECTORS), count: sectors });
const sample = whole(0, LIMITS.samples);

export const readJob = reader<Job<FarmKind>>('job', {
  $defs: DEFINITIONS,
  ...byKind(
    record(
      {
        kind: among('tile'),
        ...escapeWork,
        antialias: either(whole(1, MAX_SAMPLES_ALONG_PIXEL), among('auto')),
        tile,
        formats: list(among(...FORMAT_NAMES), 1, FORMAT_NAMES.length),
      },
      { reference },
    ),
    record({ kind: among('band'), ...escapeWork, shape, arc }, { reference }),
    record({
      kind: among('reference'),
      dynamics,
      center: exact,
      finest: octaves,
      staged: flag,
    }),
    record({ kind: among('survey'), picture: density, size }),
    record({
      kind: among('plot'),
      picture: density,
      size,
      map,
      range: record({ from: sample, to: sample }),
    }),
  ),
});

export const RESULT_READERS: { [K in FarmKind]: (value: unknown) => JobResult<K> } = {
  tile: reader(
    'result',
    record(
      {},
      Object.fromEntries(
        FORMAT_NAMES.map((form) => [form, typed(BUFFER_FORMATS[form].array.name as ArrayName)]),
      ),
    ),
  ),
  band: reader('result', record({ cells: typed('Float32Array') })),
  reference: reader('result', reference),
  survey: reader('result', map),
  plot: reader('result', record({ histogram: doubles })),
};
