/** Handles clicks, drags and the wheel on the picture. */
import type { Spot } from '../protocol.js';
import { Cell, follow } from './cell.js';
import { button, part } from './dom.js';
import { move } from './explore.js';
import { pick } from './orbit.js';

/** A press that strays less than this, in CSS pixels, is a click. */
const CLICK_PIXELS = 5;
/**
 * The scroll distance, in pixels, that doubles the zoom. A wheel's notch is about 100, and a pinch far
 * less.
 */
const DOUBLING_PIXELS = { wheel: 240, pinch: 80 };
const LINE_PIXELS = 33;
/** Turns of the wheel this close together are one gesture. */
const WHEEL_MILLISECONDS = 400;

const frame = part('frame');
const box = part('box');
const tool = new Cell<'box' | 'pan'>('box');

interface Drag {
  readonly pointer: number;
  readonly kind: 'box' | 'pan';
  readonly start: PointerEvent;
  last?: PointerEvent;
}
let drag: Drag | undefined;

function spotOf({ clientX, clientY }: MouseEvent): Spot {
  const { left, top, width, height } = frame.getBoundingClientRect();
  const side = Math.min(width, height);
  return { u: (clientX - left - width / 2) / side, v: (top + height / 2 - clientY) / side };
}

function drawBox(from: MouseEvent, to: MouseEvent): void {
  const { left, top } = frame.getBoundingClientRect();
  box.hidden = false;
  Object.assign(box.style, {
    left: `${Math.min(from.clientX, to.clientX) - left}px`,
    top: `${Math.min(from.clientY, to.clientY) - top}px`,
    width: `${Math.abs(to.clientX - from.clientX)}px`,
    height: `${Math.abs(to.clientY - from.clientY)}px`,
  });
}

/** Zooms to the smallest view that contains the box. */
function zoomToBox(from: MouseEvent, to: MouseEvent): void {
  const { width, height } = frame.getBoundingClientRect();
  const [wide, tall] = [Math.abs(to.clientX - from.clientX), Math.abs(to.clientY - from.clientY)];
  if (Math.max(wide, tall) < CLICK_PIXELS) return;
  const [a, b] = [spotOf(from), spotOf(to)];
  move({ u: (a.u + b.u) / 2, v: (a.v + b.v) / 2, factor: Math.min(width / wide, height / tall) });
}

/** Cancels any drag, and returns whether there was one. */
export function cancelDrag(): boolean {
  const wasDragging = drag !== undefined;
  drag = undefined;
  box.hidden = true;
  frame.classList.remove('panning');
  return wasDragging;
}

function press(event: PointerEvent): void {
  if (drag) return;
  const pans = event.button !== 0 || (tool.value === 'pan') !== event.shiftKey;
  drag = { pointer: event.pointerId, kind: pans ? 'pan' : 'box', start: event };
  frame.setPointerCapture(event.pointerId);
}

function pull(event: PointerEvent): void {
  if (drag?.pointer !== event.pointerId) return;
  const { kind, start, last } = drag;
  const strayed = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY);
  if (!last && strayed < CLICK_PIXELS) return;
  drag.last = event;
  if (kind === 'box') drawBox(start, event);
  else {
    const [from, to] = [spotOf(last ?? start), spotOf(event)];
    frame.classList.add('panning');
    move({ u: from.u - to.u, v: from.v - to.v, factor: 1 }, !last);
  }
}

function release(event: PointerEvent): void {
  if (drag?.pointer !== event.pointerId) return;
  const { kind, start, last } = drag;
  cancelDrag();
  if (!last && start.button === 0) void pick(spotOf(start));
  else if (last && kind === 'box') zoomToBox(start, event);
}

let wheeled = -Infinity;
function turnWheel(event: WheelEvent): void {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS);
  if (pixels === 0) return;
  const doublings = -pixels / DOUBLING_PIXELS[event.ctrlKey ? 'pinch' : 'wheel'];
  // eslint-disable-next-line no-restricted-syntax -- It only steers the page.
  const factor = 2 ** Math.max(-2, Math.min(2, doublings));
  // The point under the pointer stays there.
  const { u, v } = spotOf(event);
  const begins = event.timeStamp - wheeled > WHEEL_MILLISECONDS;
  wheeled = event.timeStamp;
  move({ u: u * (1 - 1 / factor), v: v * (1 - 1 / factor), factor }, begins);
}

export function startGestures(): void {
  frame.addEventListener('pointerdown', press);
  frame.addEventListener('pointermove', pull);
  frame.addEventListener('pointerup', release);
  frame.addEventListener('pointercancel', cancelDrag);
  frame.addEventListener('wheel', turnWheel, { passive: false });
  frame.addEventListener('contextmenu', (event) => event.preventDefault());
  for (const name of ['box', 'pan'] as const) {
    button(`${name}-tool`).addEventListener('click', () => (tool.value = name));
    follow([tool], () => (button(`${name}-tool`).ariaPressed = String(tool.value === name)));
  }
  follow([tool], () => (frame.dataset.tool = tool.value));
}
