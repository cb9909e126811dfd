// Whole density scenes: their time and grain against an earlier commit, and what denoising costs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { FIRST_RELEASE, RELEASE, shipped } from './clips.js';
import { meanSquare, sceneOf, ZOOMED } from './density.js';
import { programAt } from './earlier.js';
import { BACKENDS } from './in-thread.js';
import { fromRoot, growthRow, MAIN, sceneFile, scratch, speedRow } from './measure.js';
import { quickest, render } from './whole.js';

const FASTEST = ['--backend', BACKENDS.at(-1)];
const setting = (key, value) => ['--set', `${key}=${value}`];

function pixelsOf(program, args) {
  render(program, [...args, ...FASTEST, '--cache-size', '0', '-o', 'grain.png']);
  return sharp(readFileSync(join(scratch, 'grain.png')))
    .raw()
    .toBuffer();
}

/** The root mean square noise, in levels, of some frames: from the difference of two seeds. */
async function noiseOf(program, scene, frames) {
  let sum = 0;
  for (const frame of frames) {
    const withSeed = (seed) =>
      pixelsOf(program, [scene, '--frame', String(frame), ...setting('sampling.seed', seed)]);
    sum += meanSquare(await withSeed(1), await withSeed(2)) / 2;
  }
  return Math.sqrt(sum / frames.length);
}

const racedAtNoMoreNoise = (name, frames) =>
  async function* (options) {
    yield* shipped(name, FASTEST[1], 2.5)(options);
    const scene = fromRoot(`scenes/${name}.yaml`);
    const earlier = await noiseOf(programAt(options.against), scene, frames);
    yield growthRow('the same, noise', earlier, await noiseOf(MAIN, scene, frames), 1, 'levels');
  };

async function* zoomEfficiency({ against, rounds }) {
  const scene = sceneFile(sceneOf({ ...ZOOMED, zoom: 1000 }, { samples: 6e7 }));
  async function wastage(program) {
    const densities = [];
    let seconds = 0;
    for (const seed of [1, 2, 3, 4]) {
      const args = [scene, ...FASTEST, ...setting('sampling.seed', seed), '-o', 'zoom.npy'];
      seconds += (await quickest(rounds, [program, args]))[0].seconds / 4;
      const bytes = readFileSync(join(scratch, 'zoom.npy'));
      densities.push(
        new Float64Array(Uint8Array.from(bytes.subarray(10 + bytes.readUInt16LE(8))).buffer),
      );
    }
    const [a, b, c, d] = densities;
    return (seconds * (meanSquare(a, b) + meanSquare(c, d))) / 4;
  }
  const work = `Buddhabrot at zoom 1000, whole command, against ${against}`;
  const [earlier, ours] = [await wastage(programAt(against)), await wastage(MAIN)];
  yield speedRow(work, earlier, ours, against === FIRST_RELEASE ? 3 : undefined, 'noise²·s');
}

/** Three doublings into fog, at 30 frames each. Deeper, the earlier frames' noise is clipped by black and white. */
const FOGGY_ZOOM = {
  size: '480x270',
  mode: 'buddhabrot',
  view: { center: '-0.0443594+0.9876749i', zoom: 5 },
  sampling: { samples: 6e6 },
  keyframes: [{ at: 3, view: { zoom: 40 } }],
};

async function* zoomClip({ against }) {
  const scene = sceneFile(FOGGY_ZOOM);
  async function wastage(program) {
    const withSeed = (seed, ...more) => {
      const args = [scene, ...FASTEST, ...setting('sampling.seed', seed), '--cache-size', '0'];
      return render(program, [...args, ...more, '-o', `zoom-${seed}/%02d.png`]);
    };
    // A short render compiles the kernels.
    withSeed(0, '--frames', '0-7');
    const [a, b] = [withSeed(1), withSeed(2)];
    const pixelsIn = (file) =>
      sharp(readFileSync(join(scratch, file)))
        .raw()
        .toBuffer();
    let variance = 0;
    for (const [n, file] of a.outputs.entries())
      variance += meanSquare(await pixelsIn(file), await pixelsIn(b.outputs[n])) / 2 / a.frames;
    return variance * Math.min(a.seconds, b.seconds);
  }
  const work = `a Buddhabrot clip from zoom 5 to 40, against ${against}`;
  const [earlier, ours] = [await wastage(programAt(against)), await wastage(MAIN)];
  yield speedRow(work, earlier, ours, against === RELEASE ? 8 : undefined, 'noise²·s');
}

async function* longBounded({ rounds }) {
  const scene = sceneFile({ mode: 'buddhabrot', orbits: 'bounded' });
  const upTo = (limit) => [MAIN, [scene, ...FASTEST, ...setting('iterations', limit)]];
  const [short, long] = await quickest(rounds, upTo(1000), upTo(1e7));
  yield growthRow(
    'time of bounded orbits to 10⁷ iterations, against 1,000',
    short.seconds,
    long.seconds,
    10,
    's',
  );
}

/** A frame of the clip while the power moves at its quickest, and the samples that stand for convergence. */
const DENOISED = { frame: '60', converged: '250M' };

async function* denoising({ rounds }) {
  const sweep = (denoise) => [
    fromRoot('scenes/buddhabrot-sweep.yaml'),
    ...setting('color.denoise', denoise),
  ];
  const frame = ['--frame', DENOISED.frame];
  const truth = await pixelsOf(MAIN, [
    ...sweep(0),
    ...frame,
    ...setting('sampling.samples', DENOISED.converged),
    ...setting('sampling.seed', 1),
  ]);
  const errorAt = async (denoise) =>
    Math.sqrt(meanSquare(truth, await pixelsOf(MAIN, [...sweep(denoise), ...frame])));
  const [raw, clean] = [await errorAt(0), await errorAt(0.6)];
  const work = "a denoised frame's error in buddhabrot-sweep.yaml, in dB below the plain one's";
  yield { ...speedRow(work, raw, clean, 6, 'levels'), ratio: 20 * Math.log10(raw / clean) };
  const runs = await quickest(
    rounds,
    ...[0, 0.6].map((denoise) => [MAIN, [...sweep(denoise), ...FASTEST]]),
  );
  yield growthRow("the same, the clip's time", runs[0].seconds, runs[1].seconds, 1.3, 's');
}

export const DENSITY_CLIPS = {
  nebulabrot: racedAtNoMoreNoise('nebulabrot', [0]),
  'buddhabrot-sweep': racedAtNoMoreNoise('buddhabrot-sweep', [20, 60, 100]),
  'density-zoom': zoomEfficiency,
  'density-zoom-clip': zoomClip,
  'long-bounded': longBounded,
  denoise: denoising,
};
