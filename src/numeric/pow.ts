/**
 * Powers that have the same bits in every Node. `**` does not: Node 20 has a routine of its own,
 * and later ones call the system's.
 *
 * x^y = 2^(y·log₂x). The exponent needs more bits than a double has, so some numbers here are the
 * sum of a high and a low part.
 */

const bits = new DataView(new ArrayBuffer(8));

/** 2^exponent for an integer exponent, exactly: 0 or Infinity outside a double's range. */
export function powerOfTwo(exponent: number): number {
  if (exponent > 1023) return Infinity;
  if (exponent < -1022) return exponent < -1074 ? 0 : powerOfTwo(exponent + 64) / 2 ** 64;
  bits.setUint32(0, (exponent + 1023) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** Logarithms are counted in steps, with this many to an octave. */
const STEPS = 64;
/** The steps in a factor of e: 64 / ln 2. */
const PER_E = { high: STEPS * Math.LOG2E, low: STEPS * 2.0355273740931033e-17 };
/** A result more than this many octaves from 1 is 0 or infinite. */
const MOST_OCTAVES = 1100;
const SPLITTER = 2 ** 27 + 1;

/** The exact rounding error of a·b (Dekker, 1971). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** The exact rounding error of a + b. */
function sumError(a: number, b: number): number {
  const fromB = a + b - a;
  return a - (a + b - fromB) + (b - fromB);
}

/** 2^(n/64), for each step of an octave. */
const HIGH = new Float64Array(STEPS).fill(1);
const LOW = new Float64Array(STEPS);
const STEP = { high: 1.0108892860517005, low: -1.5234778603368577e-17 };
for (let n = 1; n < STEPS; n++) {
  const high = HIGH[n - 1]!;
  const rough = high * STEP.high;
  const rest = productError(high, STEP.high) + high * STEP.low + LOW[n - 1]! * STEP.high;
  HIGH[n] = rough + rest;
  LOW[n] = sumError(rough, rest);
}

/** x·2^octaves, in two factors, since 2^octaves itself may be out of range. */
const scaled = (x: number, octaves: number): number =>
  x * powerOfTwo(octaves >> 1) * powerOfTwo(octaves - (octaves >> 1));

/** 2^((high + low)/64). */
function fromSteps(high: number, low: number): number {
  const steps = Math.round(high);
  const f = (high - steps + low) / PER_E.high;
  const growth = f + f * f * (1 / 2 + f * (1 / 6 + f * (1 / 24 + f * (1 / 120 + f / 720))));
  const n = steps & (STEPS - 1);
  return scaled(HIGH[n]! + (LOW[n]! + HIGH[n]! * growth), (steps - n) / STEPS);
}

/** For a finite x above 0, other than 1. */
function positivePow(x: number, y: number): number {
  const octaves = Math.log2(x);
  if (Math.abs(y * octaves) > MOST_OCTAVES) return y * octaves > 0 ? Infinity : 0;

  // x = 2^(steps/64)·(1 + r), where |r| < 0.006.
  const steps = Math.round(STEPS * octaves);
  const n = -steps & (STEPS - 1);
  const mantissa = scaled(x, (-steps - n) / STEPS);
  const r = mantissa * HIGH[n]! - 1;
  const rLow = productError(mantissa, HIGH[n]!) + mantissa * LOW[n]!;

  // ln(1 + r) = r − r²/2 + r³/3 − …
  const square = r * r;
  const far = 1 / 6 - r * (1 / 7 - r * (1 / 8 - r * (1 / 9 - r / 10)));
  const tail = square * r * (1 / 3 - r * (1 / 4 - r * (1 / 5 - r * far)));
  const ln = r - square / 2;
  const lnLow = sumError(r, -square / 2) - productError(r, r) / 2 + rLow / (1 + r) + tail;

  const part = ln * PER_E.high;
  const partLow = productError(ln, PER_E.high) + ln * PER_E.low + lnLow * PER_E.high;
  const rough = steps + part;
  const rest = sumError(steps, part) + partLow;
  const log = rough + rest;
  return fromSteps(y * log, productError(y, log) + y * sumError(rough, rest));
}

/** x^y, within 0.55 of a unit in the last place. So any result that a double can hold is exact. */
export function pow(x: number, y: number): number {
  if (y === 0) return 1;
  if (y === 1) return x;
  if (y === 2) return x * x;
  const size = Math.abs(x);
  const isOrdinary = size > 0 && size < Infinity && size !== 1 && Number.isFinite(y);
  // eslint-disable-next-line no-restricted-syntax -- The results here are 0, 1, infinite or NaN.
  if (!isOrdinary) return x ** y;
  if (y === 0.5) return Math.sqrt(x);
  if (!Number.isInteger(y)) return x < 0 ? NaN : positivePow(x, y);
  if (x === 2) return powerOfTwo(y);
  return x < 0 && y % 2 !== 0 ? -positivePow(size, y) : positivePow(size, y);
}
