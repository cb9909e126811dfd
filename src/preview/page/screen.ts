/** The picture. A gesture shifts it at once, and the renderer catches up. */
import type { Move, Pass, Size } from '../protocol.js';
import { byId, element, part } from './dom.js';

const STAY: Move = { u: 0, v: 0, factor: 1 };

export function compose(first: Move, second: Move): Move {
  return {
    u: first.u + second.u / first.factor,
    v: first.v + second.v / first.factor,
    factor: first.factor * second.factor,
  };
}

/** Draws `image` over the whole of `canvas`. */
export function stretch(image: ImageData, canvas: HTMLCanvasElement): void {
  const source = Object.assign(element('canvas'), { width: image.width, height: image.height });
  source.getContext('2d')!.putImageData(image, 0, 0);
  replace(canvas, source, 0, 0, canvas.width, canvas.height);
}

/** What was there before must not show through an image with alpha. */
function replace(
  canvas: HTMLCanvasElement,
  image: HTMLCanvasElement,
  ...box: [x: number, y: number, width: number, height: number]
): void {
  const context = canvas.getContext('2d')!;
  const [x, y, width, height] = box;
  // Only whole pixels are cleared, or an opaque picture would get a seam.
  const [left, top] = [Math.ceil(x), Math.ceil(y)];
  context.clearRect(left, top, Math.floor(x + width) - left, Math.floor(y + height) - top);
  context.drawImage(image, ...box);
}

const canvas = byId('picture', HTMLCanvasElement);
const context = canvas.getContext('2d')!;
const plane = part('plane');

/** The page's state when a picture was requested. */
interface Occasion {
  readonly size: Size;
  /** How many moves the picture's view includes, counted since the page loaded. */
  readonly moves: number;
  /** An id that is equal for pictures that differ only by moves. */
  readonly subject: number;
}

/** The moves that the rendered picture does not include yet. */
let ahead: Move[] = [];
let shown: Occasion | undefined;
/** The picture's real resolution, in pixels across, before it is stretched to the canvas. */
let sharpness = 0;
/** The picture from before a move. It is drawn on top for as long as it is sharper than the new one. */
let carried: { image: HTMLCanvasElement; move: Move; sharpness: number } | undefined;

/** Where a move puts a picture's middle, in pixels. */
function shiftOf({ u, v, factor }: Move): { x: number; y: number } {
  const length = factor * Math.min(canvas.width, canvas.height);
  return { x: -u * length, y: v * length };
}

function align(): void {
  const move = ahead.reduce(compose, STAY);
  const { x, y } = shiftOf(move);
  const [across, down] = [(100 * x) / canvas.width, (100 * y) / canvas.height];
  plane.style.transform = ahead.length
    ? `translate(${across}%, ${down}%) scale(${move.factor})`
    : '';
}

export function shift(move: Move): void {
  ahead.push(move);
  align();
}

/** Takes back the last `count` moves. */
export function unshift(count: number): void {
  ahead = ahead.slice(0, Math.max(0, ahead.length - count));
  align();
}

function begin(occasion: Occasion): void {
  const taken = ahead.splice(0, occasion.moves - (shown?.moves ?? 0));
  carried = undefined;
  if (taken.length > 0 && occasion.subject === shown?.subject) {
    const image = Object.assign(element('canvas'), occasion.size);
    image.getContext('2d')!.drawImage(canvas, 0, 0);
    const move = taken.reduce(compose);
    carried = { image, move, sharpness: sharpness / move.factor };
  }
  const { width, height } = occasion.size;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  part('stage').style.setProperty('--shape', String(width / height));
  canvas.classList.add('painted');
  shown = occasion;
  align();
}

/** A frame of playback that was rendered earlier. */
export function paintRendered(occasion: Occasion, image: ImageBitmap): void {
  begin(occasion);
  sharpness = image.width;
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
}

export function paint(occasion: Occasion, pass: Pass, image: ImageData): void {
  if (occasion !== shown) begin(occasion);
  const { width, height } = canvas;
  sharpness = image.width;
  if (pass.size.width === width && pass.size.height === height) {
    context.putImageData(image, 0, pass.top);
    return;
  }
  stretch(image, canvas);
  if (!carried || carried.sharpness <= sharpness) return;
  const { x, y } = shiftOf(carried.move);
  const [wide, tall] = [width * carried.move.factor, height * carried.move.factor];
  replace(canvas, carried.image, x + (width - wide) / 2, y + (height - tall) / 2, wide, tall);
  sharpness = Math.min(width, carried.sharpness);
}
