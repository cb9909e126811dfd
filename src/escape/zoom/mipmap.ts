/** The textures of a strip's mipmap as nodes, and which of them each frame needs in the heap. */
import { digestOf } from '../../cache/digest.js';
import { Gate } from '../../engine/concurrency.js';
import { Node, type NodeKind, type RenderContext } from '../../engine/node.js';
import { freeInHeap, type Bands, type InHeap } from './bands.js';
import { withScratch } from './crowding.js';
import { isRepainted, type BandPlan, type StripPlan, type TexturePlan } from './strip-plan.js';
import { tierOf } from './strip/geometry.js';
import { PAINT_SCRATCH, type Painting } from './strip/texture.js';

/** The search for bands to start early looks no further ahead than this many frames. */
const LOOKAHEAD = 240;
/** Two bands per thread are sampled at once, as long as their cells fit in this many bytes. */
const SAMPLING_BYTES = 2 ** 28;

/** A texture, as `frame` reads it. `name` is equal for textures with the same texels. */
interface Painted {
  readonly mipmap: Mipmap;
  readonly texture: TexturePlan;
  readonly frame: number;
  readonly name: string;
}

/** A band's steady textures are painted together, and so are the textures of one repaint. */
const TEXTURE: NodeKind<Painted, InHeap> = {
  name: 'texture',
  identity: ({ name }) => name,
  free: freeInHeap,
  batch({ mipmap: { id, plan }, texture: { steady, band, level }, frame }) {
    const ofBand = [tierOf(plan.strip, level).tier, band.index];
    return { group: [id, steady ? ofBand : plan.looks.repaints[frame]].join() };
  },
  computeAll(all, context) {
    const { mipmap, frame } = all[0]!;
    const textures = all.map(({ texture }) => texture);
    return mipmap.paint(textures, frame, context);
  },
};

export interface Needs {
  /** The nodes that must be in the heap, or on their way. */
  readonly due: readonly Node[];
  /** The same nodes, and their inputs. */
  readonly shares: readonly Node[];
}

let mipmaps = 0;

export class Mipmap {
  readonly id = mipmaps++;
  private readonly steady = new Map<TexturePlan, Node<InHeap>>();
  private readonly lookNames = new Map<number, string>();
  /** The first frame needs every band, but their cells would not all fit in memory, so the bands take turns. */
  private sampling: Gate | undefined;
  private quick: Gate | undefined;

  constructor(
    readonly plan: StripPlan,
    readonly bands: Bands,
  ) {}

  nodeOf(texture: TexturePlan, frame: number): Node<InHeap> {
    const known = this.steady.get(texture);
    if (known) return known;
    const { band, level, sharp } = texture;
    const look = this.lookName(this.plan.paintedFor(texture, frame));
    const name = [this.bands.cellsOf(band).key, level, sharp, look].join();
    const node = new Node(TEXTURE, { mipmap: this, texture, frame, name });
    if (texture.steady) this.steady.set(texture, node);
    return node;
  }

  /**
   * What some frames of one repaint need. It includes enough of the `coming` frames' bands to keep the threads
   * busy. Cells are kept only for bands that must be repainted.
   */
  needsOf(frames: readonly number[], coming: Iterable<number>, threads: number): Needs {
    const first = frames[0]!;
    const read = this.plan.texturesOfAll(frames);
    const due: Node[] = [];
    const inputs: Node[] = [];
    for (const band of this.bandsToHold(read, first, coming, threads)) {
      if (isRepainted(band, first)) due.push(this.bands.cellsOf(band));
      for (const texture of band.textures)
        if (texture.steady && texture.lastFrame >= first) due.push(this.nodeOf(texture, first));
      inputs.push(...this.bands.inputsOf(band));
    }
    for (const texture of read) if (!texture.steady) due.push(this.nodeOf(texture, first));
    return { due, shares: due.concat(inputs) };
  }

  paint(
    textures: readonly TexturePlan[],
    frame: number,
    context: RenderContext,
  ): Promise<InHeap[]> {
    const { plan } = this;
    const { heap } = this.bands;
    const bands = [...new Set(textures.map(({ band }) => band))];
    const cells = bands.map(this.bands.cellsOf);

    async function filled(fill: (paintings: Painting[]) => Promise<unknown>): Promise<InHeap[]> {
      const blocks = textures.map(({ bytes }) => ({ ...heap.allocate(bytes), heap }));
      const levelsOf = (band: BandPlan): Painting['levels'] =>
        textures.flatMap((texture, n) =>
          texture.band === band
            ? { ...plan.levelOf(texture, frame), texels: blocks[n]!.address }
            : [],
        );
      await fill(bands.map((band) => ({ shape: plan.shapeOf(band), levels: levelsOf(band) })));
      return blocks;
    }
    const fromCells = (): Promise<InHeap[]> =>
      context.use(cells, (blocks) =>
        filled((paintings) => {
          const all = paintings.map((painting, n) => ({ ...painting, cells: blocks[n]!.address }));
          return withScratch(heap, PAINT_SCRATCH, (access) =>
            context.run({ kind: 'paint', bands: all, heap: access }),
          );
        }),
      );
    if (!textures[0]!.steady || context.has(cells[0]!)) return fromCells();

    const { machines } = context;
    const band = bands[0]!;
    if (this.bands.isQuick(band, context)) {
      this.quick ??= new Gate(({ count }) => count < 2 * (machines.ownThreads || machines.threads));
      return this.quick.run(() =>
        filled(([painting]) => this.bands.paint(band, painting!, context)),
      );
    }
    this.sampling ??= new Gate(
      (load, bytes) => load.count < 2 * machines.threads && load.bytes + bytes <= SAMPLING_BYTES,
    );
    return this.sampling.run(fromCells, plan.cellBytes(band));
  }

  /** Names all that a texture painted for `frame` depends on, besides its band and level. */
  private lookName(frame: number): string {
    const { plan, lookNames } = this;
    const { strip, looks } = plan;
    if (!lookNames.has(frame))
      lookNames.set(
        frame,
        digestOf([strip, looks.format, looks.of(frame), plan.exactPixelOf(frame)]),
      );
    return lookNames.get(frame)!;
  }

  private bandsToHold(
    read: Set<TexturePlan>,
    frame: number,
    coming: Iterable<number>,
    threads: number,
  ): Set<BandPlan> {
    const wanted = new Set([...read].map(({ band }) => band));
    const enough = wanted.size + 2 * threads;
    let bytes = 0;
    for (const next of coming) {
      if (next > frame + LOOKAHEAD) break;
      for (const { band } of this.plan.texturesOf(next)) {
        if (wanted.has(band)) continue;
        bytes += this.plan.cellBytes(band);
        if (wanted.size >= enough || bytes > SAMPLING_BYTES) return wanted;
        wanted.add(band);
      }
    }
    return wanted;
  }
}
