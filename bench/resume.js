// What saving a render's work adds to its time.
import { fromRoot, command, growthRow, race, sceneFile } from './measure.js';

const view = { center: [-0.745, 0.113], zoom: 150 };

export async function* resume() {
  for (const [what, output, sceneOf, ...options] of [
    ['zoom.yaml', 'clip.mp4', () => fromRoot('scenes/zoom.yaml'), '--frames', '120-299'],
    ['julia.yaml', 'clip.mp4', () => fromRoot('scenes/julia.yaml'), '--frames', '0-89'],
    ['a 4K escape still', 'still.png', () => sceneFile({ size: '4k', view, antialias: 4 })],
    [
      'a 1080p flame',
      'still.png',
      () => sceneFile({ size: '1080p', mode: 'flame', sampling: { samples: 1e8 } }),
    ],
  ]) {
    const scene = sceneOf();
    const within = (size) => () =>
      command(scene, '-o', output, '--backend', 'cpu', '--cache-size', size, ...options);
    const [without, saving] = await race(2, within('0'), within('20GB'));
    const work = `time of ${what} with its work saved, against without`;
    yield growthRow(work, without.seconds, saving.seconds, 1.1, 's');
  }
}
