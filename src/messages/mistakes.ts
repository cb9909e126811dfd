/** A user's mistakes: each with its place in the text, and all reported at once. */
import { onOneLine } from './wording.js';

/** A mistake in a scene or on the command line. Its message is complete, so it needs no stack. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';
}

/** A scene's text, or one command-line option. */
export interface Source {
  readonly name: string;
  readonly text: string;
  /** Whether the text is an override, `key.path=value`. */
  readonly isOption?: boolean;
  /**
   * The key path at a range of the text. Set if the text was generated from an object, since line numbers
   * would mean nothing to that object's author.
   */
  readonly keyPathAt?: (start: number, end: number) => string;
}

export interface Place {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** Thrown by the readers of values. Without a `place`, the mistake applies to the whole value being read. */
export class Mistake extends UsageError {
  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

interface LocatedMistake {
  readonly file: string;
  /** Lines and columns count from 1. */
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** Every mistake in a scene. The message is the whole report. */
export class SceneError extends UsageError {
  override readonly name = 'SceneError';

  constructor(
    report: string,
    readonly mistakes: readonly LocatedMistake[],
  ) {
    super(report);
  }
}

const MOST_SHOWN = 50;
/** Reading stops after this many mistakes, since the file is then most likely not a scene at all. */
const MOST_FOUND = 200;
/** What UTF-8's dashes, quotes and spaces become when another byte makes a file read as Windows-1252. */
const GARBLED = /â[€ˆ]|Â/;
const EXCERPT_COLUMNS = 100;

export const inPart = (part: string, message: string): string =>
  part ? `in ${part}, ${message}` : message;

/** Collects mistakes, so that all are reported at once. */
export class Report {
  constructor(
    private readonly found = new Map<string, { place: Place; message: string }>(),
    private readonly doubts = new Map<string, Place>(),
    private readonly part = '',
  ) {}

  /** The same report, for the mistakes in a part of the scene, such as `shot 2`. */
  within(part: string): Report {
    return new Report(this.found, this.doubts, part);
  }

  /** Only the first mistake at a place is kept: later ones follow from it, or from an alias. */
  add(place: Place, message: string): void {
    const { source, start, end } = place;
    const key = `${source.name}:${start}`;
    if (this.found.has(key)) return;
    const garbled = GARBLED.test(source.text.slice(start, end));
    const hint = garbled ? ' The file mixes encodings: retype this, and save it as UTF-8.' : '';
    this.found.set(key, { place, message: inPart(this.part, message + hint) });
    if (this.found.size === MOST_FOUND) throw this.error();
  }

  /**
   * Warns of a value that is accepted, but may not mean what its author expects. Each message is kept once.
   */
  warn(place: Place, message: string): void {
    if (!this.doubts.has(message) && this.doubts.size < MOST_SHOWN) this.doubts.set(message, place);
  }

  warnings(): string[] {
    return [...this.doubts].map(([message, place]) => annotate(place, `warning: ${message}`));
  }

  /** What `read` returns, or undefined once its mistake is recorded. */
  attempt<T>(place: Place, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      this.add(error.place ?? place, error.message);
      return undefined;
    }
  }

  /** Gives up with this mistake and those found so far. */
  fail(place: Place, message: string): never {
    this.add(place, message);
    throw this.error();
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw this.error();
  }

  private error(): SceneError {
    const shown = [...this.found.values()]
      .sort(({ place: a }, { place: b }) =>
        a.source.name === b.source.name
          ? a.start - b.start
          : a.source.name < b.source.name
            ? 1
            : -1,
      )
      .slice(0, MOST_SHOWN);
    const parts = shown.map(({ place, message }) => annotate(place, message));
    const more = this.found.size - MOST_SHOWN;
    if (more > 0) parts.push(`… and ${this.found.size < MOST_FOUND ? more : 'many'} more.`);
    const located = shown.map(({ place, message }) => ({ ...positionOf(place), message }));
    return new SceneError(parts.join('\n'), located);
  }
}

function positionOf({ source, start }: Place): Omit<LocatedMistake, 'message'> {
  const { name, text } = source;
  let [line, lineStart] = [1, 0];
  for (let at = 0; at < start; at++) {
    if (text[at] !== '\n') continue;
    line++;
    lineStart = at + 1;
  }
  return { file: name, line, column: start - lineStart + 1 };
}

/** `on line 3`, for a message that points to a second place. */
export function whereIs(place: Place): string {
  const path = place.source.keyPathAt?.(place.start, place.end);
  return path ? `at ${path}` : `on line ${positionOf(place).line}`;
}

/** The message under its file, line and column, with the source line and carets. */
export function annotate(place: Place, message: string): string {
  const path = place.source.keyPathAt?.(place.start, place.end);
  if (path) return onOneLine(`${path}: ${message}`);
  const { file, line, column } = positionOf(place);
  const text = place.source.text.slice(place.start - column + 1).split('\n', 1)[0]!;
  const skipped = column > EXCERPT_COLUMNS - 20 ? column - 20 : 0;
  const excerpt = text.slice(skipped, skipped + EXCERPT_COLUMNS);
  const indent = column - 1 - skipped;
  const carets = '^'.repeat(
    Math.max(1, Math.min(place.end - place.start, excerpt.length - indent)),
  );
  return [
    `${file}:${line}:${column}: ${message}`,
    `  ${line} | ${excerpt}`,
    `  ${' '.repeat(String(line).length)} | ${' '.repeat(indent)}${carets}`,
  ]
    .map(onOneLine)
    .join('\n');
}
