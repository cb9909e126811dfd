/** Decides when a zoom's colors or lighting have changed enough for its strip to be repainted. */
import type { TexelFormat } from './strip/texel.js';
import { fitBlendsOf, type FitBlend } from './strip/fits.js';
import { recent } from '../../cache/recent.js';
import { colorsFollowZoom } from '../color/look-shape.js';
import {
  baseHasAlpha,
  stackOf,
  wantsFit,
  type EscapeColor,
  type EscapePicture,
} from '../picture.js';
import { cellParts } from './strip/band.js';
import type { Look } from './strip/texture.js';

/** Each of these changes a color by about one level in 255, or moves the set's edge a little. */
const UNIT = { degrees: 0.5, offset: 1 / 1024, shade: 0.005, logLimit: 0.1 };
/** A change up to this, in those units, is not worth a repaint. */
const UNSEEN = 1;
/**
 * Each mipmap level is painted for the frame that shows it at its native size, and frames blend two levels,
 * so a slow change of look needs no repaint. This is the largest such change, in `UNIT`s, before or after
 * that frame.
 */
export const SLOW_CHANGE = 4;

/** Below this iteration limit, each step changes the picture's shape. Higher limits only sharpen the edge. */
export const LEAST_BLENDED_LIMIT = 200;

/** The base count is a multiple of this, so that a retimed zoom has the same one and can use kept cells. */
const BASE_STEP = 2 ** 12;

export class Looks {
  /** For each frame, the index of the frame whose repaint it uses. */
  readonly repaints: number[] = [];
  /** What the cells must hold for these looks. */
  readonly shaded: boolean;
  readonly counted: boolean;
  readonly planes: number;
  readonly baseCount: number;
  readonly format: TexelFormat;
  /** For each frame, with `cycle: auto`. */
  readonly blends: readonly FitBlend[];
  private readonly looks: Look[];
  /** Equal for looks that differ only in the values that `UNIT` covers. */
  private readonly kinds: number[];

  /**
   * Coloring by distance depends on the zoom, so it is repainted at each pixel size. If the scene sets its
   * own iteration limits (`statesLimits`) and they vary, each frame shows counts past its own limit as
   * inside.
   */
  constructor(pictures: readonly EscapePicture[], statesLimits: boolean) {
    this.shaded = pictures.some(({ color }) => color.shade > 0);
    this.counted =
      statesLimits && new Set(pictures.map(({ dynamics }) => dynamics.iterations)).size > 1;
    this.planes = cellParts(stackOf(pictures[0]!.color), this).length;
    const fits = pictures.flatMap(({ color }) => color.fit ?? []);
    const least = fits.reduce((so, fit) => Math.min(so, fit.least), fits[0]?.least ?? 0);
    this.baseCount = BASE_STEP * Math.trunc(least / BASE_STEP);
    this.blends = wantsFit(pictures[0]!) ? fitBlendsOf(pictures.map(({ color }) => color)) : [];
    const paintings = this.blends.some(({ share }) => share > 0) ? 2 : 1;
    const hasAlpha = pictures.some(({ color }) => baseHasAlpha(color));
    this.format = { hasAlpha, paintings };
    // Equal colors become one object, which a job then carries and loads only once.
    const colors = recent<EscapeColor>(1);
    const { power, params } = pictures[0]!.dynamics;
    const constants = { power, params };
    this.looks = pictures.map(({ color, view: { rotate, flip }, dynamics }, frame) => ({
      fits: this.blends[frame]?.fits.slice(0, paintings) ?? [],
      color: colors(JSON.stringify({ ...color, fit: 0 }), () => ({ ...color, fit: undefined })),
      dynamics: constants,
      rotate,
      flip,
      limit: this.counted ? dynamics.iterations : undefined,
    }));
    const kinds = new Map<string, number>();
    this.kinds = pictures.map(({ color, view, dynamics }, frame) => {
      const kind = JSON.stringify([
        { ...color, offset: 0, shade: 0, lightAngle: 0, passes: 0, fit: 0 },
        this.blends[frame]?.run,
        view.flip,
        colorsFollowZoom(color) && view.zoom,
        this.counted && Math.min(dynamics.iterations, LEAST_BLENDED_LIMIT),
      ]);
      if (!kinds.has(kind)) kinds.set(kind, kinds.size);
      return kinds.get(kind)!;
    });
    this.looks.forEach((_, frame) => {
      const repaint = this.repaints.at(-1) ?? 0;
      const rests = frame + 1 < pictures.length && this.change(frame, frame + 1) === 0;
      const isExact = rests || this.of(repaint).limit !== this.of(frame).limit;
      this.repaints.push(this.change(repaint, frame) > (isExact ? 0 : UNSEEN) ? frame : repaint);
    });
  }

  of(frame: number): Look {
    return this.looks[frame]!;
  }

  /** How far two frames' looks differ, in `UNIT`s. */
  change(from: number, to: number): number {
    if (this.kinds[from] !== this.kinds[to]) return Infinity;
    const a = this.looks[from]!;
    const b = this.looks[to]!;
    return (
      (Math.abs(a.rotate + a.color.lightAngle - b.rotate - b.color.lightAngle) *
        Math.max(a.color.shade, b.color.shade)) /
        UNIT.degrees +
      Math.abs(a.color.offset - b.color.offset) / UNIT.offset +
      Math.abs(a.color.passes - b.color.passes) / UNIT.offset +
      Math.abs(a.color.shade - b.color.shade) / UNIT.shade +
      Math.abs(Math.log((a.limit ?? 1) / (b.limit ?? 1))) / UNIT.logLimit
    );
  }
}
