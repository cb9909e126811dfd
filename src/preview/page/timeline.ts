/** The timeline and the controls above it. */
import { Cell, follow } from './cell.js';
import { button, element, part } from './dom.js';
import { startMarks } from './marks.js';
import { frameAt, seek, span, step, timeOf, timeText, togglePlay } from './playhead.js';
import { startReel } from './reel.js';
import { startSound } from './sound.js';
import { clip, playing, seconds } from './state.js';
import { showThumbnails } from './thumbnails.js';

const MOST_TICKS = 7;

const track = part('track');
/** The timeline's length in seconds. It is fixed during a drag, or the scale would shift under the pointer. */
const length = new Cell(0);
let dragging = false;

const along = (value: number): string => `${(100 * value) / length.value}%`;

function scrub({ clientX }: PointerEvent): void {
  const { left, width } = track.getBoundingClientRect();
  const share = Math.max(0, Math.min(1, (clientX - left) / width));
  seek(share === 1 ? length.value : Math.min(length.value, timeOf(frameAt(share * length.value))));
}

function ticks(): HTMLElement[] {
  // eslint-disable-next-line no-restricted-syntax -- It only steers the page.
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
  const { duration } = clip.value;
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
  startMarks(length);
  startReel(length);
  startSound(length);
}
