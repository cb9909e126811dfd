/** Undoing and redoing writes to the scene. The server keeps them, so they outlast a reload. */
import type { Added, Direction } from '../protocol.js';
import { follow } from './cell.js';
import { button } from './dom.js';
import { showYaml } from './keep.js';
import { seek } from './playhead.js';
import { call } from './server.js';
import { status } from './state.js';
import { complain, say } from './toast.js';
import { wordsFor } from './writes.js';

const WORDS = {
  undo: { verb: 'Undo', done: 'Undid', keys: 'Ctrl+Z' },
  redo: { verb: 'Redo', done: 'Redid', keys: 'Ctrl+Shift+Z' },
};

const nameOf = (added: Added): string => wordsFor(added).act;

async function retrace(direction: Direction): Promise<void> {
  const { added, byHand } = await call('retrace', { direction });
  if (byHand === undefined) {
    seek(added.seconds);
    say(`${WORDS[direction].done} ${nameOf(added)}`);
    return;
  }
  if (byHand) showYaml(byHand);
  const cure = byHand ? 'paste in the lines shown under the buttons' : 'delete the lines yourself';
  complain(
    `Cannot ${direction} ${nameOf(added)}: those lines have been edited since. Take that edit back, or ${cure}.`,
  );
}

export const undo = (): void => void retrace('undo').catch(complain);
export const redo = (): void => void retrace('redo').catch(complain);

export function startHistory(): void {
  button('undo').addEventListener('click', undo);
  button('redo').addEventListener('click', redo);
  follow([status], () => {
    for (const direction of ['undo', 'redo'] as const) {
      const [{ verb, keys }, next] = [WORDS[direction], status.value?.history[direction]];
      button(direction).disabled = !next;
      button(direction).title = `${verb} ${next ? nameOf(next) : 'a write to the scene'} (${keys})`;
    }
  });
}
