/** Renders scenes on the test's own thread. */
import { renderFrames, renderOne } from '../src/clip/frames.js';
import { selectTimes } from '../src/clip/selection.js';
import { parseScene } from '../src/node/load.js';
import { openBackend } from '../src/pipeline/backends/open-backend.js';
import { timeOfFrame } from '../src/timeline/frame-at.js';

/** A runner that gives `run` its jobs in turn, as a thread takes them. */
export function oneAtATime(run) {
  let last: Promise<unknown> = Promise.resolve();
  return {
    threads: 1,
    run(job) {
      const result = last.then(() => run(job));
      last = result.catch(() => undefined);
      return result;
    },
  };
}

const run = await openBackend('wasm');
export const runner = oneAtATime(async (job) => (await run(job)).result);

export const sceneOf = (scene) =>
  parseScene(typeof scene === 'string' ? scene : JSON.stringify(scene));

/** All of a scene's frames, with no check of their depth. */
export const everyFrame = (scene) =>
  selectTimes(
    scene,
    Array.from({ length: scene.frames }, (_, index) => timeOfFrame(scene, index)),
  );

export async function render(scene, need, seconds = 0) {
  return (await renderOne({ ...selectTimes(sceneOf(scene), [seconds]), formats: [need] }, runner))[
    need
  ];
}

export const numbersOf = (scene, seconds = 0): Promise<Float64Array> =>
  render(scene, 'numbers', seconds);
export const pixelsOf = (scene, seconds = 0): Promise<Uint8Array> => render(scene, 'rgb8', seconds);

/** A job that fetches several frames counts as one for each. */
export const partsOf = (job) => job.frames?.map((frame) => ({ ...job, ...frame })) ?? [job];

/** A whole clip's frames, with the number of jobs of each kind that they took. */
export async function clipOf(values, reuse = true) {
  const scene = sceneOf(values);
  const [jobs, frames]: [{ kind: string }[], Uint8Array[]] = [[], []];
  const counting = { ...runner, run: (job) => (jobs.push(...partsOf(job)), runner.run(job)) };
  const sequence = { ...everyFrame(scene), formats: ['rgb8'], reuse };
  for await (const { rgb8 } of renderFrames(sequence, counting)) frames.push(rgb8);
  return { frames, jobs: (kind) => jobs.filter((job) => job.kind === kind).length };
}
