/** The picture. A gesture shifts it at once, and the renderer catches up. */
import { signal } from '@preact/signals';
import type { Move, Pass, Size } from '../viewer/protocol.js';
import { rgbaOf } from '../viewer/rgba.js';

const STAY: Move = { u: 0, v: 0, factor: 1 };

export function compose(first: Move, second: Move): Move {
  return {
    u: first.u + second.u / first.factor,
    v: first.v + second.v / first.factor,
    factor: first.factor * second.factor,
  };
}

const newCanvas = ({ width, height }: Size): HTMLCanvasElement =>
  Object.assign(document.createElement('canvas'), { width, height });

export const imageOf = ({ size, rows }: Pass, rgb: Uint8Array): ImageData =>
  new ImageData(rgbaOf(rgb, size.width * rows), size.width);

/** Draws `image` over the whole of `canvas`. */
export function stretch(image: ImageData, canvas: HTMLCanvasElement): void {
  const source = newCanvas(image);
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

/** The page's state when a picture was requested. */
export interface Occasion {
  readonly size: Size;
  /** How many moves the picture's view includes, counted since the page loaded. */
  readonly moves: number;
  /** The same object for pictures that differ only by moves. */
  readonly subject: object;
}

export class Screen {
  readonly canvas = Object.assign(document.createElement('canvas'), {
    id: 'picture',
    role: 'img',
    ariaLabel: 'The scene',
  });
  /** The CSS transform that puts the picture where the moves so far will have it. */
  readonly transform = signal('');
  /** The moves that the rendered picture does not include yet. */
  private ahead: Move[] = [];
  private shown: Occasion | undefined;
  /** The picture's real resolution, in pixels across, before it is stretched to the canvas. */
  private sharpness = 0;
  /** The picture from before a move. It is drawn on top for as long as it is sharper than the new one. */
  private carried: { image: HTMLCanvasElement; move: Move; sharpness: number } | undefined;

  shift(move: Move): void {
    this.ahead.push(move);
    this.align();
  }

  /** Takes back the last `count` moves. */
  unshift(count: number): void {
    this.ahead = this.ahead.slice(0, Math.max(0, this.ahead.length - count));
    this.align();
  }

  /** A frame of playback that was rendered earlier. */
  paintRendered(occasion: Occasion, image: ImageBitmap): void {
    const { canvas } = this;
    this.begin(occasion);
    this.sharpness = image.width;
    canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  }

  paint(occasion: Occasion, pass: Pass, image: ImageData): void {
    if (occasion !== this.shown) this.begin(occasion);
    const { canvas, carried } = this;
    const { width, height } = canvas;
    this.sharpness = image.width;
    if (pass.size.width === width && pass.size.height === height) {
      canvas.getContext('2d')!.putImageData(image, 0, pass.top);
      return;
    }
    stretch(image, canvas);
    if (!carried || carried.sharpness <= this.sharpness) return;
    const { x, y } = this.shiftOf(carried.move);
    const [wide, tall] = [width * carried.move.factor, height * carried.move.factor];
    replace(canvas, carried.image, x + (width - wide) / 2, y + (height - tall) / 2, wide, tall);
    this.sharpness = Math.min(width, carried.sharpness);
  }

  /** Where a move puts a picture's middle, in pixels. */
  private shiftOf({ u, v, factor }: Move): { x: number; y: number } {
    const length = factor * Math.min(this.canvas.width, this.canvas.height);
    return { x: -u * length, y: v * length };
  }

  private align(): void {
    const move = this.ahead.reduce(compose, STAY);
    const { x, y } = this.shiftOf(move);
    const [across, down] = [(100 * x) / this.canvas.width, (100 * y) / this.canvas.height];
    this.transform.value =
      this.ahead.length > 0 ? `translate(${across}%, ${down}%) scale(${move.factor})` : '';
  }

  private begin(occasion: Occasion): void {
    const { canvas, shown } = this;
    const taken = this.ahead.splice(0, occasion.moves - (shown?.moves ?? 0));
    this.carried = undefined;
    if (taken.length > 0 && occasion.subject === shown?.subject) {
      const image = newCanvas(occasion.size);
      image.getContext('2d')!.drawImage(canvas, 0, 0);
      const move = taken.reduce(compose);
      this.carried = { image, move, sharpness: this.sharpness / move.factor };
    }
    const { width, height } = occasion.size;
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    canvas.className = 'painted';
    this.shown = occasion;
    this.align();
  }
}
