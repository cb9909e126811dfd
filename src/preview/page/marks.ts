/** The keyframes on the timeline, which can be dragged, eased and deleted. */
import type { KeyframeChange } from '../protocol.js';
import { follow, type Cell } from './cell.js';
import { button, byId, element, part } from './dom.js';
import { frameAt, seek, timeOf, timeText } from './playhead.js';
import { call } from './server.js';
import { clip, playing, seconds, status } from './state.js';
import { complain, say } from './toast.js';
import { wordsFor } from './writes.js';

/** The timeline shows at most one mark in each of this many slots, since closer marks would overlap. */
const MARK_SLOTS = 400;
/** A press that moves fewer pixels is a click. */
const LEAST_DRAG = 4;

const easeField = byId('ease', HTMLSelectElement);

/** The index of the keyframe at the playhead, or −1. */
function selected(): number {
  const { keyframes = [], sameTime = 0 } = clip.value ?? {};
  return playing.value ? -1 : keyframes.findIndex((at) => Math.abs(at - seconds.value) < sameTime);
}

async function alter(change: KeyframeChange): Promise<void> {
  try {
    const added = await call('alter', { change, revision: clip.value?.revision ?? '' });
    seek(added.seconds);
    say(wordsFor(added).news);
  } catch (error) {
    complain(error);
  }
}

function alterSelected(change: (seconds: number) => Omit<KeyframeChange, 'seconds'>): void {
  const at = clip.value?.keyframes[selected()];
  if (at !== undefined) void alter({ seconds: at, ...change(at) });
}

export const deleteKeyframe = (): void => alterSelected(() => ({}));

export const nudgeKeyframe = (frames: number): void =>
  alterSelected((at) => ({ to: timeOf(Math.max(0, frameAt(at) + frames)) }));

function markOf(at: number, length: number): HTMLButtonElement {
  const mark = element('button');
  const put = (time: number): string => (mark.style.left = `${(100 * time) / length}%`);
  mark.ariaLabel = `Keyframe at ${timeText(at)}`;
  mark.title = `${mark.ariaLabel}. Drag to move it.`;
  mark.value = String(at);
  put(at);

  let drag: { from: number; to?: number } | undefined;
  mark.addEventListener('pointerdown', ({ pointerId, clientX }) => {
    mark.setPointerCapture(pointerId);
    drag = { from: clientX };
  });
  mark.addEventListener('pointermove', ({ clientX }) => {
    if (!drag || (drag.to === undefined && Math.abs(clientX - drag.from) < LEAST_DRAG)) return;
    const time = at + (length * (clientX - drag.from)) / part('marks').clientWidth;
    drag.to = timeOf(frameAt(Math.max(0, time)));
    mark.dataset.time = timeText(drag.to);
    put(drag.to);
  });
  function drop(): void {
    drag = undefined;
    delete mark.dataset.time;
    put(at);
  }
  mark.addEventListener('pointercancel', drop);
  mark.addEventListener('click', () => {
    const to = drag?.to ?? at;
    drag = undefined;
    if (to === at) seek(at);
    void (to === at ? Promise.resolve() : alter({ seconds: at, to })).then(drop);
  });
  return mark;
}

function showSelected(): void {
  const index = selected();
  const { keyframes = [], eases = [] } = clip.value ?? {};
  for (const mark of part('marks').querySelectorAll('button'))
    mark.ariaCurrent = String(Number(mark.value) === keyframes[index]);
  part('keyframe').hidden = index < 0;
  if (easeField.options.length === 1)
    easeField.append(...(status.value?.eases ?? []).map((name) => new Option(name)));
  easeField.value = eases[index] ?? '';
}

/** `length` is the timeline's length in seconds. */
export function startMarks(length: Cell<number>): void {
  button('delete').addEventListener('click', deleteKeyframe);
  easeField.addEventListener('change', () => {
    alterSelected(() => ({ ease: easeField.value }));
    easeField.blur();
  });
  follow([clip, length], () => {
    const slots = new Map(
      clip.value?.keyframes.map((at) => [Math.round((MARK_SLOTS * at) / length.value), at]),
    );
    part('marks').replaceChildren(...[...slots.values()].map((at) => markOf(at, length.value)));
    showSelected();
  });
  follow([seconds, playing], showSelected);
}
