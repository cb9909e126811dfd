import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { renderScene, type RenderOptions } from '../../src/pipeline/render-scene.js';
import { parseScene } from '../../src/node/load.js';
import { scratchFolder } from '../output/videos.js';

export const SCENES = {
  clip: { size: '64x48', julia: [-0.8, 0.2], keyframes: [{ at: '12f', julia: [-0.7, 0.3] }] },
  zoom: {
    size: '64x48',
    color: { shade: 0.5 },
    view: { center: [0, 1], zoom: 1e14 },
    keyframes: [{ at: '40f', view: { zoom: 2e14 } }],
  },
  still: { size: '96x96', view: { center: [0, 1], zoom: 1e40 } },
  hybrid: {
    size: '48x48',
    map: ['mandelbrot', 'celtic'],
    view: { center: -2, zoom: 1e40, stretch: { amount: 1 } },
  },
  phoenix: { size: '48x48', map: 'phoenix', converge: true },
  flame: { size: '48x48', mode: 'flame', sampling: { samples: 2e5 } },
};

export const digestsIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.png'))
    .sort()
    .map((name) =>
      createHash('sha256')
        .update(readFileSync(join(folder, name)))
        .digest('hex'),
    );

/** The digest of each frame's file. */
export async function picturesOf(scene: object, options: RenderOptions): Promise<string[]> {
  const folder = scratchFolder();
  const outputs = [join(folder, '%03d.png')];
  await renderScene(parseScene(JSON.stringify(scene)), {
    outputs,
    backend: 'wasm',
    threads: 1,
    ...options,
  });
  return digestsIn(folder);
}
