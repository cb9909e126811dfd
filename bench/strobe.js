// How much a zoom's frames change beyond the camera's own motion, against the release's scene and program.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScene, valuesAt } from 'orbitreel';
import sharp from 'sharp';
import { FIRST_RELEASE } from './clips.js';
import { programAt } from './earlier.js';
import { execute, fromRoot, growthRow, MAIN, scratch, scenePath } from './measure.js';
import { render } from './whole.js';

/** Where each run of frames begins, as a share of the clip. By then the zoom's target is in the middle. */
const MOMENTS = [0.45, 0.65, 0.85];
/** Enough for the frames to be reused, as they are in the whole clip. The middle ones are measured. */
const RUN = { frames: 36, from: 14, to: 20 };

const pixelsOf = (path) => sharp(path).removeAlpha().raw().toBuffer({ resolveWithObject: true });

/** The mean difference, in levels, between a frame and the one before it, magnified and turned to match. */
function residual(before, after, magnification, degrees) {
  const { width, height } = after.info;
  const angle = (degrees * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle) / magnification, Math.sin(angle) / magnification];
  let [sum, count] = [0, 0];
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [u, v] = [
      (pixel % width) + 0.5 - width / 2,
      Math.floor(pixel / width) + 0.5 - height / 2,
    ];
    const [x, y] = [u * cos + v * sin + width / 2 - 0.5, v * cos - u * sin + height / 2 - 0.5];
    const [left, top] = [Math.floor(x), Math.floor(y)];
    if (left < 0 || top < 0 || left + 1 >= width || top + 1 >= height) continue;
    for (let channel = 0; channel < 3; channel++, count++) {
      const at = (column, row) => before.data[3 * ((top + row) * width + left + column) + channel];
      const along = (row) => at(0, row) + (at(1, row) - at(0, row)) * (x - left);
      sum += Math.abs(
        along(0) + (along(1) - along(0)) * (y - top) - after.data[3 * pixel + channel],
      );
    }
  }
  return sum / count;
}

async function strobeOf(program, path, size) {
  const scene = loadScene(path);
  const residuals = [];
  for (const first of MOMENTS.map((share) => Math.round(share * scene.frames))) {
    const range = `${first}-${first + RUN.frames - 1}`;
    render(program, [
      path,
      '--size',
      size,
      '--frames',
      range,
      '--cache-size',
      '0',
      '-o',
      'strobe/%d.png',
    ]);
    for (let frame = first + RUN.from; frame < first + RUN.to; frame++) {
      const pair = [frame, frame + 1];
      const [a, b] = pair.map((n) => valuesAt(scene, `${n}f`).view);
      const [before, after] = await Promise.all(
        pair.map((n) => pixelsOf(join(scratch, `strobe/${n}.png`))),
      );
      residuals.push(residual(before, after, b.zoom / a.zoom, b.rotate - a.rotate));
    }
  }
  return residuals.reduce((a, b) => a + b) / residuals.length;
}

export async function* strobe({ size = '640x360' }) {
  for (const name of ['burning-ship', 'deep-zoom']) {
    const [file, released] = [`scenes/${name}.yaml`, join(scratch, `${name}.yaml`)];
    writeFileSync(
      released,
      execute('git', ['-C', fromRoot('.'), 'show', `${FIRST_RELEASE}:${file}`]),
    );
    const before = await strobeOf(programAt(FIRST_RELEASE), released, size);
    const now = await strobeOf(MAIN, scenePath(name), size);
    const work = `change between frames of ${name}.yaml at ${size}, less the zoom, against ${FIRST_RELEASE}`;
    yield growthRow(work, before, now, 0.5, 'levels');
  }
}
