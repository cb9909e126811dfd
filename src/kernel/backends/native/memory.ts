/** A kernel's loads and stores, in C. */
import { roundingShift, SINGLE_INDICES, type Precision } from '../../language/precision.js';
import { ELEMENT_ARRAYS, type Element, type Place, type Slot } from '../../language/program.js';
import { lanes, type Vectors } from './dialects.js';

export const C_TYPES: Record<Element, string> = {
  f64: 'double',
  f32: 'float',
  u16: 'unsigned short',
  u8: 'unsigned char',
};

export const nameOf = ({ id }: Slot): string => `s${id}`;

/**
 * Converts a vector of whole numbers to integers. In double precision, only each lane's lower half is valid.
 */
export function wholes(value: string, precision: Precision): string {
  return precision === 'single'
    ? `((bits)(${value} + ${SINGLE_INDICES}.0f) & ${SINGLE_INDICES - 1})`
    : `((bits)(${value} + ${roundingShift(precision).toExponential()}))`;
}

export class CAccess {
  constructor(
    private readonly vectors: Vectors,
    private readonly precision: Precision,
  ) {}

  /** The types `f64s`, `f32s` and so on are unaligned vectors, with one element for each lane. */
  declarations(): string[] {
    const unaligned = (name: string, element: Element, count: number): string => {
      const bytes = ELEMENT_ARRAYS[element].BYTES_PER_ELEMENT;
      const layout = `vector_size(${count * bytes}), aligned(${bytes})`;
      return `typedef ${C_TYPES[element]} ${name} __attribute__((${layout}));`;
    };
    return [
      ...(Object.keys(C_TYPES) as Element[]).map((element) =>
        unaligned(`${element}s`, element, this.vectors.width),
      ),
      unaligned('quad', 'f32', 4),
      '#ifdef __clang__',
      '#define SHUFFLE __builtin_shufflevector',
      '#else',
      '#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (bits){__VA_ARGS__})',
      '#endif',
    ];
  }

  /** An lvalue. `lane` chooses among a vector of indices. */
  element(place: Place, lane = 0): string {
    const { index } = place;
    const whole = index.type === 'int' ? nameOf(index) : `(long long)${this.wholeIn(index, lane)}`;
    return elementAt(place, whole);
  }

  load(place: Place): string {
    return converted(this.run(place), 'vec');
  }

  store(place: Place, value: string): string {
    // GCC narrows lane by lane, unless each conversion only halves the width.
    const source = isWhole(place) ? converted(wholes(value, this.precision), 'u16s') : value;
    return `${this.run(place)} = ${converted(source, `${place.element}s`)};`;
  }

  scatter(place: Place, value: Slot): string {
    const part = (lane: number): string =>
      isWhole(place) ? this.wholeIn(value, lane) : `${nameOf(value)}[${lane}]`;
    return lanes(this.vectors.width)
      .map((lane) => `${this.element(place, lane)} = ${part(lane)};`)
      .join('\n');
  }

  scatterAdd(place: Place, value: Slot): string {
    const adds = lanes(this.vectors.width).map(
      (lane) => `base[(unsigned)at[${lane}]] += all[${lane}];`,
    );
    const listed = `vec all = ${nameOf(value)}; __asm__("" : "+m"(all));`;
    return `{ ${this.listIndices(place)} ${listed}\n${adds.join('\n')} }`;
  }

  /** Loads each lane's quad, and transposes them four by four. */
  gatherQuad(place: Place, targets: readonly Slot[]): string {
    const { width, join } = this.vectors;
    const quad = (lane: number): string => `(*(quad *)(base + at[${lane}]))`;
    const loaded = lanes(4).map((n) => join(...lanes(width / 4).map((part) => quad(4 * part + n))));
    const mix = (a: string, b: string, pattern: number[]): string => {
      const from = (n: number): number => (pattern[n % 4]! % 4) + (pattern[n % 4]! >> 2) * width;
      return `SHUFFLE(${a}, ${b}, ${lanes(width)
        .map((n) => n - (n % 4) + from(n))
        .join(', ')})`;
    };
    const [low, high, front, back] = [
      [0, 4, 1, 5],
      [2, 6, 3, 7],
      [0, 1, 4, 5],
      [2, 3, 6, 7],
    ] as [number[], number[], number[], number[]];
    const parts = [
      mix('e', 'g', front),
      mix('e', 'g', back),
      mix('f', 'h', front),
      mix('f', 'h', back),
    ];
    return [
      `{ ${this.listIndices(place)}`,
      `vec ${loaded.map((row, n) => `${'abcd'[n]!} = ${row}`).join(', ')};`,
      `vec e = ${mix('a', 'b', low)}, f = ${mix('a', 'b', high)};`,
      `vec g = ${mix('c', 'd', low)}, h = ${mix('c', 'd', high)};`,
      ...targets.map((target, n) => `${nameOf(target)} = ${parts[n]!};`),
      '}',
    ].join('\n');
  }

  /** Neighboring lanes mostly share a cache line, so prefetching every other lane is enough. */
  prefetch(place: Place): string {
    const hints = lanes(this.vectors.width / 2).map(
      (pair) => `__builtin_prefetch(base + at[${2 * pair}]);`,
    );
    return `{ ${this.listIndices(place)} ${hints.join(' ')} }`;
  }

  /** Prefetches into the L2 cache, which can wait for about twice as many lines at once as the L1 cache. */
  prefetchScattered(place: Place): string {
    const hints = lanes(this.vectors.width).map(
      (lane) => `__builtin_prefetch(base + (unsigned)at[${lane}], 0, 2);`,
    );
    return `{ ${this.listIndices(place)} ${hints.join(' ')} }`;
  }

  /**
   * Declares the indices `at`, and their `base`. The empty assembly keeps `base` in one register and the
   * indices in memory, which is quicker than extracting each index from a vector register.
   */
  private listIndices(place: Place): string {
    const { index, rows } = place;
    const indices = (slot: Slot): string => wholes(nameOf(slot), this.precision);
    const further = rows ? ` + ${indices(rows[0])} * (unsigned)${nameOf(rows[1])}` : '';
    const base = `${C_TYPES[place.element]} *base = &${elementAt(place, '0')};`;
    return `bits at = ${indices(index)}${further}; ${base} __asm__("" : "+m"(at), "+r"(base));`;
  }

  /** An lvalue: one element for each lane. */
  private run(place: Place): string {
    return `*(${place.element}s *)&${this.element(place)}`;
  }

  private wholeIn(value: Slot, lane: number): string {
    return `(unsigned)${wholes(nameOf(value), this.precision)}[${lane}]`;
  }
}

const converted = (value: string, type: string): string =>
  `__builtin_convertvector(${value}, ${type})`;

const isWhole = ({ element }: Place): boolean => element.startsWith('u');

const elementAt = ({ array, element, offset }: Place, index: string): string =>
  `((${C_TYPES[element]} *)(memory + ${nameOf(array)}))[${index} + ${offset}]`;
