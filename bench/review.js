// What comparing the values of every frame adds to a review.
import { join } from 'node:path';
import { writeFileSync } from 'node:fs';
import { approveScenes, diffScenes } from '../dist/index.js';
import { growthRow, race, scratch } from './measure.js';
import { THREADS } from './whole.js';

const SEAHORSES = '-0.743643887037158704752191506114774+0.131825904205311970493132056385139i';
const MOST_SECONDS = 2;

/** Each edit changes nearly every frame of the clip. */
const EDITS = {
  'no edit': {},
  'another ease': { ease: 'in-out' },
  'another drive': { wobble: 0.2 },
};

const sceneOf = (duration, { ease = 'linear', wobble = 0.1 }) => ({
  duration,
  fps: 60,
  iterations: 200,
  drive: { 'color.offset': `${wobble} * sin(40*u)` },
  keyframes: [{ at: '100%', ease, view: { center: SEAHORSES, zoom: 1e9, rotate: 90 } }],
  review: { times: ['0%', '50%'] },
});

export async function* review({ rounds }) {
  const home = process.cwd();
  process.chdir(scratch);
  try {
    const clips = [1, 600].map((duration) => ({
      duration,
      path: join(scratch, `${duration}s.yaml`),
    }));
    const save = (edit) =>
      clips.forEach(({ duration, path }) =>
        writeFileSync(path, JSON.stringify(sceneOf(duration, edit))),
      );
    const diffs = clips.map(
      ({ path }) =>
        () =>
          diffScenes([path], { threads: THREADS }),
    );
    save({});
    for (const diff of diffs) await diff().then(() => approveScenes());
    for (const [name, edit] of Object.entries(EDITS)) {
      save(edit);
      const [short, long] = await race(rounds, ...diffs);
      const work = `what ten minutes at 60 fps add to a diff, with ${name}, against ${MOST_SECONDS} s`;
      yield growthRow(work, MOST_SECONDS, Math.max(0, long.seconds - short.seconds), 1, 's');
    }
  } finally {
    process.chdir(home);
  }
}
