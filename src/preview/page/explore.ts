/** Moves the view away from the scene's own, and back. The server does the arithmetic. */
import type { Move, Place } from '../protocol.js';
import { Cell, follow } from './cell.js';
import { button, part } from './dom.js';
import { compose, shift, unshift } from './screen.js';
import { call } from './server.js';
import { vantage, place, playing, whenEdited } from './state.js';
import { complain, say } from './toast.js';

/** Counts the moves and the jumps that have been applied to `place`. */
export const journey = { moves: 0, jumps: 0 };

const history = new Cell<readonly (Place | undefined)[]>([]);
const snapping = new Cell<AbortController | undefined>(undefined);
/** Moves that are shown on screen but not yet applied to `place`. `begins` marks a gesture's first move. */
let pending: { move: Move; begins: boolean }[] = [];
let sending: Promise<void> | undefined;

function remember(): void {
  history.value = [...history.value, place.value];
}

function dropPending(): void {
  unshift(pending.length);
  pending = [];
}

async function send(): Promise<void> {
  while (pending.length > 0) {
    // Back undoes one gesture at a time, so moves from two gestures are never merged.
    const next = pending.findIndex(({ begins }, n) => begins && n > 0);
    const batch = pending.slice(0, next < 0 ? undefined : next);
    const move = batch.map((step) => step.move).reduce(compose);
    const moved = await call('move', { vantage: vantage(), move });
    if (pending[0] !== batch[0]) continue;
    if (batch[0]!.begins) remember();
    pending = pending.slice(batch.length);
    journey.moves += batch.length;
    place.value = moved;
  }
}

export function move(step: Move, begins = true): void {
  playing.value = false;
  snapping.value?.abort();
  pending.push({ move: step, begins });
  shift(step);
  sending ??= send()
    .catch((error: unknown) => {
      dropPending();
      complain(error);
    })
    .finally(() => (sending = undefined));
}

/** Resolves once `place` is the view on the screen. */
export async function settled(): Promise<void> {
  await sending;
}

function jump(to: Place | undefined): void {
  snapping.value?.abort();
  dropPending();
  journey.jumps++;
  place.value = to;
}

export function back(): void {
  if (history.value.length === 0) return;
  jump(history.value.at(-1));
  history.value = history.value.slice(0, -1);
}

export function reset(): void {
  if (place.value) remember();
  jump(undefined);
}

/** Gives whether there was a search to stop. */
export function cancelSnap(): boolean {
  snapping.value?.abort();
  return snapping.value !== undefined;
}

export async function snap(): Promise<void> {
  if (cancelSnap()) return;
  playing.value = false;
  const { signal } = (snapping.value = new AbortController());
  try {
    await settled();
    const found = await call('snap', { vantage: vantage() }, signal);
    remember();
    jump(found.place);
    say(`${found.isBulb ? 'A bulb' : 'A miniature set'} of period ${found.period}`);
  } catch (error) {
    if (!signal.aborted) complain(error);
  } finally {
    snapping.value = undefined;
  }
}

export function startExploring(): void {
  button('back').addEventListener('click', back);
  button('reset').addEventListener('click', reset);
  button('snap').addEventListener('click', () => void snap());
  whenEdited('view', reset);
  playing.watch(() => playing.value && reset());
  follow([history, place, snapping], () => {
    button('back').disabled = history.value.length === 0;
    button('reset').disabled = !place.value;
    button('snap').ariaPressed = String(snapping.value !== undefined);
    part('snap-label').textContent = snapping.value ? 'Stop' : 'Snap';
    part('explored').hidden = !place.value;
  });
}
