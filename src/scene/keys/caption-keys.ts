// The keys of each caption, under `text.NAME`.
import { color } from '../../keys/color.js';
import type { Group } from '../../keys/group.js';
import { moving } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { choice, real } from '../../keys/value-type.js';
import { PLACES } from '../../lettering/caption.js';
import { captionSize, words } from '../values/caption.js';

export const CAPTION_KEYS = {
  say: moving(words, '', 'step', 'The words. {view.zoom} prints that value of the picture.'),
  place: moving(
    choice(...PLACES),
    'bottom-left',
    'step',
    'Where in the frame it stands. Default bottom-left.',
  ),
  size: moving(
    captionSize,
    0.045,
    'linear',
    "The type's size, as a share of the frame's shorter side (default 0.045), or above 1 in pixels.",
  ),
  color: moving(color, [1, 1, 1], 'color', 'The color of the letters. Default white.'),
  opacity: moving(real(0, 1), 1, 'linear', 'How much of it shows, from 0 to 1 (the default).'),
};

export const CAPTIONS: Group<typeof CAPTION_KEYS> = {
  section: 'text',
  noun: 'caption',
  example: '{ say: "zoom {view.zoom}", place: bottom-left }',
  keys: CAPTION_KEYS,
  shorthand: 'say',
  most: LIMITS.captions,
  cureForTooMany: 'Let one say several things in turn, by keyframes.',
};
