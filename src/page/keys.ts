/** The keyboard. */
import type { Gestures } from './gestures.js';
import type { Viewer } from './viewer.js';

/** Shortcuts, keyed by their description and then by the key's label. */
export type Keys = Record<string, Record<string, () => unknown>>;

/** How far a key pans, in lengths of the frame's shorter side. */
const PAN_STEP = 0.125;

/** `span` gives the last time that the playhead can step to. */
export function viewerKeys(viewer: Viewer, gestures: Gestures, span: () => number): Keys {
  const pan = (u: number, v: number) => () =>
    viewer.move({ u: u * PAN_STEP, v: v * PAN_STEP, factor: 1 });
  const zoom = (factor: number) => () => viewer.move({ u: 0, v: 0, factor });
  const step = (frames: () => number) => () => {
    const time = viewer.timeOf(viewer.frameAt(viewer.seconds.value) + frames());
    viewer.seek(Math.max(0, Math.min(span(), time)));
  };
  return {
    'Play or pause': { Space: () => viewer.togglePlay() },
    Mute: { U: () => (viewer.muted.value = !viewer.muted.value) },
    'Step a frame': { '←': step(() => -1), '→': step(() => 1) },
    'Step a second': {
      'Shift ←': step(() => -viewer.frameAt(1)),
      'Shift →': step(() => viewer.frameAt(1)),
    },
    'Start or end': {
      Home: () => viewer.seek(0),
      End: () => viewer.seek(viewer.clip.value?.duration ?? 0),
    },
    'Zoom in or out': { '+': zoom(2), '-': zoom(0.5) },
    Pan: { W: pan(0, 1), A: pan(-1, 0), S: pan(0, -1), D: pan(1, 0) },
    Back: { Backspace: () => viewer.back() },
    'Reset to the scene’s view': { R: () => viewer.reset() },
    'Orbit of the center': { O: () => viewer.pick({ u: 0, v: 0 }) },
    'Stop, or close the orbit': {
      Escape: () => gestures.cancel() || (viewer.point.value = undefined),
    },
  };
}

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

/** The shortcut that a key press calls for, if any. It then does nothing else. */
export function shortcutFor(event: KeyboardEvent, keys: Keys): (() => unknown) | undefined {
  const { target, altKey } = event;
  const label = labelOf(event);
  const action = Object.values(keys).find((some) => Object.hasOwn(some, label))?.[label];
  // Some layouts need AltGr, or Option, for a bracket.
  const isChord = altKey && !'[]'.includes(label);
  const isTyping =
    target instanceof Element && target.matches('input:not(#scrubber), textarea, select');
  const isPress = label === 'Space' && target instanceof HTMLButtonElement;
  if (!action || isChord || isTyping || isPress) return undefined;
  event.preventDefault();
  return !event.repeat || REPEATING.test(label) ? action : undefined;
}
