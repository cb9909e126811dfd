/** The field that shows the playhead's time, and takes a new one. */
import { follow } from './cell.js';
import { byId, part } from './dom.js';
import { seek, timeText } from './playhead.js';
import { call } from './server.js';
import { playing, seconds } from './state.js';
import { complain, withdraw } from './toast.js';

const field = byId('time', HTMLInputElement);
/** The text from before any typing. */
let shown = '';
let reading: Promise<boolean> | undefined;

/** Resolves once a typed time has moved the playhead, or with false if it is refused. */
export const timeTaken = (): Promise<boolean> => reading ?? Promise.resolve(true);

function show(): void {
  if (document.activeElement !== field) field.value = shown = timeText(seconds.value);
}

async function goTo(text: string): Promise<boolean> {
  try {
    seek((await call('time', { text })).seconds);
    withdraw();
    return true;
  } catch (error) {
    complain(error);
    return false;
  } finally {
    reading = undefined;
    show();
  }
}

export function startTimeField(): void {
  field.addEventListener('focus', () => {
    playing.value = false;
    field.select();
  });
  field.addEventListener('keydown', ({ key }) => {
    if (key === 'Escape') field.value = shown;
    if (key === 'Escape' || key === 'Enter') part('track').focus();
  });
  field.addEventListener('blur', () => {
    // Switching windows also blurs the field, but leaves it as the active element.
    if (document.activeElement === field) return;
    if (field.value === shown) show();
    else reading = goTo(field.value);
  });
  follow([seconds], show);
}
