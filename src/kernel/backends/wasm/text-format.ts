/** Values, loads and stores in WebAssembly's text format. */
import { pow } from '../../../numeric/pow.js';
import {
  isWhole,
  ELEMENT_ARRAYS,
  MOST_CARRIES,
  roundingShift,
  SINGLE_INDICES,
  type Place,
  type Precision,
  type Slot,
} from '../../language/program.js';

/** WebAssembly's names for a vector's shape in each precision, as floats and as integers. */
export const SHAPES = {
  double: { numbers: 'f64x2', bits: 'i64x2', scalar: 'f64', lanes: [0, 1] },
  single: { numbers: 'f32x4', bits: 'i32x4', scalar: 'f32', lanes: [0, 1, 2, 3] },
} as const;

export const form = (...parts: (string | number)[]): string => `(${parts.join(' ')})`;
export const get = ({ id }: Slot): string => form('local.get', `$${id}`);
export const set = ({ id }: Slot, value: string): string => form('local.set', `$${id}`, value);
export const int = (value: number): string => form('i32.const', value);

export function vector(precision: Precision, value: number, stride = 0): string {
  const { numbers, lanes } = SHAPES[precision];
  const literal = (exact: number): string =>
    String(precision === 'single' ? Math.fround(exact) : exact)
      .replace('Infinity', 'inf')
      .replace('NaN', 'nan');
  return form('v128.const', numbers, ...lanes.map((lane) => literal(value + lane * stride)));
}

/** A scalar float of type `from` as one of type `to`. */
export function converted(value: string, from: string, to: string): string {
  if (from === to) return value;
  return form(to === 'f64' ? 'f64.promote_f32' : 'f32.demote_f64', value);
}

/**
 * Converts a vector of whole numbers to integers. In double precision, only each lane's lower half is valid.
 */
export function wholes(value: string, precision: Precision): string {
  if (precision === 'double')
    return form('f64x2.add', value, vector(precision, roundingShift(precision)));
  const shift = vector(precision, SINGLE_INDICES);
  return form('v128.xor', form('f32x4.add', value, shift), shift);
}

const SPARE_VECTORS = ['at', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];
export const SPARE_LOCALS = [
  ...SPARE_VECTORS.map((name) => form('local', `$${name}`, 'v128')),
  form('local $kept i32'),
  form('local $sum i64'),
];

const spare = (name: string): string => form('local.get', `$${name}`);
const keep = (name: string, value: string): string => form('local.set', `$${name}`, value);
const bytesOf = ({ element }: Place): number => ELEMENT_ARRAYS[element].BYTES_PER_ELEMENT;
const bitsOf = (place: Place): number => 8 * bytesOf(place);

/** Takes 32-bit words from two vectors, whose words are numbered 0 to 7. */
const shuffle = (a: string, b: string, words: number[]): string =>
  form('i8x16.shuffle', ...words.flatMap((word) => [0, 1, 2, 3].map((n) => 4 * word + n)), a, b);

/** The offset and address that follow a load or a store, `further` elements past an index. */
function addressOf(place: Place, index = get(place.index), further = 0): string {
  const bytes = bytesOf(place);
  const address = form('i32.add', get(place.array), form('i32.mul', index, int(bytes)));
  return `offset=${(place.offset + further) * bytes} ${address}`;
}

export class WasmAccess {
  private readonly shape: (typeof SHAPES)[Precision];

  constructor(private readonly precision: Precision) {
    this.shape = SHAPES[precision];
  }

  load(place: Place): string {
    if (place.element === this.shape.scalar) return form('v128.load', addressOf(place));
    if (place.element === 'f32')
      return form('f64x2.promote_low_f32x4', form('v128.load64_zero', addressOf(place)));
    if (place.element !== 'f64') throw new Error('a kernel cannot load a run of integers');
    const half = (further: number): string =>
      form('f32x4.demote_f64x2_zero', form('v128.load', addressOf(place, undefined, further)));
    return shuffle(half(0), half(2), [0, 1, 4, 5]);
  }

  store(place: Place, value: Slot): string {
    const put = (bits: number, vector: string, further = 0): string => {
      const address = addressOf(place, undefined, further);
      return bits === 128
        ? form('v128.store', address, vector)
        : form(`v128.store${bits}_lane`, address.replace(' ', ' 0 '), vector);
    };
    const { scalar, lanes } = this.shape;
    if (place.element === scalar) return put(128, get(value));
    if (place.element === 'f32') return put(64, form('f32x4.demote_f64x2_zero', get(value)));
    if (place.element === 'f64') {
      const high = shuffle(get(value), get(value), [2, 3, 2, 3]);
      return [get(value), high]
        .map((half, n) => put(128, form('f64x2.promote_low_f32x4', half), 2 * n))
        .join('\n');
    }
    const size = bytesOf(place);
    const lowest = (n: number): number =>
      ((Math.floor(n / size) * 16) / lanes.length + (n % size)) % 16;
    const order = Array.from({ length: 16 }, (_, n) => lowest(n));
    const narrowed = form('i8x16.shuffle', ...order, spare('a'), spare('a'));
    return (
      keep('a', wholes(get(value), this.precision)) + put(lanes.length * bitsOf(place), narrowed)
    );
  }

  broadcast(place: Place): string {
    return form(`${this.shape.numbers}.splat`, this.read(place, addressOf(place)));
  }

  gather(place: Place): string {
    const { numbers, scalar, lanes } = this.shape;
    const address = (lane: number): string => addressOf(place, this.wholeIn(place.index, lane));
    const load = `v128.load${bitsOf(place)}`;
    const own = place.element === scalar;
    return lanes
      .slice(1)
      .reduce<string>(
        (so, lane) =>
          own
            ? form(`${load}_lane`, address(lane).replace(' ', ` ${lane} `), so)
            : form(`${numbers}.replace_lane`, lane, so, this.read(place, address(lane))),
        own
          ? form(`${load}_splat`, address(0))
          : form(`${numbers}.splat`, this.read(place, address(0))),
      );
  }

  /** Loads each lane's quad, and transposes them. */
  gatherQuad(place: Place, targets: readonly Slot[]): string {
    const indices = (slot: Slot): string => wholes(get(slot), this.precision);
    const { rows } = place;
    const starts = rows && form('i32x4.mul', indices(rows[0]), form('i32x4.splat', get(rows[1])));
    const at = starts ? form('i32x4.add', starts, indices(place.index)) : indices(place.index);
    const quad = (lane: number): string =>
      form('v128.load', addressOf(place, form('i32x4.extract_lane', lane, spare('at'))));
    const mix = (a: string, b: string, words: number[]): string =>
      shuffle(spare(a), spare(b), words);
    const parts = [
      mix('e', 'g', [0, 1, 4, 5]),
      mix('e', 'g', [2, 3, 6, 7]),
      mix('f', 'h', [0, 1, 4, 5]),
      mix('f', 'h', [2, 3, 6, 7]),
    ];
    return [
      keep('at', at),
      ...['a', 'b', 'c', 'd'].map((name, lane) => keep(name, quad(lane))),
      keep('e', mix('a', 'b', [0, 4, 1, 5])),
      keep('f', mix('a', 'b', [2, 6, 3, 7])),
      keep('g', mix('c', 'd', [0, 4, 1, 5])),
      keep('h', mix('c', 'd', [2, 6, 3, 7])),
      ...targets.map((target, n) => set(target, parts[n]!)),
    ].join('\n');
  }

  scatter(place: Place, value: Slot, adds: boolean): string {
    return this.shape.lanes
      .map((lane) => {
        const address = addressOf(place, this.wholeIn(place.index, lane));
        if (!adds) return this.write(place, address, value, lane);
        const { element } = place;
        const before = form(`${element}.load`, address);
        const sum = form(`${element}.add`, before, this.numberIn(place, value, lane));
        return form(`${element}.store`, address, sum);
      })
      .join('\n');
  }

  scatterCount(place: Place, value: Slot, carries: Slot): string {
    const { numbers, scalar, lanes } = this.shape;
    const listed = form('f64.load', get(carries));
    const position = form('i32.and', form('i32.trunc_sat_f64_u', listed), int(MOST_CARRIES - 1));
    const entry = form('i32.add', get(carries), form('i32.mul', position, int(16)));
    const excess = form('i64.and', spare('sum'), '(i64.const -65536)');
    const adds = lanes.flatMap((lane) => {
      const index = this.wholeIn(place.index, lane);
      const address = addressOf(place, index);
      const added = form(
        `i64.trunc_sat_${scalar}_s`,
        form(`${numbers}.extract_lane`, lane, get(value)),
      );
      const carry = [
        form('f64.store offset=8', entry, form('f64.convert_i32_u', index)),
        form('f64.store offset=16', entry, form('f64.convert_i64_s', excess)),
        form('f64.store', get(carries), form('f64.add', listed, '(f64.const 1)')),
      ];
      return [
        keep('sum', form('i64.add', form('i64.load16_u', address), added)),
        form('i64.store16', address, spare('sum')),
        form('if', form('i64.ne', excess, '(i64.const 0)'), form('then', ...carry)),
      ];
    });
    return adds.join('\n');
  }

  /** Stream compaction: each lane is stored after the previous one if that is kept, and over it if not. */
  pack(place: Place, mask: Slot, value: Slot): string {
    const { bits, lanes } = this.shape;
    const before = (lane: number): string => {
      const earlier = form('i32.and', spare('kept'), int(pow(2, lane) - 1));
      return lane === 1 ? earlier : form('i32.popcnt', earlier);
    };
    const address = (lane: number): string =>
      addressOf(place, lane === 0 ? undefined : form('i32.add', get(place.index), before(lane)));
    return [
      keep('kept', form(`${bits}.bitmask`, get(mask))),
      ...lanes.map((lane) => this.write(place, address(lane), value, lane)),
    ].join('\n');
  }

  private read(place: Place, address: string): string {
    const { scalar } = this.shape;
    return isWhole(place)
      ? form(`${scalar}.convert_i32_s`, form(`i32.load${bitsOf(place)}_u`, address))
      : converted(form(`${place.element}.load`, address), place.element, scalar);
  }

  private write(place: Place, address: string, value: Slot, lane: number): string {
    return isWhole(place)
      ? form(`i32.store${bitsOf(place)}`, address, this.wholeIn(value, lane))
      : form(`${place.element}.store`, address, this.numberIn(place, value, lane));
  }

  private numberIn({ element }: Place, value: Slot, lane: number): string {
    const { numbers, scalar } = this.shape;
    return converted(form(`${numbers}.extract_lane`, lane, get(value)), scalar, element);
  }

  private wholeIn(value: Slot, lane: number): string {
    const word = (4 * lane) / this.shape.lanes.length;
    return form('i32x4.extract_lane', word, wholes(get(value), this.precision));
  }
}
