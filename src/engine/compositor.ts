/** Plans a frame as its pictures in rectangles, with effects over them. image/composite.ts does the arithmetic. */
import {
  colorsIn,
  discardBuffer,
  hasEffects,
  isLight,
  lightFor,
  recycle,
  targetBuffer,
  type Effects,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { CHANNELS } from '../image/image.js';
import { flowOf } from '../image/motion-blur.js';
import type { Band } from '../image/tile.js';
import { isRemote } from '../kernel/backends/arena.js';
import { wholeOf, type Boxed } from '../numeric/box.js';
import type { Size } from '../numeric/size.js';
import { strongestOf } from '../numeric/weighted.js';
import type { Color } from '../palette/palette.js';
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
  /** The same composition, with the overlays of a film after its own effects. */
  withOverlays?(effects: Effects): Source;
  /** Only some rows of the picture, if it can be rendered in parts. */
  band?(band: Band): Source;
  /** True if it is the same in many frames, and is slow to render again. */
  readonly isHeld?: boolean;
  /** Present if it is, or holds, a reused zoom: how many consecutive frames are best started together. */
  readonly together?: number | undefined;
  /** An estimate of the light and hits that it carries from one job to the next. */
  readonly workingBytes?: number | undefined;
}

/** The part common to all kinds of node that give a frame buffer. Raw numbers are handed on, and never shared or freed. */
export const BUFFER_NODE = {
  isShared: ({ formats }: { readonly formats: Formats }): boolean => !formats.includes('numbers'),
  free: (buffer: FrameBuffer): void => discardBuffer({ ...buffer, numbers: undefined }),
};

interface Composition {
  readonly size: Size;
  readonly sources: readonly Boxed<Source>[];
  readonly background?: Color | undefined;
  readonly effects: Effects;
}

/** Pictures are added in batches of this many, so that the memory of a cross-fade stays bounded. */
const PICTURES_AT_ONCE = 8;

const fills = ({ box }: Boxed<unknown>, size: Size): boolean =>
  box.width === size.width && box.height === size.height;

/** Raw numbers cannot be blended, so they come from the picture with the most weight, and are never blurred. */
async function render(
  { size, sources, background, effects, formats }: Composition & { readonly formats: Formats },
  context: RenderContext,
): Promise<FrameBuffer> {
  const strongest = strongestOf(sources);
  const colors = colorsIn(formats);
  if (colors.length === 0) return context.take(strongest.node(formats));
  const light = lightFor(colors);
  const lightOf = ({ covers }: Boxed<Source>): typeof light =>
    covers === 'translucent' ? 'lightAndAlpha' : light;
  let levels: FrameBuffer['levels'];

  /** The last batch gives the finished frame, and an earlier one the light so far. */
  function add(
    images: Boxed<Float32Array>[],
    isLast: boolean,
    { asked = colors, behind }: { asked?: typeof colors; behind?: Color | undefined } = {},
  ): Promise<FrameBuffer> {
    const result = isLast ? { ...effects, levels, formats: asked } : { formats: [light] as const };
    const device = images.some(({ value }) => isRemote(value))
      ? context.machines.device
      : undefined;
    const into = targetBuffer(size, result.formats, device);
    return context.run({ kind: 'composite', size, images, background: behind, ...result, into });
  }

  // Effects need a whole image, so an unfinished picture is shown only if it is whole, and alone.
  const [only] = sources;
  async function show({ buffer, ...update }: PictureUpdate): Promise<void> {
    if (update.tile.rows < size.height || update.done === 1) return;
    ({ levels } = buffer);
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
      return add([whole], true, { asked: colorsIn(asked) }).finally(() => recycle(image));
    };
  const isWhole = sources.every((source) => fills(source, size) && !source.covers);
  const offer = context.offer && ((soFar: PictureSoFar) => context.offer!(withEffects(soFar)));
  const part = partOfWork(context, 1 / sources.length).with({ offer: isWhole ? offer : undefined });
  const asking =
    context.watch && isWhole && sources.length === 1 ? part.with({ watch: show }) : part;

  let sum: FrameBuffer = {};
  let numbers: Float64Array | undefined;
  for (let first = 0; first < sources.length; first += PICTURES_AT_ONCE) {
    const batch = sources.slice(first, first + PICTURES_AT_ONCE);
    const nodes = batch.map((placed) =>
      placed.value.node([
        lightOf(placed),
        ...(placed.value === strongest ? formats.filter((format) => format === 'numbers') : []),
      ]),
    );
    const earlier = sum[light];
    sum = await asking.use(nodes, (buffers) => {
      numbers ??= buffers.find((buffer) => buffer.numbers)?.numbers;
      levels ??= buffers[batch.findIndex(({ value }) => value === strongest)]?.levels;
      const images = batch.map((placed, n) => ({
        ...placed,
        value: buffers[n]![lightOf(placed)]!,
      }));
      if (earlier) images.unshift({ weight: 1, box: wholeOf(size), value: earlier });
      return add(images, first + PICTURES_AT_ONCE >= sources.length, {
        behind: earlier ? undefined : background,
      });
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

/** Effects after others. Only overlays come after, since a film has no camera and no glow of its own. */
const stacked = (earlier: Effects, { overlays = [] }: Effects): Effects => ({
  ...earlier,
  overlays: [...(earlier.overlays ?? []), ...overlays],
});

const LIGHT_BYTES = CHANNELS * Float32Array.BYTES_PER_ELEMENT;

/** Frames share a held picture's light, so it counts for none of them. */
const bytesOf = ({ box, value }: Boxed<Source>): number =>
  value.isHeld ? 0 : LIGHT_BYTES * box.width * box.height + (value.workingBytes ?? 0);

/** A picture that fills the frame goes straight to the outputs, unless effects need another job. */
export function composed(composition: Composition): Source {
  const { size, sources, background, effects } = composition;
  const [only, other] = sources;
  const isAlone = only && !other && !background && fills(only, size) && !only.value.isHeld;
  if (isAlone && !hasEffects(effects)) return only.value;
  const followed = (later: Effects): Source =>
    composed({ ...composition, effects: stacked(effects, later) });
  const own = isAlone && only.value.withEffects?.(effects);
  if (own) return { ...own, withOverlays: followed };
  if (isAlone && only.value.withOverlays && !effects.flow && !effects.glow)
    return only.value.withOverlays(effects);
  // A picture that is the same in the next frame is rendered once. A cross-fade may have too many to hold.
  const held = background !== undefined || sources.length <= PICTURES_AT_ONCE ? sources : [];
  const batches = sources.flatMap(({ value }) => value.together ?? []);
  return {
    node: (formats) => new Node(COMPOSITE, { ...composition, formats }),
    shares: () => [
      ...sources.flatMap(({ value }) => value.shares()),
      ...held.flatMap(({ value }) => [value.node(['light']), value.node(['lightAndAlpha'])]),
    ],
    samples: () => sources.flatMap(({ value }) => value.samples()),
    withOverlays: followed,
    together: batches.length > 0 ? Math.max(...batches) : undefined,
    workingBytes: sources.slice(0, PICTURES_AT_ONCE).reduce((sum, one) => sum + bytesOf(one), 0),
  };
}

export function effectsOf(frame: Frame): Effects {
  const { size, shutter, glow, drawing, captions, brightness, fadesAway } = frame;
  const isOverlaid = (drawing ?? captions ?? brightness) !== undefined;
  return {
    flow: shutter && flowOf(shutter, size),
    glow,
    overlays: isOverlaid ? [{ drawing, captions, brightness, fadesAway }] : undefined,
  };
}

const SAVED_SHOT: NodeKind<{ source: Source; formats: Formats }, FrameBuffer> = {
  name: 'shot',
  ...BUFFER_NODE,
  identity: ({ source, formats }) => source.node(formats).key,
  // Light that lies on a GPU cannot be saved.
  saving: ({ formats }, { machines }) =>
    !machines.device && formats.every(isLight) ? { spare: true } : undefined,
  compute: ({ source, formats }, context) => context.take(source.node(formats)),
};

/**
 * An edit of either shot changes a transition's frames, so each shot's light is saved there if it was slow. A
 * zoom saves its bands instead, and a held picture is rendered only once.
 */
function inTransition(source: Source): Source {
  if (source.isHeld || source.together !== undefined) return source;
  return {
    node: (formats) => new Node(SAVED_SHOT, { source, formats }),
    shares: () => source.shares(),
    samples: () => source.samples(),
    workingBytes: source.workingBytes,
  };
}

/** A frame without its own effects: its pictures cross-faded, or its shots or panels. `next` gives each picture's source in turn. */
export function bareSourceOf(frame: Frame, next: () => Source, effects: Effects = {}): Source {
  const { size, pictures, parts, background } = frame;
  const sources =
    parts?.map((part) => {
      const source = sourceOfFrame(part.value, next);
      return { ...part, value: part.weight < 1 ? inTransition(source) : source };
    }) ?? pictures.map(({ weight }) => ({ weight, box: wholeOf(size), value: next() }));
  return composed({ size, sources, background, effects });
}

/** The same, blurred if the camera moves, and with the glow and the overlay. */
export const sourceOfFrame = (frame: Frame, next: () => Source): Source =>
  bareSourceOf(frame, next, effectsOf(frame));
