/** Where an orbit's points lie in the frame, and what they add to the histogram. */
import { evaluate } from '../../formula/algebra.js';
import { norm } from '../../formula/complex-algebra.js';
import type { StepShape } from '../../formula/step.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import { atan2, largest } from '../../kernel/language/elementary.js';
import type { Mask, Vec } from '../../kernel/language/values.js';
import { readInputs, vectorAlgebra, type Point } from '../../kernel/orbit.js';
import {
  FOLLOWING,
  lengthsOf,
  type Follower,
  type OrbitShape,
  type Progress,
  type Sample,
} from './orbits.js';

/** How the mirror image of each orbit in the real axis can stand in for half of the samples. */
export type Symmetry =
  | 'none'
  /** The mirror image is plotted along with the orbit. */
  | 'orbits'
  /** The view is symmetric too, so the histogram holds only the first half of the rows or the columns. */
  | 'rows'
  | 'columns';

/**
 * `projection` has one row for the offset in pixels to the right of the frame's center, and one for the
 * offset below it. Each row holds the factors of zr, zi, cr, ci and 1.
 */
export const SCREEN = { width: 'real', height: 'real', projection: 'f64' } as const;

const ROW = 5;

export type Offsets = readonly [right: Vec, down: Vec];

/** For an orbit of c: the offsets of its point z, and then those of the mirror image if that is plotted. */
export function projector(
  { projection }: Inputs<typeof SCREEN>,
  symmetry: Symmetry,
  c: Point,
  shift?: Vec,
): (z: Point) => Offsets[] {
  const axes = [0, 1].map((axis) => {
    const factor = (n: number): Vec => projection.at(ROW * axis + n);
    const [ofRe, ofIm] = [factor(0), factor(1)];
    const moved = (offset: Vec): Vec => (shift ? offset.add(shift) : offset);
    const [even, odd] = [moved(c.re.mul(factor(2)).add(factor(4))), c.im.mul(factor(3))];
    if (symmetry === 'orbits') {
      return (z: Point) => {
        const [kept, reversed] = [z.re.mul(ofRe).add(even), z.im.mul(ofIm).add(odd)];
        return [kept.add(reversed), kept.sub(reversed)];
      };
    }
    if (symmetry === 'none') {
      const start = even.add(odd);
      return (z: Point) => [z.re.mul(ofRe).add(z.im.mul(ofIm)).add(start)];
    }
    const isMirrored = (symmetry === 'rows') === (axis === 1);
    const start = isMirrored ? moved(odd) : even;
    return (z: Point) => [(isMirrored ? z.im.mul(ofIm) : z.re.mul(ofRe)).add(start)];
  });
  return (z) => {
    const [rights, downs] = axes.map((along) => along(z));
    return rights!.map((right, n) => [right, downs![n]!]);
  };
}

/**
 * A histogram holds, for each class of orbits, the pixels in reading order, and for each of those
 * `depth` sums. Escaping orbits of one class count in the same channels, so a hit takes a single add.
 */
export interface HistogramShape {
  readonly symmetry: Symmetry;
  readonly classes: number;
  readonly depth: number;
}

export interface DensityShape extends OrbitShape, HistogramShape {
  /** A flame's domain value, of c and of z0 as `z`. */
  readonly domain: StepShape | null;
  /** Whether each orbit is moved by a small share of a pixel, to hide the lattice of floats. */
  readonly dithered: boolean;
}

export const PLOTTING = {
  ...FOLLOWING,
  ...SCREEN,
  domainInputs: 'f64',
  /** The histogram's own width and height, and the least escape count of each class. */
  columns: 'real',
  rows: 'real',
  classStarts: 'f64',
} as const;

/** A flame's colors are whole numbers up to this, so that its sums are too. */
export const COLOR_LEVELS = 1023;

/**
 * Which of a flame's sums each one becomes in a mirror. Conjugation negates the hue, so green and blue swap.
 */
export const MIRRORED_TINT = [0, 1, 3, 2];

/** Hue from the argument, red at 0; value |v|⁴ / (1 + |v|⁴). */
function domainColor(k: Builder, v: Point): Vec[] {
  const size = norm(v).clamp(0, Math.sqrt(largest(k)) / 2);
  const value = size.mul(size).div(size.mul(size).add(1));
  const sixths = atan2(v.im, v.re)
    .mul(3 / Math.PI)
    .clamp(-3, 3);
  return [0, 2, -2].map((hue) => {
    const apart = sixths.sub(hue).abs();
    const nearness = k.vec(2).sub(apart.min(k.vec(6).sub(apart)));
    return nearness.clamp(0, 1).mul(value).mul(COLOR_LEVELS).round();
  });
}

/** The dither's width in pixels, and factors that scramble a sample's coordinates. */
const DITHER = { pixels: 0.25, factors: [4099.3, 7919.7, 5483.1, 6607.9] };

function ditherOf(coordinates: readonly Vec[]): Vec {
  const sum = coordinates.map((part, n) => part.mul(DITHER.factors[n]!)).reduce((a, b) => a.add(b));
  return sum.sub(sum.round()).mul(DITHER.pixels);
}

/** What all of an orbit's hits have in common. */
export interface Brush {
  readonly c: Point;
  /** The orbit's weight, and then a flame's color times that weight. */
  readonly amounts: readonly Vec[];
  readonly shift: Vec | undefined;
  /** The first pixel of the orbit's class, if there are several classes. */
  readonly first: Vec | undefined;
  /** How far each channel follows the orbit. Present only if some channel counts bounded orbits. */
  readonly lengths: readonly Vec[] | undefined;
}

export function brushOf(
  k: Builder,
  inputs: Inputs<typeof PLOTTING>,
  shape: DensityShape,
  { c, z0, weight, escape }: Sample,
): Brush {
  const { domain, classes } = shape;
  const names =
    domain && new Map([...readInputs(k, domain, inputs.domainInputs), ['c', c], ['z', z0]]);
  const color = names ? domainColor(k, evaluate(domain.formula, vectorAlgebra(k), names)) : [];
  const passed = Array.from({ length: classes - 1 }, (_, n) =>
    escape.atLeast(inputs.classStarts.at(n + 1)).keep(inputs.columns.mul(inputs.rows)),
  );
  return {
    c,
    amounts: [weight, ...color.map((part) => part.mul(weight))],
    shift: shape.dithered ? ditherOf([c.re, c.im, z0.re, z0.im]) : undefined,
    first: classes > 1 ? passed.reduce((a, b) => a.add(b)) : undefined,
    lengths: shape.bounded.includes(true) ? lengthsOf(inputs, shape, escape) : undefined,
  };
}

/** One point to plot. Where `visible`, a pixel's sums gain `amounts`, which are whole. */
export interface Hit {
  readonly visible: Mask;
  pixel(): Vec;
  amounts(): Vec[];
}

/** The hits that an orbit makes at z, its next point after `progress`. */
export function hitsOf(
  inputs: Inputs<typeof PLOTTING>,
  { symmetry, domain }: DensityShape,
  follower: Follower,
  brush: Brush,
): (progress: Progress, z: Point) => Hit[] {
  const project = projector(inputs, symmetry, brush.c, brush.shift);
  const folded = ['columns', 'rows'].indexOf(symmetry);
  const sides = [inputs.width, inputs.height];
  const kept = [inputs.columns, inputs.rows];
  const halves = sides.map((side) => side.mul(0.5));

  function placeOf(offsets: Offsets): Pick<Hit, 'visible' | 'pixel'> {
    const [across, down] = offsets.map((offset, axis) => {
      const place = axis === folded ? halves[axis]!.sub(offset.abs()) : halves[axis]!.add(offset);
      const within = place.atLeast(0);
      return axis === folded
        ? { within, whole: () => place.floor().min(kept[axis]!.sub(1)) }
        : { within: within.and(place.less(sides[axis]!)), whole: () => place.floor() };
    });
    const pixel = (): Vec => down!.whole().mul(inputs.columns).add(across!.whole());
    return {
      visible: across!.within.and(down!.within),
      pixel: () => pixel().add(brush.first ?? 0),
    };
  }

  function tinted(offsets: Offsets, isMirrorImage: boolean): readonly Vec[] {
    const { amounts } = brush;
    if (!domain) return amounts;
    const mirrored = MIRRORED_TINT.map((n) => amounts[n]!);
    if (folded < 0) return isMirrorImage ? mirrored : amounts;
    const crosses = offsets[folded]!.above(0);
    return amounts.map((own, n) => (own === mirrored[n] ? own : crosses.select(mirrored[n]!, own)));
  }

  return (progress, z) => {
    const { steps, end } = progress;
    const visits = brush.lengths?.map((length) => follower.visits(progress, length));
    const counts = visits ? steps.less(end) : steps.less(end).and(steps.atLeast(inputs.skip));
    return project(z).map((offsets, n) => {
      const { visible, pixel } = placeOf(offsets);
      function amounts(): Vec[] {
        const once = tinted(offsets, n > 0);
        return visits?.flatMap((times) => once.map((amount) => amount.mul(times))) ?? [...once];
      }
      return { visible: visible.and(counts), pixel, amounts };
    });
  };
}
