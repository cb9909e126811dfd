/** The form of each job that a worker takes, and of its result. checks.ts relates their parts. */
import type { SchemaObject } from 'ajv';
import { FUNCTIONS } from '../../formula/tree.js';
import { PALETTE_NAMES } from '../../palette/named.js';
import { WORD_BITS } from '../../render/density/digital-net.js';
import { LIMITS } from '../../scene/limits.js';
import type { Job, JobResult, Kind } from '../jobs/job.js';
import { FORM_NAMES, FORMS } from '../jobs/rows.js';
import {
  among,
  between,
  byKind,
  either,
  flag,
  list,
  orNull,
  reader,
  real,
  record,
  text,
  typed,
  whole,
} from './shapes.js';
import type { ArrayName } from './wire.js';

/**
 * The jobs that are sent to workers. The others have far more input than work, or are legs of one
 * long orbit, which cannot run side by side.
 */
const FARM_KINDS = ['tile', 'band', 'reference', 'survey', 'plot'] as const;
export type FarmKind = (typeof FARM_KINDS)[number];

export const isFarmKind = (kind: Kind): boolean => FARM_KINDS.some((sent) => sent === kind);

const MAX_BLEND = 64;
const MAX_SAMPLES_ALONG_PIXEL = 16;
const MAX_SECTORS = 2 ** 12;
const MAX_SECTOR_SIDE = 2 ** 11;
const MAX_OCTAVES = 4 * LIMITS.exponent;

const blend = (value: SchemaObject): SchemaObject =>
  list(record({ weight: real, value }), 1, MAX_BLEND);
const complex = (part: SchemaObject): SchemaObject => record({ re: part, im: part });
const exact = complex(text(LIMITS.locationBytes, '^-?(\\d+(\\.\\d*)?|\\.\\d+)(e[+-]?\\d{1,7})?$'));
const name = text(LIMITS.sceneBytes, '^[A-Za-z]\\w*$');
const [pair, rgb] = [list(real, 2), list(real, 3)];
const steps = whole(0, LIMITS.iterations);
const side = whole(1, LIMITS.side);
const size = record({ width: side, height: side });

const formula = { $ref: '#/$defs/formula' };
const node = byKind(
  record({ kind: among('number'), re: real, im: real }),
  record({ kind: among('name'), name }),
  record({ kind: among('negate'), operand: formula }),
  record({ kind: among('call'), name: among(...FUNCTIONS), operand: formula }),
  record({ kind: among('+', '-', '*', '/', '^'), left: formula, right: formula }),
);

const dynamics = record({
  maps: blend(formula),
  power: real,
  params: {
    type: 'object',
    propertyNames: name,
    additionalProperties: exact,
    maxProperties: LIMITS.values,
  },
  julia: orNull(exact),
  z0: complex(real),
  iterations: whole(1, LIMITS.iterations),
  bailout: real,
});

const view = record({
  center: exact,
  zoom: record({ mantissa: between(1, 2), exponent: whole(-MAX_OCTAVES, MAX_OCTAVES) }),
  rotate: real,
  flip: flag,
});

const stops = list(record({ at: real, color: rgb }), 1, LIMITS.values);
const palette = blend(either(among(...PALETTE_NAMES), record({ stops, cyclic: flag })));

const escape = record({
  mode: among('escape'),
  dynamics,
  view,
  color: record({
    palette,
    by: among('smooth', 'iterations', 'binary', 'distance'),
    inside: rgb,
    cycle: real,
    offset: real,
    shade: real,
  }),
});

const density = record({
  mode: among('buddhabrot', 'nebulabrot', 'flame'),
  dynamics,
  view,
  channels: list(
    record({ iterations: steps, minIterations: steps, orbits: among('escaping', 'bounded') }),
    1,
    3,
  ),
  sampling: record({
    samples: whole(1, LIMITS.samples),
    seed: whole(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
    strategy: among('importance', 'uniform', 'edges'),
    c: orNull(complex(pair)),
    z0: orNull(complex(pair)),
    skip: steps,
    draft: flag,
  }),
  domain: orNull(formula),
  color: record({
    palette,
    tone: blend(either(text(16), list(pair, 2, LIMITS.tonePoints))),
    exposure: real,
    gamma: real,
    clip: blend(either(among('auto'), pair)),
    denoise: real,
    gains: list(real, 1, 3),
  }),
});

const [doubles, index] = [typed('Float64Array'), whole(0, 2 ** 31)];
const reference = record({
  center: exact,
  blocks: doubles,
  restart: index,
  blas: doubles,
  leaves: index,
});
const map = record({
  axes: among(2, 4),
  planar: whole(0, 2 * WORD_BITS),
  points: typed('Int32Array'),
  depths: typed('Uint8Array'),
  weights: doubles,
  mass: between(0, 1),
  cost: between(1, 100 * LIMITS.iterations),
});
const tile = record({ top: whole(0, LIMITS.side), rows: side });
const sectors = whole(1, MAX_SECTORS);
const shape = record({
  sectors,
  side: whole(1, MAX_SECTOR_SIDE),
  block: sectors,
  shaded: flag,
  counted: flag,
});
const arc = record({ first: whole(0, MAX_SECTORS), count: sectors });
const sample = whole(0, LIMITS.samples);

export const readJob = reader<Job<FarmKind>>('job', {
  $defs: { formula: node },
  ...byKind(
    record(
      {
        kind: among('tile'),
        picture: escape,
        size,
        antialias: either(whole(1, MAX_SAMPLES_ALONG_PIXEL), among('auto')),
        tile,
        needs: list(among(...FORM_NAMES), 1, FORM_NAMES.length),
      },
      { reference },
    ),
    record({ kind: among('band'), picture: escape, size, shape, arc }, { reference }),
    record({
      kind: among('reference'),
      dynamics,
      center: exact,
      finest: whole(-MAX_OCTAVES, MAX_OCTAVES),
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
        FORM_NAMES.map((form) => [form, typed(FORMS[form].array.name as ArrayName)]),
      ),
    ),
  ),
  band: reader('result', record({ cells: typed('Float32Array') })),
  reference: reader('result', reference),
  survey: reader('result', map),
  plot: reader('result', record({ histogram: doubles })),
};
