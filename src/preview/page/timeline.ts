/** The timeline and the controls above it. */
import { Cell, follow } from './cell.js';
import { button, element, part } from './dom.js';
import { frameAt, seek, span, step, timeOf, togglePlay } from './playhead.js';
import { clip, playing, seconds } from './state.js';
import { showThumbnails } from './thumbnails.js';

/** Marks nearer together than one in this many parts of the timeline would only hide each other. */
const MARK_SLOTS = 400;
const MOST_TICKS = 7;

const track = part('track');
/** The timeline's seconds. They stay fixed during a drag, or the scale would move under it. */
const length = new Cell(0);
let dragging = false;

export const timeText = (value: number): string => `${Number(value.toFixed(3))}s`;
const along = (value: number): string => `${(100 * value) / length.value}%`;

function scrub({ clientX }: PointerEvent): void {
  const { left, width } = track.getBoundingClientRect();
  const share = Math.max(0, Math.min(1, (clientX - left) / width));
  seek(share === 1 ? length.value : Math.min(length.value, timeOf(frameAt(share * length.value))));
}

function markOf(at: number): HTMLButtonElement {
  const mark = element('button');
  mark.title = mark.ariaLabel = `Keyframe at ${timeText(at)}`;
  mark.value = String(at);
  mark.style.left = along(at);
  mark.addEventListener('click', () => seek(at));
  return mark;
}

function ticks(): HTMLElement[] {
  const decade = 10 ** Math.floor(Math.log10(length.value / MOST_TICKS));
  const gap = decade * [1, 2, 5, 10].find((n) => length.value / (n * decade) <= MOST_TICKS)!;
  return Array.from({ length: Math.floor(length.value / gap + 1e-9) + 1 }, (_, n) => {
    const tick = element('span', timeText(n * gap));
    tick.style.left = along(n * gap);
    return tick;
  });
}

function showClip(): void {
  if (!clip.value || length.value === 0) return;
  const { keyframes, duration } = clip.value;
  const slots = new Map(keyframes.map((at) => [Math.round((MARK_SLOTS * at) / length.value), at]));
  part('marks').replaceChildren(...[...slots.values()].map(markOf));
  part('ticks').replaceChildren(...ticks());
  part('beyond').style.left = along(duration);
  part('beyond').hidden = duration >= length.value;
  part('beyond').textContent = duration
    ? ''
    : 'A still. Add a keyframe along here to make it move.';
  button('play').disabled = duration === 0;
  track.ariaValueMax = String(length.value);
}

function showPlayhead(): void {
  const now = seconds.value;
  if (!dragging) length.value = span();
  part('playhead').style.left = along(now);
  part('frame-number').textContent = `frame ${frameAt(now)}`;
  track.ariaValueNow = String(now);
  track.ariaValueText = `${timeText(now)}, frame ${frameAt(now)}`;
  for (const mark of part('marks').querySelectorAll('button')) {
    mark.ariaCurrent = String(Number(mark.value) === now);
  }
}

export function startTimeline(): void {
  track.addEventListener('pointerdown', (event) => {
    track.setPointerCapture(event.pointerId);
    dragging = true;
    scrub(event);
  });
  track.addEventListener('pointermove', (event) => dragging && scrub(event));
  track.addEventListener('lostpointercapture', () => {
    dragging = false;
    showPlayhead();
  });
  button('play').addEventListener('click', togglePlay);
  button('earlier').addEventListener('click', () => step(-1));
  button('later').addEventListener('click', () => step(1));

  follow([clip, seconds], showPlayhead);
  follow([clip, length], () => {
    showClip();
    showPlayhead();
  });
  follow([playing], () => {
    button('play').ariaLabel = playing.value ? 'Pause' : 'Play';
  });
  showThumbnails(length);
}
