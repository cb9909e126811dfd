/** Turns clicks, drags, pinches and the wheel on a picture into moves of its view. */
import { signal } from '@preact/signals';
import type { Spot } from '../viewer/protocol.js';
import type { Viewer } from './viewer.js';

/** A press that strays less than this, in CSS pixels, is a click. A box must be larger still, since it zooms so far. */
const CLICK_PIXELS = { pan: 5, box: 12 };
/** The scroll distance, in pixels, that doubles the zoom. A wheel's notch is about 100, and a trackpad's pinch far less. */
const DOUBLING_PIXELS = { wheel: 240, pinch: 80 };
const LINE_PIXELS = 33;
/** Turns of the wheel this close together are one gesture. */
const WHEEL_MILLISECONDS = 400;

export type Tool = 'box' | 'pan';

/** In CSS pixels, from the frame's top left corner. */
interface Position {
  readonly x: number;
  readonly y: number;
}

interface Drag {
  readonly kind: Tool;
  readonly start: Position;
  readonly mayPick: boolean;
  hasMoved: boolean;
}

const distance = (a: Position, b: Position): number => Math.hypot(a.x - b.x, a.y - b.y);

const scrollsPage = ({ pointerType, currentTarget }: PointerEvent): boolean =>
  pointerType === 'touch' && getComputedStyle(currentTarget as Element).touchAction === 'pan-y';

export class Gestures {
  /** What a drag with the mouse does. A finger always pans. */
  readonly tool = signal<Tool>('box');
  readonly box = signal<readonly [Position, Position] | undefined>(undefined);
  readonly isPanning = signal(false);
  /** False while the wheel should scroll the page around the picture. */
  takesWheel = (): boolean => true;
  /** Where each pointer that is down was when it last moved the view. */
  private readonly pointers = new Map<number, Position>();
  private frame = new DOMRect();
  private drag: Drag | undefined;
  private wheeled = -Infinity;

  constructor(private readonly viewer: Viewer) {}

  /** Cancels any drag, and returns whether there was one. */
  readonly cancel = (): boolean => {
    const wasDragging = this.drag !== undefined;
    this.drag = this.box.value = undefined;
    this.isPanning.value = false;
    this.pointers.clear();
    return wasDragging;
  };

  readonly press = (event: PointerEvent): void => {
    if (!this.viewer.canExplore.value || this.pointers.size === 2) return;
    const start = this.positionOf(event);
    const pans =
      event.button !== 0 ||
      event.pointerType === 'touch' ||
      (this.tool.value === 'pan') !== event.shiftKey;
    this.pointers.set(event.pointerId, start);
    const mayPick = event.button === 0 && this.pointers.size === 1;
    this.drag = {
      kind: pans ? 'pan' : 'box',
      start,
      mayPick,
      hasMoved: this.drag?.hasMoved ?? false,
    };
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
  };

  readonly pull = (event: PointerEvent): void => {
    const { drag, pointers } = this;
    const from = pointers.get(event.pointerId);
    if (!drag || !from) return;
    const to = this.positionOf(event);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (!drag.hasMoved && !other && distance(drag.start, to) < CLICK_PIXELS[drag.kind]) return;
    // The browser sends a swipe's first moves before it takes the swipe for scrolling.
    const isUpright = Math.abs(to.y - drag.start.y) > Math.abs(to.x - drag.start.x);
    if (!drag.hasMoved && !other && isUpright && scrollsPage(event)) return;
    const begins = !drag.hasMoved;
    drag.hasMoved = true;
    pointers.set(event.pointerId, to);
    if (drag.kind === 'box') {
      this.box.value = [drag.start, to];
      return;
    }
    this.isPanning.value = true;
    const middleOf = (one: Position): Position =>
      other ? { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 } : one;
    const factor = other
      ? Math.max(1, distance(to, other)) / Math.max(1, distance(from, other))
      : 1;
    this.carry(middleOf(from), middleOf(to), factor, begins);
  };

  readonly release = (event: PointerEvent): void => {
    const { drag, pointers } = this;
    if (!drag || !pointers.delete(event.pointerId) || pointers.size > 0) return;
    const end = this.positionOf(event);
    this.cancel();
    if (!drag.hasMoved && drag.mayPick) this.viewer.pick(this.spotOf(drag.start));
    else if (drag.kind === 'box' && distance(drag.start, end) >= CLICK_PIXELS.box)
      this.zoomToBox(drag.start, end);
  };

  readonly turnWheel = (event: WheelEvent): void => {
    // While a reader scrolls past the picture, the browser keeps the wheel for the page.
    if (!this.viewer.canExplore.value || !event.cancelable) return;
    if (!event.ctrlKey && !this.takesWheel()) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS);
    if (pixels === 0) return;
    const doublings = -pixels / DOUBLING_PIXELS[event.ctrlKey ? 'pinch' : 'wheel'];
    // eslint-disable-next-line no-restricted-syntax -- It only steers the page.
    const factor = 2 ** Math.max(-2, Math.min(2, doublings));
    const begins = event.timeStamp - this.wheeled > WHEEL_MILLISECONDS;
    this.wheeled = event.timeStamp;
    const under = this.positionOf(event);
    this.carry(under, under, factor, begins);
  };

  private positionOf({ currentTarget, clientX, clientY }: MouseEvent): Position {
    this.frame = (currentTarget as Element).getBoundingClientRect();
    return { x: clientX - this.frame.left, y: clientY - this.frame.top };
  }

  private spotOf({ x, y }: Position): Spot {
    const { width, height } = this.frame;
    const side = Math.min(width, height);
    return { u: (x - width / 2) / side, v: (height / 2 - y) / side };
  }

  /** Zooms by `factor`, and brings the point that is under `from` to `to`. */
  private carry(from: Position, to: Position, factor: number, begins: boolean): void {
    const [a, b] = [this.spotOf(from), this.spotOf(to)];
    this.viewer.move({ u: a.u - b.u / factor, v: a.v - b.v / factor, factor }, begins);
  }

  /** Zooms to the smallest view that contains the box. */
  private zoomToBox(from: Position, to: Position): void {
    const { width, height } = this.frame;
    const factor = Math.min(width / Math.abs(to.x - from.x), height / Math.abs(to.y - from.y));
    this.viewer.move({
      ...this.spotOf({ x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 }),
      factor,
    });
  }
}
