import { command, execute, fromRoot, peakMegabytes, race, sceneFile } from './measure.js';

export async function* startup() {
  const [node, check] = await race(
    15,
    () => execute(process.execPath, ['-e', '0']),
    () => command('check', fromRoot('scenes/zoom.yaml')),
  );
  const work = 'time of `render check`, against `node -e 0`';
  yield {
    work,
    ratio: check.seconds / node.seconds,
    atMost: 8,
    baseline: node.seconds,
    ours: check.seconds,
    unit: 's',
  };
}

export async function* memory() {
  // The picture is cheap, so that the encoder is the slower side and frames could pile up.
  const peak = (frames) => {
    const keyframes = [{ at: `${frames}f`, julia: [0.4, 0.6] }];
    const scene = sceneFile({
      size: '1080p',
      antialias: 1,
      iterations: 12,
      julia: [0.6, 0.4],
      keyframes,
    });
    return peakMegabytes(scene, '-o', 'clip.mp4', '--backend', 'cpu');
  };
  const [short, long] = [peak(300), peak(3000)];
  yield {
    work: 'peak memory of 3,000 frames at 1080p, against 300',
    ratio: long / short,
    atMost: 1.2,
    baseline: short,
    ours: long,
    unit: 'MB',
  };
  yield {
    work: 'the same, against 600 MB',
    ratio: long / 600,
    atMost: 1,
    baseline: 600,
    ours: long,
    unit: 'MB',
  };
}
