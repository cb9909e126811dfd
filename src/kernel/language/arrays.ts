/** A kernel's reads and writes of memory. */
import { ELEMENT_ARRAYS, type Element, type Place, type Slot } from './program.js';
import type { Recorder } from './recorder.js';
import { Int, Vec, type Mask, type Operand } from './values.js';

export type Quad<T = Vec> = readonly [T, T, T, T];

const quadOf = <T>(part: (n: number) => T): Quad<T> => [part(0), part(1), part(2), part(3)];

/** Each lane's row, and the elements in a row. */
export interface Rows {
  readonly index: Vec;
  readonly length: Int;
}

/** An array in a kernel. Lanes may read and write up to one group past its last element. */
export class KernelArray {
  constructor(
    private readonly recorder: Recorder,
    private readonly address: Slot,
    private readonly element: Element,
    private readonly skipped = 0,
  ) {}

  /** As `from`, for a constant offset, which is folded into each access and so takes no register. */
  further(elements: number): KernelArray {
    return new KernelArray(this.recorder, this.address, this.element, this.skipped + elements);
  }

  /** The part of this array from `index` on. */
  from(index: Int): KernelArray {
    const bytes = ELEMENT_ARRAYS[this.element].BYTES_PER_ELEMENT;
    const address = index.mul(bytes).add(index.with([this.address]));
    return new KernelArray(this.recorder, address.slot, this.element, this.skipped);
  }

  /** Consecutive elements, one for each lane. */
  load(index: Int): Vec {
    const { copies, target } = this.recorder;
    const places = Array.from({ length: copies }, (_, copy) =>
      this.place(index.slot, copy * target.width),
    );
    return this.read('load', places);
  }

  store(index: Int, value: Operand): void {
    const { recorder } = this;
    const { slots } = Vec.of(recorder, value);
    for (let copy = 0; copy < recorder.copies; copy++) {
      const place = this.place(index.slot, copy * recorder.target.width);
      recorder.record({ kind: 'store', place, value: slots[copy] ?? slots[0]! });
    }
  }

  /** One element, in every lane. */
  at(index: Int | number, offset = 0): Vec {
    return this.read('broadcast', [this.place(Int.of(this.recorder, index).slot, offset)]);
  }

  gather(index: Vec, offset = 0): Vec {
    const places = index.slots.map((slot) => this.place(slot, offset));
    return this.read('gather', places);
  }

  /**
   * Four consecutive floats for each lane, which in single precision cost about as much as one.
   * `rows` adds a row's start to the index, and so reaches further than a float can count.
   */
  gatherQuad(index: Vec, offset = 0, rows?: Rows): Quad {
    const { recorder } = this;
    if (recorder.target.device) {
      const row = rows ? this.from(rows.index.toInt().mul(rows.length)) : this;
      return quadOf((part) => row.gather(index, offset + part));
    }
    if (recorder.target.precision === 'double') {
      const first = rows ? index.add(rows.index.mul(rows.length.spread())) : index;
      return quadOf((part) => this.gather(first, offset + part));
    }
    const copies = this.eachPlace(index, offset, rows, (place) => {
      const targets = quadOf(() => recorder.slot('vec'));
      recorder.record({ kind: 'gatherQuad', targets, place });
      return targets;
    });
    return quadOf((part) => index.with(copies.map((targets) => targets[part]!)));
  }

  /** In single precision: prefetches what `gatherQuad` will soon read. */
  prefetch(index: Vec, rows?: Rows): void {
    this.eachPlace(index, 0, rows, (place) => this.recorder.record({ kind: 'prefetch', place }));
  }

  /** Prefetches what `scatterAdd` will change within the next few thousand elements. */
  prefetchScattered(index: Vec): void {
    this.eachPlace(index, 0, undefined, (place) =>
      this.recorder.record({ kind: 'prefetchScattered', place }),
    );
  }

  scatter(index: Vec, value: Operand, offset = 0): void {
    this.write('scatter', index, value, offset);
  }

  /** Lanes with the same index all add to that element. */
  scatterAdd(index: Vec, value: Operand, offset = 0): void {
    this.write('scatterAdd', index, value, offset);
  }

  /**
   * On a CPU: adds whole numbers to 16-bit counters. What a counter cannot hold is appended to `carries`, an
   * `f64` array that holds the number of carries, and then each one's index and amount. After `MOST_CARRIES`,
   * further ones overwrite the first.
   */
  scatterCount(index: Vec, value: Vec, carries: KernelArray): void {
    this.recorder.each([index.slots, value.slots], ([at, added]) => {
      const place = this.place(at!, 0);
      this.recorder.record({
        kind: 'scatterCount',
        place,
        value: added!,
        carries: carries.address,
      });
    });
  }

  /** On a device: an element's bits. */
  wordAt(index: Int | number, offset = 0): Int {
    const { recorder } = this;
    return new Int(recorder, [recorder.call('int', 'word', this.at(index, offset).slots)]);
  }

  /** On a device: atomically adds 1 to the first element's bits, and returns their old value. */
  increment(): Int {
    return new Int(this.recorder, [this.address]).onDevice('increment');
  }

  /** On a device: adds a whole number to the 64 bits of the `index`th pair of elements, low word first. */
  accumulate(index: Int, amount: Vec): void {
    index.with([this.from(index.mul(2)).address]).onDevice('accumulate', amount);
  }

  /**
   * Appends the masked lanes of each value to its list. The lists have `length`, and the new length is
   * returned.
   */
  static pack(mask: Mask, length: Int, columns: readonly (readonly [KernelArray, Vec])[]): Int {
    const { recorder } = mask;
    let end = length;
    recorder.each([mask.slots, ...columns.map(([, { slots }]) => slots)], ([lanes, ...values]) => {
      columns.forEach(([list], column) => {
        const place = list.place(end.slot, 0);
        recorder.record({ kind: 'pack', mask: lanes!, value: values[column]!, place });
      });
      end = end.add(end.with(recorder.compute('int', 'popcount', [lanes!])));
    });
    return end;
  }

  private eachPlace<T>(
    index: Vec,
    offset: number,
    rows: Rows | undefined,
    use: (place: Place) => T,
  ): T[] {
    return this.recorder.each([index.slots, (rows?.index ?? index).slots], ([at, row]) =>
      use({ ...this.place(at!, offset), ...(rows && { rows: [row!, rows.length.slot] as const }) }),
    );
  }

  private read(kind: 'load' | 'broadcast' | 'gather', places: Place[]): Vec {
    const { recorder } = this;
    const slots = places.map((place) =>
      recorder.define('vec', (target) => ({ kind, target, place })),
    );
    return new Vec(recorder, slots);
  }

  private write(kind: 'scatter' | 'scatterAdd', index: Vec, value: Operand, offset: number): void {
    const { recorder } = this;
    recorder.each([index.slots, Vec.of(recorder, value).slots], ([at, stored]) => {
      recorder.record({ kind, place: this.place(at!, offset), value: stored! });
    });
  }

  private place(index: Slot, offset: number): Place {
    return { array: this.address, element: this.element, index, offset: this.skipped + offset };
  }
}
