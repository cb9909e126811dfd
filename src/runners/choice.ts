/** What --backend may ask for, and which jobs a GPU may take. */
import { DENSITY_ORBIT_JOBS } from '../density/jobs.js';
import type { Job, JobKind } from '../engine/job.js';
import { ESCAPE_ORBIT_JOBS } from '../escape/jobs.js';
import { isRemote } from '../kernel/backends/arena.js';

export const BACKEND_CHOICES = ['auto', 'gpu', 'cpu', 'native', 'wasm'] as const;

export type BackendChoice = (typeof BACKEND_CHOICES)[number];

export const GPU_CURE =
  'The GPU back end needs a Vulkan, Metal or Direct3D 12 driver, and the package webgpu ' +
  '(npm install --include=optional). That package needs macOS 15 or later on a Mac, glibc 2.38 or ' +
  'later on Linux on Arm, and the Microsoft Visual C++ runtime (VC++ Redistributable) on Windows; ' +
  'it has no binary for Windows on Arm. --backend cpu needs none of these.';

export type OrbitJob = Job<(typeof ESCAPE_ORBIT_JOBS | typeof DENSITY_ORBIT_JOBS)[number]>;

const ORBIT_JOBS: readonly JobKind[] = [...ESCAPE_ORBIT_JOBS, ...DENSITY_ORBIT_JOBS];

/** Jobs that iterate orbits. They can run on the GPU. */
export const followsOrbits = (job: Job): job is OrbitJob => ORBIT_JOBS.includes(job.kind);

/** Whether any of a job's arrays, or its heap, is in a GPU's memory, so that only that GPU can run the job. */
export function isOnDevice(job: unknown): boolean {
  if (typeof job !== 'object' || job === null) return false;
  if (ArrayBuffer.isView(job)) return isRemote(job);
  if ('heap' in job) return job.heap === 'device';
  return Object.entries(job).some(([name, part]) => name !== 'picture' && isOnDevice(part));
}
