/** Jobs like those of a render, on which to time a back end. */
import type { DensityPicture } from '../../density/picture.js';
import { requestOf } from '../../escape/deep/request.js';
import { methodOf } from '../../escape/method.js';
import type { EscapePicture } from '../../escape/picture.js';
import { rowsToSample } from '../../escape/sampling/mirror.js';
import { evenRows, tilesOf } from '../../image/tile.js';
import type { Size } from '../../numeric/size.js';
import { kindOf, type ModeKind } from '../../scene/keys/keys.js';
import type { Frame, Picture } from '../../timeline/frame.js';
import { JOB_STEPS } from '../density/exposure.js';
import type { Job } from '../jobs/job.js';
import type { Device, Runner, Workload } from '../jobs/runner.js';
import { fitsFloats } from './reach.js';

export interface Subject {
  readonly picture: Picture;
  readonly frame: Frame;
}

/**
 * The size of each round's jobs, as a share of a thread's usual job. The first size comes twice, since its
 * first run also compiles the kernels.
 */
const SHARES = [1 / 64, 1 / 64, 1 / 16, 1 / 4, 1, 4];

interface Trial<P extends Picture> {
  /** Whether a GPU would need perturbation for the picture. */
  isDeep(picture: P, size: Size): boolean;
  rounds(picture: P, frame: Frame, runner: Runner): Promise<Job[][]>;
}

const TRIALS: { [K in ModeKind]: Trial<Picture<K>> } = {
  escape: {
    isDeep: (picture, size) => !fitsFloats(picture, size),
    rounds: tileRounds,
  },
  density: { isDeep: () => false, rounds: plotRounds },
};

const trialOf = (picture: Picture): Trial<Picture> => TRIALS[kindOf(picture)];

/**
 * The pictures of a clip's middle, first and last frames that the device can take. The middle is first, since
 * it is the most typical.
 */
export function subjectsIn(work: Workload, device: Pick<Device, 'takes'>): Subject[] {
  const indices = new Set([Math.floor(work.count / 2), 0, work.count - 1]);
  return [...indices]
    .map((index) => work.frame(index))
    .flatMap((frame) => frame.pictures.map(({ value }) => ({ picture: value, frame })))
    .filter(({ picture, frame: { size } }) => device.takes(picture, size));
}

/** The cache key of a timing. It leaves out the colors and the place, so that the timing outlasts an edit. */
export function timingKeyParts({ picture, frame: { size } }: Subject): unknown {
  const { mode, dynamics } = picture;
  const isDeep = trialOf(picture).isDeep(picture, size);
  const maps = dynamics.maps.map(({ value }) => value);
  return [mode, maps, size, isDeep, Math.round(Math.log10(dynamics.iterations))];
}

async function tileRounds(picture: EscapePicture, frame: Frame, runner: Runner): Promise<Job[][]> {
  const { size, antialias } = frame;
  const reference = fitsFloats(picture, size)
    ? undefined
    : await runner.run<'reference'>({ kind: 'reference', ...requestOf(picture, size, true) });
  const method = methodOf(picture, size);
  const height = rowsToSample(picture, size);
  const usual = tilesOf({ ...size, height }, runner.threads)[0]!.rows;
  return SHARES.map((share) => {
    const rows = Math.min(height, evenRows(share * usual));
    return Array.from({ length: runner.threads }, (_, n): Job => {
      const top = 2 * Math.floor(((n + 0.5) * (height - rows)) / runner.threads / 2);
      const tile = { top, rows };
      return { kind: 'tile', picture, size, method, reference, antialias, tile, needs: ['rgb8'] };
    });
  });
}

async function plotRounds(picture: DensityPicture, frame: Frame, runner: Runner): Promise<Job[][]> {
  const { size } = frame;
  const map = await runner.run<'survey'>({ kind: 'survey', picture, size });
  const usual = Math.min(JOB_STEPS / map.cost, picture.sampling.samples / runner.threads);
  return SHARES.map((share) => {
    const samples = Math.ceil(share * usual);
    return Array.from({ length: runner.threads }, (_, n): Job => {
      const range = { from: n * samples, to: (n + 1) * samples };
      return { kind: 'plot', picture, size, map, range };
    });
  });
}

/**
 * Rounds of growing jobs. Each round has a job for every thread, since threads have a core each but share a
 * GPU.
 */
export function roundsOf({ picture, frame }: Subject, runner: Runner): Promise<Job[][]> {
  return trialOf(picture).rounds(picture, frame, runner);
}
