// What an edit costs, against the render before it.
import { placesIn } from './deep.js';
import {
  execute,
  forgetSavedWork,
  growthRow,
  MAIN,
  sceneFile,
  start,
  timed,
  scenePath,
} from './measure.js';
import { untilPass } from './preview.js';

const DEEP_ZOOM = scenePath('deep-zoom');

async function recoloring(what, scene, target, size) {
  const options = [
    '--backend',
    'cpu',
    '--keep-samples',
    '--cache-size',
    '40GB',
    ...(size ? ['--size', size] : []),
  ];
  const render = (...edit) =>
    timed(() => execute(process.execPath, [MAIN, scene, '-o', 'clip.mp4', ...options, ...edit]));
  forgetSavedWork();
  const first = await render();
  const again = await render('--set', 'color.palette=ember');
  forgetSavedWork();
  return growthRow(
    `recoloring ${what} with --keep-samples, against its first render`,
    first.seconds,
    again.seconds,
    target,
    's',
  );
}

async function* recolorDeep({ size }) {
  yield await recoloring('deep-zoom.yaml', DEEP_ZOOM, 0.6, size);
}

/** The last two octaves of a zoom to the first place in `HEAVY`. */
async function* recolorHeavy({ size = '640x360' }) {
  const [{ name, re, im, zoom, iterations }] = placesIn('HEAVY');
  const [mantissa, exponent] = zoom.split('e');
  const view = { center: { re, im }, zoom: `${mantissa / 4}e${exponent}` };
  const scene = sceneFile({ size, iterations, view, keyframes: [{ at: '2s', view: { zoom } }] });
  yield await recoloring(`a zoom to ${name}`, scene, 0.2);
}

/** deep-zoom.yaml passes 1e100 about then. */
const SECONDS = [53, 53.5, 54];
const PALETTES = ['ember', 'glacier', 'orchid'];

async function* previewPalette() {
  const children = [];
  const args = [MAIN, 'preview', DEEP_ZOOM, '--no-open', '--backend', 'cpu'];
  try {
    const said = await start(children, process.execPath, args, 'previewing');
    yield await paletteChanges(/http\S+/.exec(said)[0]);
  } finally {
    children[0].kill();
  }
}

const trying = (palette) => palette && { 'color.palette': palette };

async function paletteChanges(url) {
  const exact = async (vantage) =>
    (await timed(() => untilPass(url, vantage, ({ done }) => done === 1))).seconds;
  // The threads compile their kernels first.
  for (const palette of [undefined, 'moss']) await exact({ seconds: 52, tried: trying(palette) });
  let [whole, edited] = [0, 0];
  for (const [n, seconds] of SECONDS.entries()) {
    whole += await exact({ seconds });
    edited += await exact({ seconds, tried: trying(PALETTES[n]) });
  }
  const work =
    'a palette change in the preview at 720p and 1e100, until it is exact, against a whole frame';
  return growthRow(work, whole / SECONDS.length, edited / SECONDS.length, 0.2, 's');
}

export const EDITS = {
  'recolor-deep': recolorDeep,
  'recolor-heavy': recolorHeavy,
  'preview-palette': previewPalette,
};
