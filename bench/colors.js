// What the richer colorings cost, each against the same scene by `smooth`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { BACKENDS } from './in-thread.js';
import { growthRow, MAIN, scratch, scenePath } from './measure.js';
import { quickest } from './whole.js';

const BACKEND = BACKENDS.at(-1);

const sceneIn = (name) => parse(readFileSync(scenePath(name), 'utf8'), { schema: 'failsafe' });

/** A still on the way of a shipped zoom. */
function stillOf(name, zoom) {
  const { center } = sceneIn(name).keyframes.at(-1).view;
  return { size: '1080p', view: { center, zoom } };
}

const LAYERED = {
  glow: 0.3,
  layers: {
    silk: { by: 'stripes', blend: 'soft-light' },
    ink: { by: 'smooth/200', blend: 'multiply', opacity: 0.3 },
  },
};

async function* against(name, scene, colors, { rounds, size }) {
  const runs = [{}, ...colors.map(([, color]) => color)].map((color, n) => {
    const path = join(scratch, `color-${n}.yaml`);
    writeFileSync(path, JSON.stringify({ ...scene, color: { ...scene.color, ...color } }));
    return [MAIN, [path, '--backend', BACKEND, ...(size ? ['--size', size] : [])]];
  });
  const [plain, ...others] = await quickest(rounds, ...runs);
  for (const [n, [what, , target]] of colors.entries()) {
    const work = `time of ${name}${size ? ` at ${size}` : ''} ${what}, ${BACKEND}, against smooth`;
    yield growthRow(work, plain.seconds, others[n].seconds, size ? undefined : target, 's');
  }
}

export const COLORS = {
  'color-shallow': (options) =>
    against(
      'a still at zoom 1e8',
      stillOf('zoom', '1e8'),
      [['by stripes', { by: 'stripes' }, 2.5]],
      options,
    ),
  'color-deep': (options) =>
    against(
      'a still at zoom 1e100',
      stillOf('deep-zoom', '1e100'),
      ['stripes', 'trap'].map((by) => [`by ${by}`, { by }, 2]),
      options,
    ),
  'color-layers': (options) =>
    against('zoom.yaml', sceneIn('zoom'), [['with two more layers and glow', LAYERED, 2]], options),
};
