/**
 * Vectors in arrays and objects, nested to any depth, and such structures as variables and in lists.
 * Their shape is all the layout that they need.
 */
import { KernelArray } from './arrays.js';
import { MAX_LANES, type Builder, type Group } from './builder.js';
import { EMPTY_COUNTER } from './threads.js';
import { Vec, type Int, type Mask, type Variable } from './values.js';

type Change = (part: Vec, other: Vec) => Vec;

function visit(value: unknown, other: unknown, change: Change): unknown {
  if (value instanceof Vec) return change(value, other as Vec);
  if (value === undefined) return undefined;
  const inner = (part: unknown, key: string | number): unknown =>
    visit(part, (other as Record<string | number, unknown>)[key], change);
  if (Array.isArray(value)) return value.map(inner);
  const entries = Object.entries(value as object);
  return Object.fromEntries(entries.map(([key, part]) => [key, inner(part, key)]));
}

/** The structure with each vector changed. `change` also gets the one in the same place of `other`. */
export const mapParts = <T>(value: T, change: Change, other = value): T =>
  visit(value, other, change) as T;

/** A structure's vectors, in the order that they have in `like`. */
export function partsOf<T>(value: T, like = value): Vec[] {
  const parts: Vec[] = [];
  mapParts(like, (_, part) => (parts.push(part), part), value);
  return parts;
}

/** A structure of the shape of `like`, whose nth vector is `part(n)`. */
export function shapedLike<T>(like: T, part: (n: number) => Vec): T {
  let count = 0;
  return mapParts(like, () => part(count++));
}

export const selectParts = <T>(mask: Mask, then: T, otherwise: T): T =>
  mapParts(then, (a, b) => mask.select(a, b), otherwise);

/** A structure that a loop can change. */
export class Bundle<T> {
  private readonly parts: Variable<Vec>[];

  constructor(
    k: Builder,
    private readonly initial: T,
  ) {
    this.parts = partsOf(initial).map((part) => k.variable(part));
  }

  get(): T {
    return shapedLike(this.initial, (n) => this.parts[n]!.get());
  }

  /** Sets only the lanes of `mask`, if one is given. */
  set(value: T, mask?: Mask): void {
    partsOf(value, this.initial).forEach((part, n) => {
      const variable = this.parts[n]!;
      variable.set(mask ? mask.select(part, variable.get()) : part);
    });
  }
}

/** The most items in a list. Its columns then stay in the second-level cache. */
export const LIST_ITEMS = 8192;
/** Not a multiple of the cache's stride, so that columns do not evict each other. */
const LIST_COLUMN = LIST_ITEMS + MAX_LANES + 8;

/**
 * A structure of arrays in scratch space, a column for each part. It may be refilled while it is
 * being read.
 */
export class List<T> {
  readonly length: Variable<Int>;
  private layout: { readonly like: T; readonly columns: readonly KernelArray[] } | undefined;

  /**
   * `pitch` is a column's capacity, with a group to spare. A list that outlasts the kernel is `given` its
   * array.
   */
  constructor(
    private readonly k: Builder,
    private readonly pitch = LIST_COLUMN,
    given?: { like: T; array: KernelArray },
  ) {
    const columnOf = (_: Vec, n: number): KernelArray => given!.array.further(n * pitch);
    this.layout = given && { like: given.like, columns: partsOf(given.like).map(columnOf) };
    this.length = k.variable(k.int(0));
  }

  /** A list with the same kind of items, in an array that outlasts the kernel. */
  twinIn(array: KernelArray, pitch: number): List<T> {
    return new List(this.k, pitch, { like: this.layout!.like, array });
  }

  append(mask: Mask, item: T): void {
    this.length.set(KernelArray.pack(mask, this.length.get(), this.placed(item)));
  }

  store(at: Int, item: T): void {
    for (const [column, part] of this.placed(item)) column.store(at, part);
  }

  /** Runs `body` over the items repeatedly, until a pass appends nothing back to the list. */
  drain(body: (group: Group) => void): void {
    const { k } = this;
    k.loop((proceedIf) => {
      const length = this.length.get();
      proceedIf(length);
      this.length.set(k.int(0));
      k.groups(length, body);
    });
  }

  /**
   * Unless the list was `given` its layout, an `append` or a `store` must be recorded first, to fix an item's
   * shape.
   */
  load(at: Int): T {
    const { like, columns } = this.layout!;
    return shapedLike(like, (n) => columns[n]!.load(at));
  }

  private placed(item: T): (readonly [KernelArray, Vec])[] {
    const { like, columns } = (this.layout ??= {
      like: item,
      columns: partsOf(item).map(() => this.k.scratch(this.pitch)),
    });
    return partsOf(item, like).map((part, n) => [columns[n]!, part]);
  }
}

const EMPTY_COUNTER_BITS = new Int32Array(Float32Array.of(EMPTY_COUNTER).buffer)[0]!;

/**
 * Appends to lists that outlast the kernel. Their length is kept in `length` on a CPU, and in `counter` on a
 * device.
 */
export class Appender {
  readonly length: Variable<Int>;

  constructor(
    private readonly k: Builder,
    private readonly counter: KernelArray,
  ) {
    this.length = k.variable(k.int(0));
  }

  append(mask: Mask, columns: () => readonly (readonly [KernelArray, Vec])[]): void {
    this.k.when(mask.any(), () => {
      if (!this.k.target.device) {
        this.length.set(KernelArray.pack(mask, this.length.get(), columns()));
        return;
      }
      const at = this.counter.increment().sub(EMPTY_COUNTER_BITS);
      for (const [list, value] of columns()) list.store(at, value);
    });
  }
}
