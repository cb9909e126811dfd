/** The round values along an axis, at any depth, and how they are written. */
import { Decimal } from 'decimal.js';
import { pow } from '../numeric/pow.js';
import { raised, withMinus } from '../numeric/signs.js';
import { clampedShare } from '../numeric/weighted.js';

const Exact = Decimal.clone({ precision: 1e9 });

/** Steps run 1, 2, 5, 10 and so on. A step's rank is its place in that series, where 1 has the rank 0. */
const MULTIPLES = [1, 2, 5];

export function stepOf(rank: number): { multiple: number; exponent: number } {
  const exponent = Math.floor(rank / MULTIPLES.length);
  return { multiple: MULTIPLES[rank - MULTIPLES.length * exponent]!, exponent };
}

function decadesOf(rank: number): number {
  const { multiple, exponent } = stepOf(rank);
  return exponent + Math.log10(multiple);
}

/** The rank of the least step that is at least 10 to this power. */
export function rankAbove(decades: number): number {
  let rank = MULTIPLES.length * Math.floor(decades);
  while (decadesOf(rank) < decades) rank++;
  return rank;
}

/** One step gives way to the next over this many decades of zoom. */
const FADE_DECADES = 0.14;
/** Below 10 to this power, or above the other, a step's labels would be too long to write in full. */
const PLAIN = { least: -3, most: 4 };
/** Shared digits are split off in groups of this many. */
const GROUP = 3;
const MOST_SHARED_DIGITS = 40;

export interface Tick {
  /** Its distance from the view's center, in pixels' sides. */
  readonly offset: number;
  readonly label: string;
  readonly opacity: number;
}

export interface Scale {
  readonly ticks: readonly Tick[];
  /** What a label stands for, if it is not the value itself: `base` plus the label times `unit`. */
  readonly shared?: { readonly base: string; readonly unit: string };
}

function shortened(digits: string): string {
  const half = MOST_SHARED_DIGITS / 2;
  return digits.length <= MOST_SHARED_DIGITS
    ? digits
    : `${digits.slice(0, half)}…${digits.slice(-half)}`;
}

/**
 * The ticks within `reach` pixels of `center`, at least `spacing` pixels apart. A pixel is 10 to the power
 * `pixelDecades`. With `fades`, the old step's ticks go and then the new step's come, while those of both stay.
 */
export function scaleOf(
  center: string,
  pixelDecades: number,
  { reach, spacing, fades }: { reach: number; spacing: number; fades: boolean },
): Scale {
  const wanted = pixelDecades + Math.log10(spacing);
  const fine = rankAbove(wanted);
  const progress = fades ? clampedShare((decadesOf(fine) - wanted) / FADE_DECADES) : 1;
  const [shown, other] = progress < 0.5 ? [fine + 1, fine] : [fine, fine + 1];
  const { multiple, exponent } = stepOf(shown);
  const otherStep = stepOf(other);

  const isPlain = exponent >= PLAIN.least && exponent <= PLAIN.most;
  const unit = isPlain ? 0 : GROUP * Math.floor(exponent / GROUP);
  const middle = new Exact(center);
  const base = isPlain ? new Exact(0) : middle.toNearest(`1e${unit + GROUP}`);
  // From here on, values are counted from a round origin near the center, in units of 10^exponent.
  const origin = middle.toNearest(`1e${exponent + 2}`);
  const inUnits = (value: Decimal): number => value.times(`1e${-exponent}`).toNumber();
  const own = inUnits(middle.minus(origin));
  const pixels = pow(10, exponent - pixelDecades);
  const first = origin.minus(base);
  // Both steps are whole numbers of tenths of that unit.
  const otherTenths = otherStep.multiple * Math.round(pow(10, otherStep.exponent - exponent + 1));
  const ticks: Tick[] = [];
  for (
    let n = Math.ceil((own - reach / pixels) / multiple);
    n * multiple <= own + reach / pixels;
    n++
  ) {
    const value = first.plus(`${n * multiple}e${exponent}`).times(`1e${-unit}`);
    const stays = (10 * n * multiple) % otherTenths === 0;
    ticks.push({
      offset: (n * multiple - own) * pixels,
      label: withMinus(value.toFixed()),
      opacity: stays ? 1 : Math.abs(2 * progress - 1),
    });
  }
  if (isPlain) return { ticks };
  return {
    ticks,
    shared: {
      base: base.isZero() ? '' : withMinus(shortened(base.toFixed())),
      unit: `10${raised(unit)}`,
    },
  };
}
