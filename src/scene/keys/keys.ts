// Every key of a scene. The schema, the types, the reader and the tracks follow from these tables.
import { CHANNEL_SHORTHANDS, DENSITY_KEYS } from '../../density/keys.js';
import { ESCAPE_KEYS, LAYERS } from '../../escape/keys.js';
import { size, window, zoom } from '../../keys/geometry.js';
import { membersOf } from '../../keys/group.js';
import { key, moving, type ValueOf } from '../../keys/key.js';
import { choice, complex, orAuto, real, share, whole } from '../../keys/value-type.js';
import { DYNAMICS_KEYS, MAP_KEYS, VIEW_KEYS } from '../../picture/keys.js';
import { MODE_NAMES } from '../kinds.js';
import { location } from '../location/file.js';
import { duration, rate, soundFile, time, token, version } from '../values/clip.js';
import { drives, params } from '../values/drive.js';
import { ease } from '../values/eases.js';
import { CAPTIONS } from './caption-keys.js';
import { REVIEW_KEYS } from './review-keys.js';

export const DEFAULT_SIZE = { width: 1280, height: 720 };
export const DEFAULT_FPS = { numerator: 30, denominator: 1 };

export const SECTIONS: Readonly<Record<string, string>> = {
  output: 'Settings for the encoder.',
  review: 'Which frames "render diff" compares with the approved ones, and how closely.',
  view: 'The part of the plane that the frame shows.',
  'view.stretch': 'A skew, which restores the shapes that a Burning Ship squashes at depth.',
  'view.turn':
    'Density modes: turns the hits in four dimensions, (zr, zi, cr, ci), before (zr, zi) is plotted.',
  color: 'How numbers become colors.',
  'color.light': 'The light that shade casts.',
  sampling: 'Density modes: which orbits are drawn, and how many.',
  channels: "A Nebulabrot's three densities.",
};

export const CLIP_KEYS = {
  version: key(version, 'The scene format: 1.'),
  size: key(size, 'The frame in pixels: 1280x720 (the default), 1080p, 4k.'),
  fps: key(
    rate,
    'Frames a second: 30 (the default), 29.97, 24000/1001. Kept as an exact fraction.',
  ),
  duration: key(
    duration,
    "The clip's length, or audio for that of the sound. Default: the last keyframe's time, or else a still.",
  ),
  loop: key(
    choice(false, true),
    'true brings every value back to its start by the end of the clip.',
  ),
  drive: key(
    drives,
    'Formulas that give keys their values, from t, u, value, and the level, bass, mid, treble and beat of the audio.',
  ),
  antialias: key(
    orAuto(whole(1, 16)),
    "Samples along a pixel's side, from 1 (off) to 16. auto, the default, samples where needed.",
  ),
  audio: key(soundFile, 'A sound file for the video, relative to the scene.'),
  'output.codec': key(token('libx264', 'libx265'), 'The video encoder, such as libx265.'),
  'output.crf': key(
    real(0, 63),
    "The encoder's quality, from 0 to 63. Lower is better and larger.",
  ),
  'output.preset': key(token('fast', 'slow'), "The encoder's effort, such as slow."),
  'output.pixel-format': key(
    token('yuv420p', 'yuv444p'),
    "ffmpeg's pixel format, such as yuv444p.",
  ),
  'output.depth': key(choice(8, 10, 16), 'Bits for each color channel: 8, 10 or 16.'),
  'output.dpi': key(real(1, 65535), "A picture's print density, in pixels an inch. Default: none."),
  'output.scene': key(
    choice(true, false),
    "false leaves the scene's values out of pictures and videos. Default: true.",
  ),
  ...REVIEW_KEYS,
};

export const KEYFRAME_KEYS = {
  at: key(time, 'When the picture has these values: 2.5s, 250ms, 1:10, 48f or 50%.'),
  ease: key(
    ease,
    'The way into this keyframe: linear (the default), in, out, in-out, hold, smooth, or Bézier points.',
  ),
};

/** The keys that every mode reads. */
export const COMMON_KEYS = {
  mode: moving(
    choice(...MODE_NAMES),
    'escape',
    'fade',
    'What is drawn: escape (the default) colors by escape time; the others plot where orbits go.',
  ),
  ...MAP_KEYS,
  ...DYNAMICS_KEYS,
  'view.center': moving(
    orAuto(complex),
    'auto',
    'camera',
    'The point in the middle of the frame, to any number of digits. Default: the middle of the set.',
  ),
  'view.zoom': moving(
    orAuto(zoom),
    'auto',
    'camera',
    "The frame's shorter side spans 4 / zoom. The default fits the whole set.",
  ),
  ...VIEW_KEYS,
  'motion-blur': moving(
    share(0.5),
    0,
    'linear',
    "Smears the camera's motion over this share of a frame's time: 0 (the default) to 1. true is 0.5.",
  ),
  'color.glow': moving(
    real(0, 1),
    0,
    'linear',
    'Bloom around what is bright, from 0 (the default) to 1.',
  ),
};

export const PICTURE_KEYS = { ...COMMON_KEYS, ...ESCAPE_KEYS, ...DENSITY_KEYS };

/** Keys that have no track of their own, and instead set the tracks of other keys. */
export const COMPOUND_KEYS = {
  params: key(params, 'Named numbers, real or complex, for use in a formula.'),
  'color.layers': key(membersOf(LAYERS), 'Named layers, which are painted over the base in order.'),
  text: key(membersOf(CAPTIONS), 'Named captions, which are drawn over the picture.'),
  'view.window': key(
    window,
    'A rectangle to fit in the frame, in place of center and zoom: { re: [-2, 1], im: [-1, 1] }.',
  ),
  'view.location': key(
    location,
    "Another program's location file, in place of center, zoom and iterations: .kfr, .toml, .ini, .loc, .xpf, or a picture that carries one.",
  ),
  ...CHANNEL_SHORTHANDS,
};

export type PictureKeyName = keyof typeof PICTURE_KEYS;
export type PictureValue<K extends PictureKeyName> = ValueOf<(typeof PICTURE_KEYS)[K]>;
