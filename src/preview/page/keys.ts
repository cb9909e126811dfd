/** The keyboard. The help lists this table. */
import { button, byId, element, part } from './dom.js';
import { back, cancelSnap, move, reset, snap } from './explore.js';
import { cancelDrag } from './gestures.js';
import { redo, undo } from './history.js';
import { addKeyframe, copyKeyframe, savePng, writeValues } from './keep.js';
import { deleteKeyframe, nudgeKeyframe } from './marks.js';
import { pick, useAsJulia } from './orbit.js';
import { frameAt, seek, seekKeyframe, step, togglePlay } from './playhead.js';
import { toggleMute } from './sound.js';
import { clip, point } from './state.js';
import { timeTaken } from './time-field.js';

/** How far a key pans, in lengths of the frame's shorter side. */
const PAN_STEP = 0.125;

const help = byId('help', HTMLDialogElement);
const pan = (u: number, v: number) => () => move({ u: u * PAN_STEP, v: v * PAN_STEP, factor: 1 });
const zoom = (factor: number) => () => move({ u: 0, v: 0, factor });

function dismiss(): void {
  if (!cancelDrag() && !cancelSnap()) point.value = undefined;
}

/** The shortcuts, keyed by their description and then by the key's label. */
const KEYS: Record<string, Record<string, () => unknown>> = {
  'Play or pause': { Space: togglePlay },
  Mute: { U: toggleMute },
  'Step a frame': { '←': () => step(-1), '→': () => step(1) },
  'Step a second': { 'Shift ←': () => step(-frameAt(1)), 'Shift →': () => step(frameAt(1)) },
  'Previous or next keyframe': { '[': () => seekKeyframe(-1), ']': () => seekKeyframe(1) },
  'Start or end': { Home: () => seek(0), End: () => seek(clip.value?.duration ?? 0) },
  'Zoom in or out': { '+': zoom(2), '-': zoom(0.5) },
  Pan: { W: pan(0, 1), A: pan(-1, 0), S: pan(0, -1), D: pan(1, 0) },
  Back: { Backspace: back },
  'Reset to the scene’s view': { R: reset },
  'Snap to a miniature set': { M: snap },
  'Orbit of the center': { O: () => pick({ u: 0, v: 0 }) },
  'Use the point as julia': { J: useAsJulia },
  'Stop, or close the orbit': { Escape: dismiss },
  'Copy as keyframe': { C: copyKeyframe },
  'Add or replace keyframe': { I: addKeyframe },
  'Move the keyframe a frame': { ',': () => nudgeKeyframe(-1), '.': () => nudgeKeyframe(1) },
  'Delete the keyframe': { Delete: deleteKeyframe },
  'Write the tried values': { V: writeValues },
  'Undo a write': { 'Ctrl Z': undo },
  'Redo it': { 'Ctrl Shift Z': redo, 'Ctrl Y': redo },
  'Save PNG': { P: savePng },
  'This help': { '?': () => help.showModal() },
};

/** The keys that repeat while held down. */
const REPEATING = /[←→]|^[-+WASD]$/;

function labelOf({ key, shiftKey, ctrlKey, metaKey, altKey }: KeyboardEvent): string {
  // A Mac's Command key counts as Ctrl. Windows reports AltGr as Ctrl and Alt.
  if (metaKey || (ctrlKey && !altKey))
    return `Ctrl ${shiftKey ? 'Shift ' : ''}${key.toUpperCase()}`;
  const arrow = { ArrowLeft: '←', ArrowRight: '→' }[key];
  if (arrow) return shiftKey ? `Shift ${arrow}` : arrow;
  return { ' ': 'Space', '=': '+' }[key] ?? (key.length === 1 ? key.toUpperCase() : key);
}

function onKey(event: KeyboardEvent): void {
  const { target, altKey } = event;
  const label = labelOf(event);
  const action = Object.values(KEYS).find((keys) => Object.hasOwn(keys, label))?.[label];
  // Some layouts need AltGr, or Option, for a bracket.
  const isChord = altKey && !'[]'.includes(label);
  const isTyping = target instanceof Element && target.matches('input, textarea, select');
  const isPress = label === 'Space' && target instanceof HTMLButtonElement;
  if (!action || isChord || isTyping || isPress || help.open) return;
  event.preventDefault();
  if (!event.repeat || REPEATING.test(label)) void timeTaken().then((taken) => taken && action());
}

export function startKeys(): void {
  document.addEventListener('keydown', onKey);
  // A button that kept the focus from a mouse click would take the space bar from playback.
  document.addEventListener('mousedown', ({ target }) => {
    const clicked = target instanceof Element && target.closest('button');
    if (clicked) addEventListener('click', () => clicked.blur(), { once: true });
  });
  button('show-help').addEventListener('click', () => help.showModal());
  button('close-help').addEventListener('click', () => help.close());
  part('keys').append(
    ...Object.entries(KEYS).map(([does, keys]) => {
      const labels = Object.keys(keys).map((label) => element('kbd', label));
      return element('div', element('dt', does), element('dd', ...labels));
    }),
  );
}
