/** Kept samples: what orbits gave, before any color. With them, an edit of the colors follows no orbit again. */
import { onceEach } from '../cache/once-each.js';
import { recent, type Cache } from '../cache/recent.js';
import { Gate } from './concurrency.js';

/** Some of the samples under one name. `part` says which, in numbers that the kind of picture chooses. */
export interface KeptPart<T> {
  readonly part: readonly number[];
  /** How long they took. */
  readonly seconds: number;
  /** Undefined if the part has been lost since. A part that is one array may be read `into` another. */
  read(into?: ArrayBufferView): Promise<T | undefined>;
}

/** The samples that a picture would keep under one name. */
export interface SampleEstimate {
  readonly name: string;
  readonly bytes: number;
}

export interface SampleStore {
  /** Whether to keep even the samples that are about as quick to take as to store. */
  readonly keepsAll: boolean;
  /** True if `put` and `read` copy a value. Otherwise the store holds the value itself. */
  readonly copies: boolean;
  /** Hears of the samples that a `share` of the render's frames will need, before any of them is taken. */
  expect(estimates: readonly SampleEstimate[], share: number): void;
  /** What earlier renders have kept under a name, and what this one has so far. */
  find<T>(name: string): KeptPart<T>[];
  /** If room is short, the parts that took the most `seconds` for their size are kept. */
  put(name: string, part: readonly number[], value: object, seconds: number): Promise<void>;
  /** Forgets parts that a fuller one has replaced. */
  remove(name: string, parts: readonly KeptPart<unknown>[]): void;
}

/** The typed arrays in some plain data. */
export function arraysIn(value: unknown): ArrayBufferView[] {
  if (ArrayBuffer.isView(value)) return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(arraysIn) : [];
}

export const bytesIn = (value: unknown): number =>
  arraysIn(value).reduce((sum, { byteLength }) => sum + byteLength, 0);

const MOST_PICTURES_AT_ONCE = 1024;
const turns = onceEach<SampleStore, Cache<Gate>>(() => recent(MOST_PICTURES_AT_ONCE));

/** Pictures with the same samples, as in a view that holds still, take turns, so that only the first takes them. */
export const inTurnFor = <T>(
  samples: SampleStore,
  name: string,
  work: () => Promise<T>,
): Promise<T> => turns(samples)(name, () => new Gate()).run(work);

const PICTURES_IN_MEMORY = 8;

/** Keeps the samples of the latest pictures, in at most `mostBytes`. */
export function samplesInMemory(mostBytes: number): SampleStore {
  type Part = KeptPart<unknown> & { readonly bytes: number };
  const pictures = recent<Part[]>(PICTURES_IN_MEMORY, mostBytes);
  const partsOf = (name: string): Part[] => pictures.get(name) ?? [];
  function keep(name: string, parts: Part[]): void {
    const bytes = parts.reduce((sum, part) => sum + part.bytes, 0);
    if (bytes <= mostBytes) pictures.set(name, parts, bytes);
  }
  return {
    keepsAll: true,
    copies: false,
    expect: () => undefined,
    find: <T>(name: string) => partsOf(name) as readonly KeptPart<unknown>[] as KeptPart<T>[],
    put(name, part, value, seconds) {
      const read = (): Promise<object> => Promise.resolve(value);
      keep(name, [...partsOf(name), { part, seconds, read, bytes: bytesIn(value) }]);
      return Promise.resolve();
    },
    remove: (name, removed) =>
      keep(
        name,
        partsOf(name).filter((part) => !removed.includes(part)),
      ),
  };
}
