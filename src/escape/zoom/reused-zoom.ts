/** Frames that differ only in view and color, resampled from one strip. */
import { runtime } from '#runtime';
import { digestOf } from '../../cache/digest.js';
import { BUFFER_NODE, type Source } from '../../engine/compositor.js';
import { Gate } from '../../engine/concurrency.js';
import { Node, type NodeKind, type RenderContext } from '../../engine/node.js';
import type { Machines } from '../../engine/runner.js';
import {
  planesFor,
  targetBuffer,
  type Effects,
  type Formats,
  type FrameBuffer,
} from '../../image/frame-buffer.js';
import { WITH_ALPHA } from '../../image/image.js';
import type { Size } from '../../numeric/size.js';
import { whenRoomy, withScratch } from './crowding.js';
import type { Mipmap, Needs } from './mipmap.js';
import { framesInBatch, resampleScratch } from './resample.js';
import type { TexturePlan } from './strip-plan.js';
import type { Sight } from './strip/resample.js';

/** Frames that each need a repaint wait for earlier ones while the heap would hold more than this. */
const CROWDED_BYTES = 2 ** 30;

const bytesIn = (textures: readonly TexturePlan[]): number =>
  textures.reduce((sum, { bytes }) => sum + bytes, 0);

/** One frame of a zoom. */
interface Resampled {
  readonly zoom: ReusedZoom;
  readonly frame: number;
  readonly name: () => string;
  readonly due: () => readonly Node[];
  readonly effects: Effects;
  readonly formats: Formats;
}

/** Frames are resampled in one job if they share a repaint and their formats. */
const RESAMPLED: NodeKind<Resampled, FrameBuffer> = {
  name: 'resampled',
  ...BUFFER_NODE,
  identity: ({ name, effects, formats }) => [name(), effects, formats],
  batch: ({ zoom: { mipmap, size }, frame, formats }) => ({
    group: [mipmap.id, mipmap.plan.looks.repaints[frame], ...formats].join(),
    most: framesInBatch(size),
  }),
  computeAll: (all, context) => all[0]!.zoom.render(all, context),
};

export class ReusedZoom {
  private readonly repainting = new Gate(
    (load, bytes) =>
      bytes === 0 || this.mipmap.plan.peakBytes + load.bytes - bytes <= CROWDED_BYTES,
  );

  private latest: { frames: readonly number[]; needs: Needs } | undefined;

  /**
   * Frames wait for earlier ones while the heap would hold more than `room` bytes. `caveats` are notes to show
   * the user if any of the zoom's frames is rendered.
   */
  constructor(
    readonly mipmap: Mipmap,
    readonly size: Size,
    private readonly room: number,
    private readonly caveats: readonly string[],
  ) {}

  /** `needsWork` says which of the zoom's frames will be rendered, so that their bands can start early. */
  sourceOf(frame: number, needsWork: (frame: number) => boolean, machines: Machines): Source {
    const { mipmap, size } = this;
    const { plan } = mipmap;
    let name: string | undefined;
    let needed: Needs | undefined;
    const needs = (): Needs => (needed ??= this.needsOf(frame, needsWork, machines));
    const params = {
      zoom: this,
      frame,
      name: () => (name ??= this.nameOf(frame)),
      due: () => needs().due,
    };
    const withEffects = (effects: Effects): Source => ({
      node: (formats) => new Node(RESAMPLED, { ...params, effects, formats }),
      shares: () => needs().shares,
      samples: () => [...plan.bandsOf(frame)].map((band) => mipmap.bands.samplesOf(band)),
      together: framesInBatch(size),
    });
    return { ...withEffects({}), withEffects };
  }

  render(all: readonly Resampled[], context: RenderContext): Promise<FrameBuffer[]> {
    const { mipmap, size } = this;
    const { plan } = mipmap;
    const { heap } = mipmap.bands;
    for (const caveat of this.caveats) context.note(caveat);
    const [first, last] = [all[0]!.frame, all.at(-1)!.frame];
    const textures = [...plan.texturesOfAll(all.map(({ frame }) => frame))];
    const isRepaint = plan.looks.repaints[first] === first;
    const repainted = isRepaint ? bytesIn(textures.filter(({ steady }) => !steady)) : 0;
    // These textures are held only until these frames end, beside those of any later frames.
    const leaving = bytesIn(
      textures.filter(({ steady, lastFrame }) => steady && lastFrame <= last),
    );

    const resample = (addresses: ReadonlyMap<TexturePlan, number>): Promise<FrameBuffer[]> => {
      const frames = all.map(({ frame, effects, formats }) => ({
        size,
        formats,
        ...effects,
        sight: this.sightOf(frame, formats, addresses),
        into: targetBuffer(size, formats, heap.isDevice ? context.machines.device : undefined),
      }));
      return withScratch(heap, resampleScratch(frames), (access) =>
        context.run({ kind: 'resample', frames, heap: access }),
      );
    };
    async function paintAndResample(): Promise<FrameBuffer[]> {
      // The frames that have just ended free their textures first, so that the new ones can take their place.
      if (repainted + leaving > 0) await runtime.nextTurn();
      for (const due of new Set(all.map(({ due }) => due())))
        for (const node of due) context.start(node);
      return context.use(
        textures.map((texture) => mipmap.nodeOf(texture, first)),
        (blocks) => resample(new Map(textures.map((texture, n) => [texture, blocks[n]!.address]))),
      );
    }
    const spare = this.room - plan.peakBytes;
    return this.repainting.run(
      () => whenRoomy(heap, repainted + leaving, spare, paintAndResample),
      repainted,
    );
  }

  /** Each frame reads hundreds of textures, so the frames of a batch share one list of them. */
  private needsOf(
    frame: number,
    needsWork: (frame: number) => boolean,
    { threads }: Machines,
  ): Needs {
    if (this.latest?.frames.includes(frame)) return this.latest.needs;
    const { repaints } = this.mipmap.plan.looks;
    const batch = framesInBatch(this.size);
    const frames = [frame];
    const end = needsWork(frame) ? batch * Math.ceil((frame + 1) / batch) : frame;
    for (let next = frame + 1; next < end && repaints[next] === repaints[frame]; next++)
      if (needsWork(next)) frames.push(next);
    function* coming(): Generator<number> {
      for (let next = frames.at(-1)! + 1; next < repaints.length; next++)
        if (needsWork(next)) yield next;
    }
    // A device has one queue, however many threads the CPU has.
    const busy = this.mipmap.bands.heap.isDevice ? 1 : threads;
    this.latest = { frames, needs: this.mipmap.needsOf(frames, coming(), busy) };
    return this.latest.needs;
  }

  /** Equal for frames with the same pixels. */
  private nameOf(frame: number): string {
    const { mipmap, size } = this;
    const { plan } = mipmap;
    const { rotate, flip } = plan.looks.of(frame);
    const textures = plan.texturesOf(frame).map((texture) => mipmap.nodeOf(texture, frame).key);
    const share = plan.looks.blends[frame]?.share;
    return digestOf([
      size,
      plan.demands[frame],
      rotate,
      flip,
      share,
      runtime.sha256(textures.join()),
    ]);
  }

  private sightOf(
    frame: number,
    formats: Formats,
    addresses: ReadonlyMap<TexturePlan, number>,
  ): Sight {
    const { plan } = this.mipmap;
    const { footprint, care } = plan.demands[frame]!;
    const { format } = plan.looks;
    const { rotate, flip } = plan.looks.of(frame);
    const levels = plan.levelsOf(frame).map(({ level, first, last, textures }) => ({
      level,
      first,
      last,
      texels: textures.map((texture) => addresses.get(texture)!),
    }));
    return {
      strip: plan.strip,
      footprint,
      share: plan.looks.blends[frame]?.share ?? 0,
      sharp: care === 'sharp',
      format: { ...format, hasAlpha: format.hasAlpha && planesFor(formats) === WITH_ALPHA },
      view: { rotate, flip },
      levels,
    };
  }
}
