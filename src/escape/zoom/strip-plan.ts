/** Which bands and textures a reused zoom's frames need of its strip, how finely, and for how long. */
import { pow, powerOfTwo } from '../../numeric/pow.js';
import { colorsFollowZoom } from '../color/look-shape.js';
import { UNTRIED_STEPS } from '../tiles.js';
import { SLOW_CHANGE, type Looks } from './looks.js';
import { cellsLength } from './strip/band.js';
import {
  cellOctave,
  innerRadius,
  levelsInView,
  ownRadius,
  rowAt,
  tierOf,
  type BandShape,
  type Footprint,
  type LevelInView,
  type Strip,
} from './strip/geometry.js';
import { textureWords, WORD_BYTES } from './strip/texel.js';
import type { Level } from './strip/texture.js';

/**
 * A frame's level of detail: the eye sees more in a slower frame. A `fine` frame has cells of half the size
 * in its corners. A `sharp` frame has half-size texels too, so that it is filtered almost like a still.
 */
export type Care = 'plain' | 'fine' | 'sharp';

/** What a frame asks of the strip. */
export interface Demand {
  readonly footprint: Footprint;
  readonly iterations: number;
  readonly care: Care;
}

/** One level of a band. */
export interface TexturePlan {
  readonly band: BandPlan;
  readonly level: number;
  /** Whether it is lit for sharp frames. */
  readonly sharp: boolean;
  readonly bytes: number;
  /** The frame that shows the texture closest to its native size, and the distance from that size in rows. */
  nearest: { frame: number; rows: number };
  lastFrame: number;
  /**
   * True if the nearest frame's look serves every frame that reads the texture. Otherwise the texture is
   * repainted whenever the colors change.
   */
  steady: boolean;
}

/** A level that a frame reads, with its bands' textures. */
export interface TexturedLevel extends LevelInView {
  readonly textures: readonly TexturePlan[];
}

export interface BandPlan {
  readonly index: number;
  /** In rows of level 0. */
  readonly height: number;
  /** The level whose texels would each have one cell, without supersampling. */
  cellLevel: number;
  iterations: number;
  readonly textures: TexturePlan[];
}

/** Whether a band's cells must be held at a frame, to be painted again then or later. */
export const isRepainted = ({ textures }: BandPlan, frame: number): boolean =>
  textures.some(({ steady, lastFrame }) => !steady && lastFrame >= frame);

/** A block of this many cells stays in the cache while its levels are painted. */
const BLOCK_CELLS = 2 ** 15;
const JOB_CELLS = 2 ** 21;

/** The most cells to sample in one job, unless a sector has more. It stays the same for a like limit. */
export const jobCells = ({ iterations }: BandPlan): number =>
  Math.min(JOB_CELLS, UNTRIED_STEPS / powerOfTwo(Math.round(Math.log2(iterations))));

export class StripPlan {
  /** The samples taken, and those colored again. A band that leaves the view and comes back counts twice. */
  readonly cost = { sampled: 0, painted: 0 };
  /** The most heap bytes that any one frame needs. */
  peakBytes = 0;
  /** The number of cells in a block, if it differs from the default for a CPU. */
  blockCells: number | undefined;
  /** By tier, then by index. */
  private readonly bands: Map<number, BandPlan>[] = [];
  /** The textures of each level, by band. Those of sharp frames are apart. */
  private readonly textures = new Map<string, Map<number, TexturePlan>>();
  /** What each frame reads. */
  private readonly levels: TexturedLevel[][];
  private readonly read: TexturePlan[][];

  /** `supersampling` multiplies the cells along a texel's side. */
  constructor(
    readonly strip: Strip,
    private readonly supersampling: number,
    readonly demands: readonly Demand[],
    readonly looks: Looks,
  ) {
    this.levels = demands.map((demand, frame) => this.note(demand, frame));
    this.read = this.levels.map((levels) =>
      ([] as TexturePlan[]).concat(...levels.map(({ textures }) => textures)),
    );
    this.read.forEach((textures, frame) => {
      for (const texture of textures)
        texture.steady &&= looks.change(texture.nearest.frame, frame) <= SLOW_CHANGE;
    });
    this.reckon();
  }

  levelsOf(frame: number): readonly TexturedLevel[] {
    return this.levels[frame]!;
  }

  texturesOf(frame: number): readonly TexturePlan[] {
    return this.read[frame]!;
  }

  texturesOfAll(frames: readonly number[]): Set<TexturePlan> {
    return new Set(([] as TexturePlan[]).concat(...frames.map((frame) => this.read[frame]!)));
  }

  bandsOf(frame: number): Set<BandPlan> {
    return new Set(this.texturesOf(frame).map(({ band }) => band));
  }

  shapeOf(band: BandPlan): BandShape {
    const sectors = this.strip.columns / band.height;
    const side = (this.supersampling * band.height) / pow(2, band.cellLevel);
    const block = Math.floor(
      (this.blockCells ?? Math.min(BLOCK_CELLS, jobCells(band))) / side ** 2,
    );
    const { shaded, counted, baseCount, planes } = this.looks;
    return {
      sectors,
      side,
      block: Math.max(1, Math.min(sectors, block)),
      shaded,
      counted,
      baseCount,
      planes,
    };
  }

  cellBytes(band: BandPlan): number {
    const shape = this.shapeOf(band);
    return Float32Array.BYTES_PER_ELEMENT * cellsLength(shape, shape.sectors);
  }

  /** The frame whose look a texture has, when `frame` reads it. */
  paintedFor({ steady, nearest }: TexturePlan, frame: number): number {
    return steady ? nearest.frame : this.looks.repaints[frame]!;
  }

  /**
   * Coloring by distance needs the frame's exact pixel size. Other colorings are lit at each level's own
   * size.
   */
  exactPixelOf(frame: number): number | undefined {
    return colorsFollowZoom(this.looks.of(frame).color)
      ? this.demands[frame]!.footprint.pixelOctave
      : undefined;
  }

  /** How to paint a texture for a frame. */
  levelOf(texture: TexturePlan, frame: number): Omit<Level, 'texels'> {
    const { band, level, sharp } = texture;
    const [shape, painted] = [this.shapeOf(band), this.paintedFor(texture, frame)];
    const octave = this.exactPixelOf(painted);
    const pixel =
      octave === undefined
        ? { cells: innerRadius(shape) / ownRadius(this.strip, level, sharp), grows: true }
        : { cells: pow(2, octave - cellOctave(shape, band.index)), grows: false };
    return {
      ...this.boxOf(texture),
      look: this.looks.of(painted),
      format: this.looks.format,
      pixel,
    };
  }

  /**
   * The box filter for a texture. It reads at most two rows of cells per texel, times the supersampling,
   * since more rows make little visible difference.
   */
  private boxOf({ band, level }: TexturePlan): { box: number; rowsTaken: number } {
    const box = this.supersampling * pow(2, level - band.cellLevel);
    return { box, rowsTaken: Math.min(box, 2 * this.supersampling) };
  }

  private newTexture(level: number, sharp: boolean, index: number): TexturePlan {
    const { tier, height } = tierOf(this.strip, level);
    const bands = (this.bands[tier] ??= new Map<number, BandPlan>());
    const band = bands.get(index) ?? {
      index,
      height,
      cellLevel: Infinity,
      iterations: 1,
      textures: [],
    };
    bands.set(index, band);
    const bytes =
      WORD_BYTES *
      textureWords(height / pow(2, level), this.strip.columns / pow(2, level), this.looks.format);
    const nearest = { frame: 0, rows: Infinity };
    band.textures.push({ band, level, sharp, bytes, nearest, lastFrame: 0, steady: true });
    return band.textures.at(-1)!;
  }

  /** Records a frame's demands on the textures that it reads, and returns those textures. */
  private note({ footprint, iterations, care }: Demand, frame: number): TexturedLevel[] {
    const sharp = care === 'sharp';
    return levelsInView(this.strip, footprint, sharp).map(({ level, first, last }) => {
      // A texel has four cells or more, except in a plain frame's finest levels and a sharp frame's first
      // tier.
      const hasOne = sharp ? level < this.strip.secondTier : care === 'plain' && level <= 0;
      const cellLevel = hasOne ? level : level - 1;
      const ownSize = rowAt(this.strip, footprint, ownRadius(this.strip, level, sharp));
      const name = `${level} ${sharp}`;
      const known = this.textures.get(name) ?? new Map<number, TexturePlan>();
      this.textures.set(name, known);
      const textures: TexturePlan[] = [];
      for (let index = first; index <= last; index++) {
        let texture = known.get(index);
        if (!texture) known.set(index, (texture = this.newTexture(level, sharp, index)));
        const { band } = texture;
        band.cellLevel = Math.min(band.cellLevel, cellLevel);
        band.iterations = Math.max(band.iterations, iterations);
        texture.lastFrame = frame;
        const rows = Math.abs((index + 0.5) * band.height - ownSize);
        if (rows < texture.nearest.rows) texture.nearest = { frame, rows };
        textures.push(texture);
      }
      return { level, first, last, textures };
    });
  }

  private reckon(): void {
    const cellsIn = (band: BandPlan): number => {
      const { sectors, side } = this.shapeOf(band);
      return sectors * side * side;
    };
    let before = new Set<BandPlan>();
    this.read.forEach((textures, frame) => {
      const bands = this.bandsOf(frame);
      let bytes = 0;
      for (const band of bands) {
        if (!before.has(band)) this.cost.sampled += cellsIn(band);
        for (const texture of band.textures)
          if (texture.steady && texture.lastFrame >= frame) bytes += texture.bytes;
        if (isRepainted(band, frame)) bytes += this.cellBytes(band);
      }
      for (const texture of textures) {
        if (texture.steady) continue;
        const { box, rowsTaken } = this.boxOf(texture);
        if (this.looks.repaints[frame] === frame)
          this.cost.painted += (cellsIn(texture.band) * rowsTaken) / box;
        bytes += texture.bytes;
      }
      this.peakBytes = Math.max(this.peakBytes, bytes);
      before = bands;
    });
  }
}
