import {
  command,
  execute,
  fromRoot,
  growthRow,
  MAIN,
  peakMegabytes,
  race,
  sceneFile,
} from './measure.js';

export async function* startup() {
  const [node, check] = await race(
    15,
    () => execute(process.execPath, ['-e', '0']),
    () => command('check', fromRoot('scenes/zoom.yaml')),
  );
  yield growthRow(
    'time of `render check`, against `node -e 0`',
    node.seconds,
    check.seconds,
    8,
    's',
  );
}

export async function* smallPicture() {
  const scene = sceneFile({ size: '16x9' });
  // Node reads the certificates that this names before any code runs, which can double its time.
  const { NODE_EXTRA_CA_CERTS: certificates } = process.env;
  const settings = [['', {}]];
  if (certificates)
    settings.push([', without NODE_EXTRA_CA_CERTS', { NODE_EXTRA_CA_CERTS: undefined }]);
  for (const [how, env] of settings) {
    const [node, ours] = await race(
      25,
      () => execute(process.execPath, ['-e', '0'], env),
      () => execute(process.execPath, [MAIN, scene], env),
    );
    const work = `time of a 16×9 PNG, against \`node -e 0\`${how}`;
    yield growthRow(work, node.seconds, ours.seconds, 5, 's');
  }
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
  yield growthRow('peak memory of 3,000 frames at 1080p, against 300', short, long, 1.2, 'MB');
  yield growthRow('the same, against 600 MB', 600, long, 1, 'MB');
  yield* largeStill();
}

function* largeStill() {
  const twoGigabytes = 2e9 / 2 ** 20;
  for (const depth of [8, 16]) {
    const peak = peakMegabytes(sceneFile({ size: '16384x16384', output: { depth } }));
    const work = `peak memory of a 16384² PNG of ${depth} bits, against 2 GB`;
    yield growthRow(work, twoGigabytes, peak, 1, 'MB');
  }
}

/** It takes about 25 GB of disk, and saves 15 GB more if there is room. The orbits are cheap, since they take no memory. */
export function* print() {
  const scene = sceneFile({
    size: '42520x30324',
    iterations: 40,
    antialias: 1,
    color: { glow: 0.6 },
  });
  const peak = peakMegabytes(scene, '-o', 'print.tif', '--threads', '2', '--backend', 'cpu');
  yield growthRow(
    'peak memory of a 42,520 × 30,324 TIFF with glow, against 3 GB',
    3e9 / 2 ** 20,
    peak,
    1,
    'MB',
  );
}

export async function* scaling() {
  const view = { center: [-0.745, 0.113], zoom: 150 };
  for (const [what, output, sceneOf] of [
    ['pixels', 'still.png', (times) => ({ size: times > 1 ? '4000x3000' : '1265x949', view })],
    [
      'frames',
      'clip.mp4',
      (times) => ({
        size: '640x360',
        julia: [-0.8, 0.2],
        keyframes: [{ at: `${60 * times}f`, julia: [-0.7, 0.3] }],
      }),
    ],
    [
      'samples',
      'still.png',
      (times) => ({ mode: 'buddhabrot', sampling: { samples: 3e7 * times } }),
    ],
  ]) {
    const at = (times) => () =>
      command(sceneFile(sceneOf(times)), '-o', output, '--backend', 'cpu');
    const [[small], [large]] = [await race(2, at(1)), await race(1, at(10))];
    yield growthRow(`time for ten times the ${what}`, small.seconds, large.seconds, 11, 's');
  }
}

export async function* thumbnails() {
  const { createRenderer, parseScene, renderFrames } = await import('../dist/index.js');
  const count = 20;
  const scene = parseScene({
    size: '160x90',
    julia: [-0.8, 0.2],
    keyframes: [{ at: `${count}f`, julia: [-0.7, 0.3] }],
  });
  const options = { threads: 2, backend: 'cpu' };
  // Both sides start their threads, and end them.
  const [clip, apart] = await race(
    5,
    async () => {
      for await (const frame of renderFrames(scene, options)) void frame;
    },
    async () => {
      const renderer = createRenderer(options);
      for (let n = 0; n < count; n++) await renderer.renderFrame(scene, { at: `${n}f` });
      await renderer.close();
    },
  );
  const work = `${count} thumbnails through \`createRenderer\`, against ${count} frames of a clip`;
  yield growthRow(work, clip.seconds, apart.seconds, 1.5, 's');
}
