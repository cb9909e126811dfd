/** A location file's values by name, and the judgment of keys that no reader knows. */
import { LARGEST_RADIUS } from '../../formula/maps.js';
import { parseZoom } from '../../keys/geometry.js';
import { LIMITS } from '../../keys/limits.js';
import { parsed, type Node } from '../../keys/node.js';
import { parseCoordinate } from '../../keys/numbers.js';
import { parseReal } from '../../keys/value-type.js';
import { Mistake, type Place, type Source } from '../../messages/mistakes.js';
import { grouped, quoted } from '../../messages/wording.js';
import type { ExactComplex } from '../../numeric/complex.js';
import type { Stretch } from '../../numeric/stretch.js';
import type { Omission } from './location.js';

// A key that no reader knows is judged by its name and its value.

/** What people add to a file of any format, to say where it came from. */
const NOTES =
  /^(name|title|author|credit|description|comment|notes?|source|url|https?|date|licen[sc]e)$/i;

const FRACTALS =
  'mandel(?!brot)|multibrot|buddha|julia|burning|ship|tricorn|celtic|buffalo|perpendicular|heart|' +
  'newton|nova|phoenix|magnet|lambda|barnsley';

/** The starts of words that fractal programs use for a formula and its parts. */
const FORMULA_STEMS =
  'formula|fract|mandel|hybrid|phase|variant|family|equation|expr|func|opcode|script|' +
  'power|exponent|degree|coeff|const|param|factor|abs|neg|conj|fold|inver|perturb|init|critical';
/** Whole words that suggest a formula. XaoS's `load` reads another file, which may hold any formula. */
const FORMULA_WORDS = 'type|kind|mode|model|map|set|plane|seed|start|pow|order|load|[zc]0?|[kf]';

const FORMULA_KEY = new RegExp(`\\b(${FRACTALS}|${FORMULA_STEMS}|(${FORMULA_WORDS})s?\\b)`, 'i');
/** A fractal's name, or arithmetic on z. */
const FORMULA_VALUE = new RegExp(`\\b(${FRACTALS})|\\bz\\)*\\s*[*^+]`, 'i');
/** A value that leaves the program's usual formula in place. */
const NEUTRAL = /^(0(\.0*)?|false|#f|off|no|none|mandelbrot|)$/i;

/** Splits `fractal_type` and `FractalType` into words. */
const spaced = (text: string): string => text.replace(/_|(?<=[a-z])(?=[A-Z])/g, ' ');

function mayNameFormula(name: string, value: string): boolean {
  // A neutral value still matters in "mandelbrot = false", which asks for another formula.
  if (NEUTRAL.test(value)) return /mandel/i.test(name);
  return FORMULA_KEY.test(spaced(name)) || FORMULA_VALUE.test(spaced(value));
}

/** The least `bailout` that a scene may have. */
const LEAST_RADIUS = 0.001;

/** A location file's values by name, in any case. Each mistake points at its line. */
export class Entries {
  private readonly nodes = new Map<
    string,
    Node & { readonly name: string; readonly value: string }
  >();
  private readonly asked = new Set<string>();
  readonly omissions: Omission[] = [];

  constructor(private readonly source: Source) {}

  /** `start` and `end` are where the value is written. A later value replaces an earlier one. */
  set(name: string, value: string, start: number, end: number): void {
    if (this.nodes.size === LIMITS.values) {
      const message = `a location has at most ${grouped(LIMITS.values)} values. Check the path.`;
      throw new Mistake(message, { source: this.source, start, end });
    }
    this.nodes.set(name.toLowerCase(), { name, value, place: { source: this.source, start, end } });
  }

  remove(...names: string[]): void {
    for (const name of names) this.nodes.delete(name.toLowerCase());
  }

  /**
   * Judges the keys that were not read, and are not known to be harmless. Other programs and later
   * versions add keys to these formats. One that may name a formula is refused, and the rest get a warning.
   */
  judgeUnknown(harmless: RegExp): void {
    const unknown = [...this.nodes].flatMap(([key, node]) =>
      this.asked.has(key) || harmless.test(node.name) || NOTES.test(node.name) ? [] : node,
    );
    const suspect = unknown.find(({ name, value }) => mayNameFormula(name, value));
    if (suspect) {
      const cause = `${quoted(suspect.name)} is not known here, and may change the formula`;
      this.refuse(suspect.name, `${cause}. If it does not, remove it.`);
    }
    const [first] = unknown;
    if (!first) return;
    // A list or a command has a key for each of its values.
    const others = new Set(unknown.map(({ name }) => name.replace(/\.\d+$/, ''))).size - 1;
    const more =
      others > 0
        ? `, as ${others > 1 ? `are ${grouped(others)} more keys` : 'is one more key'}`
        : '';
    this.warn(
      first.name,
      `${quoted(first.name)} is not known here, and is left out${more}. Remove it.`,
    );
  }

  has(name: string): boolean {
    return this.nodes.has(name.toLowerCase());
  }

  read<T>(name: string, parse: (text: string) => T): T | undefined {
    this.asked.add(name.toLowerCase());
    const node = this.nodes.get(name.toLowerCase());
    return node && parsed(node, parse);
  }

  /** Returns the result of `make`. A `Mistake` that it throws is reported at the value of the key `name`. */
  within<T>(name: string, make: () => T): T {
    return parsed({ value: name, place: this.placeOf(name) }, make);
  }

  /**
   * Converts another program's stretch, which makes the step between pixels 2^octaves times as long in the
   * plane's direction `angle`. The picture then looks longer at right angles to that direction.
   */
  stretch(name: string, octaves: number, angle: number): Stretch | undefined {
    if (!(Math.abs(octaves) <= LIMITS.stretch))
      this.unmatched(name, `a stretch by more than 2^${LIMITS.stretch}`);
    return octaves === 0 ? undefined : { stretchAmount: octaves, stretchAngle: (angle + 90) % 180 };
  }

  require(...names: string[]): void {
    const missing = names.find((name) => !this.has(name));
    if (missing) this.refuse(missing, `"${missing}" is missing. Save the location again.`);
  }

  refuse(name: string, message: string): never {
    throw new Mistake(message, this.placeOf(name));
  }

  private placeOf(name: string): Place {
    return this.nodes.get(name.toLowerCase())?.place ?? { source: this.source, start: 0, end: 0 };
  }

  warn(name: string, message: string): void {
    this.omissions.push({ place: this.placeOf(name), message });
  }

  /**
   * Warns that a key is ignored. It is for keys that change how the place looks, but not the fractal itself.
   */
  omit(name: string, effect: string): void {
    const key = name.replace(/\.1$/, '');
    this.warn(name, `${key} ${effect}, which is left out here. Save the location without it.`);
  }

  /** Calls `omit` for a switch, if the switch is on. */
  omitOn(name: string, effect: string): void {
    if (this.isOn(name)) this.omit(name, effect);
  }

  /** Refuses the file, because it uses `what`: something that its own program can draw and we cannot. */
  unmatched(name: string, what: string): never {
    this.refuse(name, `${what} has no match here. Use a location without it.`);
  }

  /**
   * The `bailout` for an escape radius. Undefined if the radius reaches `safe`, beyond which no orbit
   * returns.
   */
  bailout(name: string, radius: number, safe: number): number | undefined {
    if (!(radius >= LEAST_RADIUS)) this.unmatched(name, `an escape radius below ${LEAST_RADIUS}`);
    return radius < safe ? Math.min(radius, LARGEST_RADIUS) : undefined;
  }

  point(re: string, im: string): ExactComplex {
    return { re: this.read(re, parseCoordinate) ?? '0', im: this.read(im, parseCoordinate) ?? '0' };
  }

  /** The point, unless it is 0. */
  offset(re: string, im: string): ExactComplex | undefined {
    return this.number(re) || this.number(im) ? this.point(re, im) : undefined;
  }

  zoom(name: string): string {
    return this.read(name, parseZoom) ?? '1';
  }

  number(name: string, otherwise = 0): number {
    return Number(this.read(name, parseCoordinate) ?? otherwise);
  }

  iterations(name: string): number | undefined {
    return this.whole(name, 1, LIMITS.iterations);
  }

  power(name: string): number {
    return this.whole(name, 2, 1000) ?? 2;
  }

  whole(name: string, least: number, most: number): number | undefined {
    return this.read(name, (text) => {
      const value = parseReal(text);
      if (Number.isInteger(value) && value >= least && value <= most) return value;
      throw new Mistake(
        `${quoted(text)} is not a whole number from ${least} to ${grouped(most)}. Correct it.`,
      );
    });
  }

  isOn(name: string): boolean {
    const on = this.read(name, (text) => {
      if (/^(1|true|#t|0|false|#f)$/i.test(text)) return /^(1|true|#t)$/i.test(text);
      throw new Mistake(`${quoted(text)} is neither on nor off. Save the location again.`);
    });
    return on ?? false;
  }
}

/**
 * Reads lines of `name: value` or `name = value`. A `[section]` prefixes the names under it. A semicolon
 * starts a comment, except in the value of the key named `withSemicolons`.
 */
export function lineEntries(source: Source, withSemicolons?: string): Entries {
  const entries = new Entries(source);
  let section = '';
  const lines = /^[^\S\n]*(?:\[([^\]\n]*)\]|(\w[\w.-]*)[^\S\n]*[:=]([^#\n]*))/gm;
  for (const { 0: line, 1: heading, 2: name, 3: rest = '', index } of source.text.matchAll(lines)) {
    if (heading !== undefined) section = `${heading.trim()}.`;
    if (name === undefined) continue;
    const value = (name === withSemicolons ? rest : rest.split(';', 1)[0]!).trim();
    const start = index + line.length - rest.trimStart().length;
    entries.set(section + name, value.replace(/^"(.*)"$/, '$1'), start, start + value.length);
  }
  return entries;
}
