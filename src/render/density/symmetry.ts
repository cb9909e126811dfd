import type { Step } from '../../formula/step.js';
import { contains } from '../../formula/tree.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import type { DensityPicture, Rectangle } from '../../timeline/frame.js';
import { inDoubles, domainOf, stepOf } from '../dynamics.js';

/** How the mirror image of each orbit in the real axis can stand in for half of the samples. */
type Symmetry =
  | 'none'
  /** It is plotted along with the orbit. */
  | 'orbits'
  /** The view is symmetric too, so the finished histogram gains itself with these reversed. */
  | 'rows'
  | 'columns';

const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });
const balanced = (window: Rectangle | null): boolean => !window || window.im[0] === -window.im[1];

function isReal({ shape, values }: Step): boolean {
  const lopsided = contains(shape.formula, (node) =>
    node.kind === 'number'
      ? node.im !== 0
      : node.kind === 'call' && ['re', 'im', 'abs'].includes(node.name),
  );
  return !lopsided && values.every(({ im }) => im === 0);
}

/** A real formula commutes with mirroring, unless a fixed z or c sits on a branch cut. One trial tells. */
function commutes(step: Step, z: Complex, c: Complex): boolean {
  const map = inDoubles(step);
  const [direct, mirrored] = [map(z, c), map(conjugate(z), conjugate(c))];
  return direct.re === mirrored.re && direct.im === -mirrored.im;
}

export function symmetryOf(picture: DensityPicture): Symmetry {
  const { dynamics, sampling, view } = picture;
  // Any point off the axes can stand for those that are sampled.
  const z0 = sampling.z0 ? { re: 0.31, im: 0.47 } : dynamics.z0;
  const c = dynamics.julia ? approximate(dynamics.julia) : { re: -0.53, im: 0.29 };
  const fixedAreReal = (sampling.z0 !== null || z0.im === 0) && (!dynamics.julia || c.im === 0);
  const steps = [stepOf(dynamics), domainOf(picture)].filter((step) => step !== null);
  const mapIsSymmetric = steps.every((step) => isReal(step) && commutes(step, z0, c));
  if (!(fixedAreReal && mapIsSymmetric && balanced(sampling.c) && balanced(sampling.z0)))
    return 'none';
  if (Number(view.center.im) !== 0 || view.rotate % 90 !== 0) return 'orbits';
  return view.rotate % 180 === 0 ? 'rows' : 'columns';
}

/** The windows to draw from, c's first. With symmetry, the first one's upper half is enough. */
export function windowsOf(picture: DensityPicture): Rectangle[] {
  const [first, ...rest] = [picture.sampling.c, picture.sampling.z0].filter(
    (window) => window !== null,
  );
  return [
    symmetryOf(picture) === 'none' ? first! : { re: first!.re, im: [0, first!.im[1]] },
    ...rest,
  ];
}
