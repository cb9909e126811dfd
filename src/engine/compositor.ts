/** Plans a frame as its pictures in rectangles, with effects over them. image/composite.ts does the arithmetic. */
import {
  colorsIn,
  discardBuffer,
  hasEffects,
  lightFor,
  recycle,
  targetBuffer,
  type Box,
  type Boxed,
  type Effects,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { flowOf } from '../image/motion-blur.js';
import type { Band } from '../image/tile.js';
import type { Size } from '../numeric/size.js';
import { strongestOf } from '../numeric/weighted.js';
import type { Frame } from '../picture/picture.js';
import {
  Node,
  partOfWork,
  type NodeKind,
  type PictureSoFar,
  type PictureUpdate,
  type RenderContext,
} from './node.js';
import type { SampleEstimate } from './samples.js';

/** A planned picture, or a composition of them. */
export interface Source {
  /** The node that renders it in some formats. With none, the node's key names the pixels alone. */
  node(formats: Formats): Node<FrameBuffer>;
  /** The inputs that the pictures of neighboring frames may need too. Called shortly before it is rendered. */
  shares(): readonly Node[];
  /** The samples that it would keep. Neighboring frames may list the same ones. */
  samples(): readonly SampleEstimate[];
  /** The same picture with effects, if its own job can apply them. */
  withEffects?(effects: Effects): Source;
  /** Only some rows of the picture, if it can be rendered in parts. */
  band?(band: Band): Source;
  /** How many consecutive frames are best started together. */
  readonly together?: number;
}

/** The part common to all kinds of node that give a frame buffer. Raw numbers are handed on, and never shared or freed. */
export const BUFFER_NODE = {
  isShared: ({ formats }: { readonly formats: Formats }): boolean => !formats.includes('numbers'),
  free: (buffer: FrameBuffer): void => discardBuffer({ ...buffer, numbers: undefined }),
};

interface Composition {
  readonly size: Size;
  readonly sources: readonly Boxed<Source>[];
  readonly effects: Effects;
}

/** Pictures are added in batches of this many, so that the memory of a cross-fade stays bounded. */
const PICTURES_AT_ONCE = 8;

const wholeOf = (size: Size): Box => ({ left: 0, top: 0, ...size });

const fills = ({ box }: Boxed<unknown>, size: Size): boolean =>
  box.width === size.width && box.height === size.height;

/** Raw numbers cannot be blended, so they come from the picture with the most weight, and are never blurred. */
async function render(
  { size, sources, effects, formats }: Composition & { readonly formats: Formats },
  context: RenderContext,
): Promise<FrameBuffer> {
  const strongest = strongestOf(sources);
  const colors = colorsIn(formats);
  if (colors.length === 0) return context.take(strongest.node(formats));
  const light = lightFor(colors);

  /** The last batch gives the finished frame, and an earlier one the light so far. */
  function add(
    images: Boxed<Float32Array>[],
    isLast: boolean,
    asked = colors,
  ): Promise<FrameBuffer> {
    const result = isLast ? { ...effects, formats: asked } : { formats: [light] as const };
    const into = targetBuffer(size, result.formats);
    return context.run({ kind: 'composite', size, images, ...result, into });
  }

  // Effects need a whole image, so an unfinished picture is shown only if it is whole, and alone.
  const [only] = sources;
  async function show({ buffer, ...update }: PictureUpdate): Promise<void> {
    if (update.tile.rows < size.height || update.done === 1) return;
    const finished = await add([{ ...only!, value: buffer[light]! }], true);
    await context.watch?.({ ...update, buffer: finished });
  }
  // In a cross-fade, the picture that is on offer stands for the whole frame.
  const withEffects =
    (soFar: PictureSoFar): PictureSoFar =>
    async (asked) => {
      const image = (await soFar([lightFor(asked)]))?.[lightFor(asked)];
      if (!image) return undefined;
      const whole = { weight: 1, box: wholeOf(size), value: image };
      return add([whole], true, colorsIn(asked)).finally(() => recycle(image));
    };
  const offer = context.offer && ((soFar: PictureSoFar) => context.offer!(withEffects(soFar)));
  const part = partOfWork(context, 1 / sources.length).with({ offer });
  const asking = context.watch && sources.length === 1 ? part.with({ watch: show }) : part;

  let sum: FrameBuffer = {};
  let numbers: Float64Array | undefined;
  for (let first = 0; first < sources.length; first += PICTURES_AT_ONCE) {
    const batch = sources.slice(first, first + PICTURES_AT_ONCE);
    const nodes = batch.map(({ value }) =>
      value.node(value === strongest && formats.includes('numbers') ? [light, 'numbers'] : [light]),
    );
    const earlier = sum[light];
    sum = await asking.use(nodes, (buffers) => {
      numbers ??= buffers.find((buffer) => buffer.numbers)?.numbers;
      const images = batch.map((placed, n) => ({ ...placed, value: buffers[n]![light]! }));
      if (earlier) images.unshift({ weight: 1, box: wholeOf(size), value: earlier });
      return add(images, first + PICTURES_AT_ONCE >= sources.length);
    });
    if (earlier) recycle(earlier);
  }
  return { ...sum, ...(numbers && { numbers }) };
}

const COMPOSITE: NodeKind<Composition & { readonly formats: Formats }, FrameBuffer> = {
  name: 'composite',
  ...BUFFER_NODE,
  identity: ({ sources, ...rest }) => [
    rest,
    sources.map(({ value, ...place }) => [place, value.node([])]),
  ],
  compute: render,
};

/** A picture that fills the frame goes straight to the outputs, unless effects need another job. */
export function composed(composition: Composition): Source {
  const { size, sources, effects } = composition;
  const [only, other] = sources;
  if (only && !other && fills(only, size)) {
    if (!hasEffects(effects)) return only.value;
    if (only.value.withEffects) return only.value.withEffects(effects);
  }
  return {
    node: (formats) => new Node(COMPOSITE, { ...composition, formats }),
    shares: () => sources.flatMap(({ value }) => value.shares()),
    samples: () => sources.flatMap(({ value }) => value.samples()),
  };
}

export const effectsOf = ({ size, shutter, glow, captions }: Frame): Effects => ({
  flow: shutter && flowOf(shutter, size),
  glow,
  captions,
});

/** Cross-fades a frame's pictures, blurs them if the camera moves, and adds the glow and the captions. */
export function sourceOfFrame(frame: Frame, pictures: readonly Source[]): Source {
  const { size } = frame;
  const box = wholeOf(size);
  const sources = frame.pictures.map(({ weight }, n) => ({ weight, box, value: pictures[n]! }));
  return composed({ size, sources, effects: effectsOf(frame) });
}
