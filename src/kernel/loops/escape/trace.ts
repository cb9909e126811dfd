import { norm } from '../../../formula/complex-algebra.js';
import { largest, log } from '../../language/elementary.js';
import type { Builder } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import type { Int, Mask, Vec } from '../../language/values.js';
import { STATE, type State } from '../orbit.js';

/** What is known of an orbit at the step where it escaped. */
export interface Escape {
  readonly count: Vec;
  /** |z|² one step earlier, and at the escape. */
  readonly before: Vec;
  readonly after: Vec;
  /** z and its derivatives at the escape. */
  readonly state: State;
  /** The same one step earlier, if the trace looked back. */
  readonly previous?: State | undefined;
  /** Stands for log z where z has overflowed. */
  readonly logarithm?: State;
}

export interface Start {
  readonly state: State;
  readonly live: Mask;
  /** The steps taken already. */
  readonly count: Vec;
  /** Whether to keep the state before the escape. */
  readonly looksBack?: boolean | undefined;
}

interface Trace {
  /** The lanes that did not escape, and the states that they reached. */
  readonly remaining: Mask;
  readonly state: State;
  /** Meaningful in the lanes that were live, and do not remain. */
  readonly escape: Escape;
}

/**
 * Steps the live lanes, testing each step, until all have escaped or `limit` steps are done.
 * What goes unused is dropped by the compiler.
 */
export function trace(
  k: Builder,
  step: (z: State) => State,
  from: Start,
  limit: Int,
  radiusSquared: Vec,
): Trace {
  const [z, last] = [new Bundle(k, STATE, from.state), new Bundle(k, STATE, from.state)];
  const [live, count] = [k.variable(from.live), k.variable(from.count)];
  const [before, after] = [k.variable(k.vec(0)), k.variable(norm(from.state.value))];
  const previous = from.looksBack ? new Bundle(k, STATE, from.state) : undefined;

  k.repeat(limit, 1, (_, proceedIf) => {
    const running = live.get();
    proceedIf(running.any());
    previous?.set(z.get(), running);
    const next = step(z.get());
    const size = norm(next.value);
    z.set(next);
    last.set(next, running);
    before.set(running.select(after.get(), before.get()));
    after.set(running.select(size, after.get()));
    count.set(count.get().add(running.keep(1)));
    // NaN fails the comparison, so it counts as an escape.
    live.set(running.and(size.atMost(radiusSquared)));
  });

  const escape = {
    count: count.get(),
    before: before.get(),
    after: after.get(),
    state: last.get(),
    previous: previous?.get(),
  };
  return { remaining: live.get(), state: z.get(), escape };
}

/** A float can hold a z whose square it cannot, so that is taken of z times this. */
const SINGLE_SHRINK = 2 ** -40;

/** Past this |z|², the products in a slope would overflow. */
const LARGEST_SIZE = 1e303;

/** An orbit's last point and its derivatives, shrunk if need be, with that point's |z|². */
interface LastPoint {
  readonly state: State;
  readonly size: Vec;
  /** Of the |z|² that is not shrunk. */
  readonly logOfSizePlus: (term: number) => Vec;
}

/** A z = e^w that has overflowed is divided by itself, which leaves 1, with the derivatives of w. */
function unlessOverflowed(k: Builder, plain: LastPoint, w: State): LastPoint {
  const fits = plain.size.atMost(LARGEST_SIZE);
  const divided = STATE.split({
    value: { re: k.vec(1), im: k.vec(0) },
    derivatives: w.derivatives,
  });
  const logOfSize = w.value.re.twice().clamp(Math.log(LARGEST_SIZE), largest(k));
  return {
    state: STATE.join(STATE.split(plain.state).map((part, n) => fits.select(part, divided[n]!))),
    size: fits.select(plain.size, 1),
    logOfSizePlus: (term) => fits.select(plain.logOfSizePlus(term), logOfSize),
  };
}

function lastPoint(k: Builder, { state, after, logarithm }: Escape): LastPoint {
  const shrink = k.isSingle ? SINGLE_SHRINK : 1;
  const shrunk = STATE.join(STATE.split(state).map((part) => part.mul(shrink)));
  const size = k.isSingle ? norm(shrunk.value) : after;
  const plain: LastPoint = {
    state: shrunk,
    size,
    logOfSizePlus: (term) =>
      log(size.clamp(0, largest(k)).add(term * shrink ** 2)).sub(2 * Math.log(shrink)),
  };
  return logarithm ? unlessOverflowed(k, plain, logarithm) : plain;
}

/**
 * The count, less the part of the last step that lay beyond the radius, measured in log log |z|.
 * That is continuous across count bands for any map; for z^k + c a whole step measures log k.
 */
export function smoothCount(k: Builder, escape: Escape, radiusSquared: Vec): Vec {
  const level = (size: Vec): Vec => log(size.clamp(0, largest(k)).add(Math.E));
  const [from, to] = [level(escape.before), lastPoint(k, escape).logOfSizePlus(Math.E)];
  const beyond = log(to.div(level(radiusSquared))).div(log(to.div(from)));
  return escape.count.sub(beyond.clamp(0, 1));
}

/**
 * The gradient of log log |z| on the screen, in units of the derivatives. It points away from the set,
 * and its length is the reciprocal of the estimated distance to it.
 */
export function slopeOf(k: Builder, escape: Escape, handedness: Vec): [Vec, Vec] {
  const { state, size, logOfSizePlus } = lastPoint(k, escape);
  const { value: z, derivatives } = state;
  const along = derivatives[0]!;
  // A holomorphic map's derivative up the screen is i times its derivative across it; −i if flipped.
  const up = derivatives[1] ?? { re: along.im.mul(handedness).neg(), im: along.re.mul(handedness) };
  const scale = k.vec(2).div(size.mul(logOfSizePlus(1)));
  const steepest = Math.sqrt(largest(k));
  const [u, v] = [along, up].map(({ re, im }) =>
    z.re.mul(scale).mul(re).add(z.im.mul(scale).mul(im)),
  ) as [Vec, Vec];
  if (!k.isSingle) return [u.clamp(-steepest, steepest), v.clamp(-steepest, steepest)];
  // Where a derivative has outgrown floats, the ground faces every way alike. So does z.
  const [isKnown, toSteepest] = [u.abs().add(v.abs()).less(steepest), k.vec(1e9).div(size.sqrt())];
  return [isKnown.select(u, z.re.mul(toSteepest)), isKnown.select(v, z.im.mul(toSteepest))];
}
