/** Advances orbits by the longest leaps that are valid for them. */
import { minus, multiply, norm, plus, times } from '../../../formula/complex-algebra.js';
import type { Builder } from '../../../kernel/language/builder.js';
import { Bundle, selectParts } from '../../../kernel/language/structures.js';
import type { Mask, Variable, Vec } from '../../../kernel/language/values.js';
import type { Carried, Measurer } from '../../../kernel/measures/measurer.js';
import type { Point } from '../../../kernel/orbit.js';
import { screenAxes, summaryAt } from '../offsets.js';
import { inUnitsOf, mapped, normalized, sum, type Scaled } from '../scaled.js';
import { LEAP, rowOf, STAGED_BLOCK } from './blocks.js';
import { roughSize, type Handed, type Staged, type StagedShape } from './handover.js';

/** An orbit at the start of a block. Its z is the offset δ from the block's first point. */
export interface StagedOrbit extends Handed {
  readonly block: Vec;
  /** For periodicity checking: δ's mantissa at an earlier rebasing, and the count at which to renew it. */
  readonly mark: Point;
  readonly due: Vec;
}

export interface Following {
  readonly k: Builder;
  readonly plane: Staged;
  readonly shape: StagedShape;
  readonly measurer: Measurer;
  readonly orbit: Bundle<StagedOrbit>;
  readonly live: Variable<Mask>;
}

/** Lanes that cannot skip any further wait for the other lanes, for at most this many skips. */
const MOST_SKIPS = 12;
/** An offset that comes back to the reference's start this close to its mark has settled on a cycle. */
const SETTLED = 2 ** -88;

const BLOCK_PARTS = Object.keys(STAGED_BLOCK) as (keyof typeof STAGED_BLOCK)[];
const MAP_PARTS = (Object.keys(LEAP) as (keyof typeof LEAP)[]).slice(LEAP.next);

type Block = Record<keyof typeof STAGED_BLOCK, Vec>;

const scaled = (re: Vec, im: Vec, exponent: Vec): Scaled => ({ points: [{ re, im }], exponent });
export const firstPointOf = ({ re, im, exponent }: Block): Scaled => scaled(re, im, exponent);

/** c itself and not its offset, rounded to a double. */
export const wholeC = ({ k, plane }: Pick<Following, 'k' | 'plane'>, offset: Point): Point =>
  plus(
    { re: plane.fixedRe, im: plane.fixedIm },
    inUnitsOf(k.vec(0), { points: [offset], exponent: plane.unit })[0]!,
  );

/** The measures' state once the orbit has left z. Measures never see z0. */
export function leaving(
  { measurer }: Pick<Following, 'measurer'>,
  orbit: Pick<Handed, 'carried' | 'count'>,
  z: Point,
  c: Point,
): Carried {
  return selectParts(orbit.count.above(0), measurer.step(orbit.carried, { z, c }), orbit.carried);
}

/** (z^d − Z^d) / (z − Z), in which nothing cancels unless z is near another root; and d·z^(d−1). */
function slopesAt(
  { k, shape: { degree } }: Following,
  reference: Scaled,
  z: Scaled,
): [Scaled, Scaled] {
  const unit = reference.exponent.max(z.exponent);
  const [a, b] = [reference, z].map((point) => inUnitsOf(unit, point)[0]!) as [Point, Point];
  let [chord, power, own] = [plus(a, b), b, z.points[0]!];
  for (let n = 2; n < degree; n++) {
    [power, own] = [multiply(power, b), multiply(own, z.points[0]!)];
    chord = plus(multiply(chord, a), power);
  }
  return [
    { points: [chord], exponent: unit.mul(degree - 1) },
    { points: [times(own, k.vec(degree))], exponent: z.exponent.mul(degree - 1) },
  ];
}

/** Once z is nearer to 0 than to the reference, rebasing it to the reference's start loses no precision. */
function rebased(following: Following): { block: Block; z: Scaled } {
  const { k, plane, orbit, live } = following;
  const here = orbit.get();
  const block = rowOf(k, [plane.blocks, STAGED_BLOCK], BLOCK_PARTS, here.block, live.get());
  const z = sum(firstPointOf(block), here.z);
  const rebases = live.get().and(block.steps.less(1).or(roughSize(z).less(roughSize(here.z))));
  const first = Object.fromEntries(
    BLOCK_PARTS.map((name) => [name, plane.blocks.at(STAGED_BLOCK[name])]),
  );
  orbit.set({ ...here, z, block: k.vec(0) }, rebases);
  return { block: selectParts(rebases, first as Block, block), z };
}

/**
 * Periodicity checking by Brent's method. Only mantissas are compared, since the same mantissa is very
 * unlikely to recur with another exponent.
 */
export function watchForCycle({ orbit, live }: Following, moved: Mask): void {
  const here = orbit.get();
  const [point, isAtStart] = [here.z.points[0]!, moved.and(here.block.less(1))];
  const gap = norm(minus(point, here.mark));
  live.set(live.get().andNot(isAtStart.and(gap.less(SETTLED))));
  const isDue = isAtStart.and(here.count.atLeast(here.due));
  const renewed = { mark: point, due: here.count.mul(1.25) };
  orbit.set({ ...here, ...selectParts(isDue, renewed, { mark: here.mark, due: here.due }) });
}

/**
 * Finds the longest valid leap by binary search. If none is valid, returns the index before the block's first
 * leap.
 */
function longestAt({ k, plane, live }: Following, block: Block, sizes: readonly [Vec, Vec]): Vec {
  const [low, high] = [k.variable(block.first.sub(1)), k.variable(block.first.add(block.leaps))];
  k.loop((proceedIf) => {
    const isOpen = live.get().and(high.get().sub(low.get()).above(1));
    proceedIf(isOpen.any());
    const middle = low.get().add(high.get()).mul(0.5).floor().max(0);
    const radii = rowOf(k, [plane.leaps, LEAP], ['radiusZ', 'radiusC'], middle, isOpen);
    const holds = sizes[0].less(radii.radiusZ).and(sizes[1].less(radii.radiusC));
    low.set(isOpen.and(holds).select(middle, low.get()));
    high.set(isOpen.andNot(holds).select(middle, high.get()));
  });
  return low.get();
}

/**
 * Takes leaps. Returns the live lanes for which no leap is valid, with their block and their z measured from
 * 0.
 */
export function takeLeaps(following: Following): { stuck: Mask; block: Block; z: Scaled } {
  const { k, plane, shape, measurer, orbit, live } = following;
  const offset = normalized({ points: [orbit.get().offset], exponent: plane.unit });
  const [sizeC, skips] = [roughSize(offset), k.variable(k.int(0))];
  const moved = k.variable(live.get().andNot(live.get()));
  let result: ReturnType<typeof takeLeaps> | undefined;
  k.loop((proceedIf) => {
    const { block, z } = rebased(following);
    watchForCycle(following, moved.get());
    const here = orbit.get();
    const [chord, slope] = slopesAt(following, firstPointOf(block), z);
    const q = mapped(chord, here.z);
    const longest = longestAt(following, block, [roughSize(q), sizeC]);
    const skipping = live.get().and(longest.atLeast(block.first));
    result = { stuck: live.get().andNot(skipping), block, z };
    proceedIf(skips.get().less(MOST_SKIPS).select(skipping.any(), 0));
    skips.set(skips.get().add(1));

    const row = longest.max(0);
    const leap = rowOf(k, [plane.leaps, LEAP], MAP_PARTS, row, skipping);
    const a = scaled(leap.aRe, leap.aIm, leap.aExponent);
    const b = scaled(leap.bRe, leap.bIm, leap.bExponent);
    const [gain, count] = [mapped(a, slope), here.count.add(leap.steps)];
    const plain = inUnitsOf(k.vec(0), z)[0]!;
    const left = leaving(following, here, plain, wholeC(following, here.offset));
    const next: StagedOrbit = {
      ...here,
      count,
      block: leap.next,
      z: sum(mapped(a, q), mapped(b, offset)),
      derivatives:
        here.derivatives.points.length > 0
          ? sum(mapped(gain, here.derivatives), mapped(b, screenAxes(plane, shape)))
          : here.derivatives,
      spread: here.spread.add(roughSize(gain)).max(roughSize(b).add(plane.pixelOctave)),
      carried: measurer.join(left, summaryAt(plane.summaries, measurer, row), leap.steps.sub(1)),
    };
    orbit.set(next, skipping);
    moved.set(skipping);
    live.set(live.get().and(orbit.get().count.less(plane.iterations)));
  });
  return result!;
}
