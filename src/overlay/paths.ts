/** Where points, orbits, curves and rays lie on the screen. */
import { exactValueOf } from '../formula/decimals.js';
import { valueOf } from '../formula/doubles.js';
import { widely, type FixedComplex } from '../formula/fixed-point.js';
import { approximate, type Complex, type ExactComplex } from '../numeric/complex.js';
import { difference, wideOf } from '../numeric/exact.js';
import type { Size } from '../numeric/size.js';
import { log2, toNumber, wide, type Wide } from '../numeric/wide.js';
import { projectionOf, type Axes } from '../picture/camera.js';
import { pixelSize, polynomialIn } from '../picture/depth.js';
import type { Curve } from '../picture/drawing.js';
import type { Drawing } from '../picture/picture.js';
import { exactMapOf, orbit } from '../picture/single-orbit.js';
import type { Spot } from './canvas.js';
import { rayAt } from './ray.js';

/** A point that is more than 2 to this power of pixels away is brought in to there, in the same direction. */
const FARTHEST_OCTAVES = 30;
/** Doubles place a point within a hundredth of a pixel if a pixel is at least 2 to this power. */
const FINEST_IN_DOUBLES = -40;

/** The camera of a frame, as a map from the plane to pixels. */
export class Screen {
  /** The screen's axes, for an offset in pixels. */
  readonly axes: Axes;
  readonly pixel: Wide;
  readonly isDeep: boolean;
  private readonly center: Complex;

  constructor(
    readonly drawing: Drawing,
    readonly size: Size,
  ) {
    const { view } = drawing;
    this.axes = projectionOf(view, 1);
    this.pixel = pixelSize(view, size);
    this.isDeep = log2(this.pixel) - Math.abs(view.stretchAmount) < FINEST_IN_DOUBLES;
    this.center = approximate(view.center);
  }

  /** The spot at an offset from the center, which is in units of a pixel's side. */
  beside({ re, im }: Complex): Spot {
    const { across, up } = this.axes;
    return {
      x: this.size.width / 2 + re * across.re + im * across.im,
      y: this.size.height / 2 - re * up.re - im * up.im,
    };
  }

  atOffset(re: Wide, im: Wide): Spot {
    const { mantissa, exponent } = this.pixel;
    const unit = Math.max(
      exponent,
      ...[re, im].map((part) => (part.mantissa ? part.exponent - FARTHEST_OCTAVES : -Infinity)),
    );
    const inPixels = (part: Wide): number =>
      part.mantissa &&
      toNumber({ mantissa: part.mantissa / mantissa, exponent: part.exponent - unit });
    return this.beside({ re: inPixels(re), im: inPixels(im) });
  }

  /** The spot of a point z. In a picture that is turned in four dimensions, it also depends on the `seed` of z's orbit. */
  near(z: Complex, seed = z): Spot {
    const { projection, dynamics } = this.drawing;
    const c = dynamics?.julia ? approximate(dynamics.julia) : seed;
    const [re = z.re, im = z.im] =
      projection?.map((row) => row[0] * z.re + row[1] * z.im + row[2] * c.re + row[3] * c.im) ?? [];
    return this.atOffset(wide(re - this.center.re), wide(im - this.center.im));
  }

  /** As `near`, at any depth. */
  at(point: ExactComplex): Spot {
    if (!this.isDeep || this.drawing.projection) return this.near(approximate(point));
    const { center } = this.drawing.view;
    return this.atOffset(
      wideOf(difference(center.re, point.re)),
      wideOf(difference(center.im, point.im)),
    );
  }

  /** How far a spot lies outside the frame, in pixels. It is negative within the frame. */
  outside({ x, y }: Spot): number {
    return Math.max(-x, -y, x - this.size.width, y - this.size.height);
  }
}

/** An orbit is drawn until it passes this size, after which it would only jump about the horizon. */
const ESCAPED = 1e3;
const SPARE_BITS = 96;

/** The point, and then its first steps. */
export function orbitPath(screen: Screen, point: ExactComplex, steps: number): Spot[] {
  const { view, dynamics, projection } = screen.drawing;
  const spots = [screen.at(point)];
  if (!screen.isDeep || projection || !polynomialIn(dynamics!)) {
    const seed = approximate(point);
    for (const z of orbit(dynamics!, seed, steps)) {
      spots.push(screen.near(z, seed));
      if (Math.hypot(z.re, z.im) > ESCAPED) break;
    }
    return spots;
  }
  // An orbit that returns into the view has magnified its rounding errors by as much as the zoom.
  const map = exactMapOf(
    dynamics!,
    point,
    2 * Math.ceil(Math.abs(view.stretchAmount) - log2(screen.pixel)) + SPARE_BITS,
  );
  const center = map.exact(view.center);
  let z: FixedComplex = map.start;
  for (let step = 0; step < steps && widely(z).log2 < Math.log2(ESCAPED); step++) {
    z = map.step(z, step);
    spots.push(screen.atOffset(z.re.sub(center.re).toWide(), z.im.sub(center.im).toWide()));
  }
  return spots;
}

/** A curve is first cut into this many pieces. The number is prime, so that no ripple hides between the cuts. */
const PIECES = 127;
/** A piece is halved until it strays at most this many pixels from its chord, or no more may be evaluated. */
const FLATNESS = 0.05;
const MOST_HALVINGS = 44;
const MOST_POINTS = { shallow: 20_000, deep: 2000 };

/** A curve's unbroken parts. */
export function curvePaths(screen: Screen, { formula, values }: Curve): Spot[][] {
  const inDoubles = values.map(([name, value]) => [name, approximate(value)] as const);
  let left = screen.isDeep ? MOST_POINTS.deep : MOST_POINTS.shallow;
  function spotAt(s: number): Spot | undefined {
    left--;
    // A param that is named s comes later, and so hides the curve's own.
    if (screen.isDeep) {
      const point = exactValueOf(formula, [['s', { re: String(s), im: '0' }], ...values]);
      return /NaN|Infinity/.test(point.re + point.im) ? undefined : screen.at(point);
    }
    const point = valueOf(formula, [['s', { re: s, im: 0 }], ...inDoubles]);
    return Number.isFinite(point.re + point.im) ? screen.near(point) : undefined;
  }

  const paths: Spot[][] = [[]];
  const add = (spot: Spot | undefined): unknown =>
    spot ? paths.at(-1)!.push(spot) : paths.push([]);
  function follow(
    from: number,
    start: Spot | undefined,
    to: number,
    end: Spot | undefined,
    halvings: number,
  ): void {
    const middle = (start ?? end) && left > 0 ? spotAt((from + to) / 2) : undefined;
    if (!middle) return void add(end);
    if (start && end) {
      const stray = Math.hypot(middle.x - (start.x + end.x) / 2, middle.y - (start.y + end.y) / 2);
      const length = Math.hypot(end.x - start.x, end.y - start.y);
      if (stray < FLATNESS || screen.outside(middle) > length + 4 * stray + 64)
        return void add(end);
    }
    // A piece that stays bent however short it gets is a jump, as at a branch cut.
    if (halvings === MOST_HALVINGS) {
      [undefined, end].forEach(add);
      return;
    }
    follow(from, start, (from + to) / 2, middle, halvings + 1);
    follow((from + to) / 2, middle, to, end, halvings + 1);
  }
  const cuts = Array.from({ length: PIECES + 1 }, (_, n) => spotAt(n / PIECES));
  add(cuts[0]);
  for (let n = 0; n < PIECES; n++) follow(n / PIECES, cuts[n], (n + 1) / PIECES, cuts[n + 1], 0);
  return paths.filter((path) => path.length > 1);
}

export function rayPath(screen: Screen, turns: number): Spot[] {
  const { julia } = screen.drawing.dynamics!;
  return rayAt(turns, julia && approximate(julia)).map((point) => screen.near(point));
}

/** Rays are traced in doubles, so they fade over this many octaves of zoom before those run out. */
const RAY_FADE_OCTAVES = 3;

export const rayOpacity = ({ pixel }: Screen): number =>
  Math.min(1, Math.max(0, (log2(pixel) - FINEST_IN_DOUBLES) / RAY_FADE_OCTAVES + 1));
