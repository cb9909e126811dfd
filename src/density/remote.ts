/** The density jobs that a farm's workers take. The others have far more input than work. */
import {
  checkFormula,
  checkWork,
  fieldsOf,
  formula,
  pictureOf,
  rectangle,
  size,
  WRONG_SIZE,
  type RemoteJob,
} from '../engine/remote.js';
import { LIMITS } from '../keys/limits.js';
import {
  among,
  assert,
  between,
  either,
  flag,
  isWhole,
  list,
  orNull,
  real,
  record,
  typed,
  whole,
} from '../keys/shapes.js';
import type { DensityWork } from './jobs.js';
import { ANGLE_KEYS, COUNTING_KEYS, DENSITY_COLOR_KEYS, SAMPLING_KEYS } from './keys.js';
import { DENSITY_LIMITS, fitsLimits, MODES } from './modes.js';
import { TAKES, type DensityPicture } from './picture.js';
import { histogramLength } from './plot/histogram.js';
import { windowsOf } from './plot/projection.js';
import { WORD_BITS } from './sampling/digital-net.js';
import { volumeAt, type SamplingMap } from './sampling/sampling-map.js';
import { TONE_NAMES } from './values.js';

const MAX_WEIGHT = 2 ** 32;

const tone = either(among(...TONE_NAMES), list(list(real, 2), 2, LIMITS.tonePoints));

const picture = pictureOf(Object.keys(MODES), {
  turn: record(fieldsOf(ANGLE_KEYS)),
  channels: list(record(fieldsOf(COUNTING_KEYS)), 1, 3),
  sampling: record({
    ...fieldsOf(SAMPLING_KEYS),
    c: orNull(rectangle),
    draft: flag,
    take: whole(0, 2 * TAKES - 1),
  }),
  domain: orNull(formula),
  color: record({ ...fieldsOf(DENSITY_COLOR_KEYS, { tone }), gains: list(real, 1, 3) }),
});

const map = record({
  axes: among(2, 4),
  planar: whole(0, 2 * WORD_BITS),
  points: typed('Int32Array'),
  depths: typed('Uint8Array'),
  weights: typed('Float64Array'),
  heaviest: whole(1, 2 ** 32),
  firefly: whole(1, 2 ** 32),
  mass: between(0, 1),
  cost: between(1, 100 * LIMITS.steps),
});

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

function checkDensityWork(job: DensityWork): void {
  const { mode, channels, domain, sampling, dynamics } = job.picture;
  checkWork(job);
  assert(fitsLimits(job.picture.mode, job.size), 'the picture is too large');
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

const survey: RemoteJob<'survey'> = {
  required: { picture, size },
  result: map,
  isInput: true,
  check: checkDensityWork,
  checkResult: (job, result) => checkMap(result, job.picture),
};

const sample = whole(0, DENSITY_LIMITS.samples);

const plot: RemoteJob<'plot'> = {
  required: { picture, size, map, range: record({ from: sample, to: sample }) },
  result: either(
    record({ histogram: typed('Float64Array') }),
    record({ histogram: typed('Uint16Array'), carries: typed('Float64Array') }),
  ),
  input: 'map',
  largestBytes: (job) => 8 * histogramLength(job.picture, job.size),
  check(job) {
    checkDensityWork(job);
    assert(job.range.from <= job.range.to, 'the range of samples runs backward');
    checkMap(job.map, job.picture);
  },
  checkResult({ picture, size }, { histogram, carries }) {
    assert(histogram.length === histogramLength(picture, size), WRONG_SIZE);
    const counts = carries ?? histogram;
    let sound = true;
    for (let n = 0; sound && n < counts.length; n++)
      sound = counts[n]! >= 0 && counts[n]! < Infinity;
    assert(sound, 'the histogram holds something other than counts');
    if (!carries) return;
    assert(
      carries.length % 2 === 0 &&
        carries.every((value, n) => n % 2 === 1 || isWhole(value, 0, histogram.length - 1)),
      'a carry lies outside the histogram',
    );
  },
};

export const DENSITY_REMOTE_JOBS = { survey, plot };
