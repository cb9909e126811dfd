/** The jobs that go to workers, and the checks of all that comes over the network. */
import { DENSITY_REMOTE_JOBS } from '../../density/remote.js';
import type { Job, JobResult } from '../../engine/job.js';
import { DEFINITIONS, type RemoteJob } from '../../engine/remote.js';
import { ESCAPE_REMOTE_JOBS } from '../../escape/remote.js';
import { among, assert, byKind, reader, record } from '../../keys/shapes.js';
import { MAX_ARRAY_BYTES } from './protocol.js';

const REMOTE_JOBS = { ...ESCAPE_REMOTE_JOBS, ...DENSITY_REMOTE_JOBS };

export type FarmKind = keyof typeof REMOTE_JOBS;

export const remoteOf = ({ kind }: Job<FarmKind>): RemoteJob<FarmKind> => REMOTE_JOBS[kind];

/** The job as a worker would get it, or undefined if it must run here. */
export function sentForm(job: Job): Job<FarmKind> | undefined {
  if (!(job.kind in REMOTE_JOBS)) return undefined;
  const remote = remoteOf(job as Job<FarmKind>);
  return remote.sent ? remote.sent(job as Job<FarmKind>) : (job as Job<FarmKind>);
}

export const fitsRedis = (job: Job<FarmKind>): boolean =>
  (remoteOf(job).largestBytes?.(job) ?? 0) <= MAX_ARRAY_BYTES;

const ALL = Object.entries<RemoteJob<FarmKind>>(REMOTE_JOBS);

const readJob = reader<Job<FarmKind>>('job', {
  $defs: DEFINITIONS,
  ...byKind(
    ...ALL.map(([kind, { required, optional }]) =>
      record({ kind: among(kind), ...required }, optional),
    ),
  ),
});

const RESULT_READERS = new Map(ALL.map(([kind, { result }]) => [kind, reader('result', result)]));

/** Returns `value` as a job if it is safe to run, and throws otherwise. */
export function checkedJob(value: unknown): Job<FarmKind> {
  const job = readJob(value);
  remoteOf(job).check(job);
  assert(fitsRedis(job), 'the picture is too large');
  return job;
}

/** Returns `value` as a result if it has the shape and size that `job` calls for, and throws otherwise. */
export function checkedResult(job: Job<FarmKind>, value: unknown): JobResult<FarmKind> {
  const result = RESULT_READERS.get(job.kind)!(value) as JobResult<FarmKind>;
  remoteOf(job).checkResult(job, result);
  return result;
}
