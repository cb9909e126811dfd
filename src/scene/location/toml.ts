// Two programs save TOML. Fraktaler 3 keeps its values in tables, and rust-fractal at the top.
import type * as Toml from 'smol-toml';
import { runtime } from '#runtime';
import { parseCoordinate } from '../../keys/numbers.js';
import { Mistake, type Source } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { compactText } from '../../numeric/complex.js';
import { Entries } from './entries.js';
import {
  exactly,
  folded,
  FOLDS,
  mapOfSteps,
  product,
  raised,
  termOf,
  Z,
  type Term,
} from './folds.js';
import type { Location } from './location.js';

/** The keys that set how a picture is computed, colored or saved. */
const HARMLESS = {
  fraktaler:
    /^(version$|(reference|algorithm|image|render|newton|opencl|colour|postprocessing)\.|bailout\.(maximum_\w+|inscape_radius)$)/i,
  rust: /^(image_(width|height)|frames|frame_offset|zoom_scale|export|show_output|display_glitches|glitch_\w+|(series_)?approximation\w*|probe_sampling|valid_iteration_\w+|auto_adjust_iterations|data_storage_interval|experimental|high_precision_data_interval|jitter\w*|coloring_type|palette[\w.]*|iteration_(division|offset)|analytic_derivative|step_iteration|distance_\w+|stripe_scale|lighting\w*|window_(width|height))$/i,
};

export function readToml(source: Source): Location {
  const table = parse(source);
  const entries = tableEntries(table, source);
  const isFraktaler = ['program', 'location.real', 'location.imag', 'location.zoom'].some((name) =>
    entries.has(name),
  );
  const location = isFraktaler
    ? fraktaler(entries, Array.isArray(table.formula) ? table.formula.length : 0)
    : rustFractal(entries);
  entries.judgeUnknown(isFraktaler ? HARMLESS.fraktaler : HARMLESS.rust);
  return location;
}

function parse(source: Source): Toml.TomlTable {
  const toml = runtime.toml();
  try {
    return toml.parse(source.text, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    const above = source.text.split('\n').slice(0, error.line - 1);
    const start = above.reduce((sum, line) => sum + line.length + 1, error.column - 1);
    const cause = error.message.split('\n')[0]!.replace(/^Invalid TOML document: /, '');
    // In Shift JIS, the second byte of a character may be a backslash.
    const foreign = /[^\t -~]/.test(source.text.split('\n')[error.line - 1] ?? '');
    const cure = foreign ? 'save the file as UTF-8' : 'save the location again';
    const message = `this is not TOML: ${cause.replace(/\.$/, '')}. Correct it, or ${cure}.`;
    throw new Mistake(message, { source, start, end: start });
  }
}

/** No key that we read has more parts than formula.0.power. */
const DEEPEST_KEY = 3;

/** The TOML parser gives no positions and rounds unquoted numbers, so both are taken from the text. */
function tableEntries(table: Toml.TomlTable, source: Source): Entries {
  const written = new Map<string, { text: string; start: number }>();
  const repeats = new Map<string, number>();
  let section = '';
  const lines = /^[ \t]*(?:(\[\[?) *([\w.-]+)|([\w.-]+)[ \t]*=[ \t]*([^#\n]*))/gm;
  for (const match of source.text.matchAll(lines)) {
    const [line, bracket, heading = '', name = '', text = ''] = match;
    if (bracket) {
      const count = repeats.get(heading) ?? 0;
      repeats.set(heading, count + 1);
      section = bracket === '[[' ? `${heading}.${count}.` : `${heading}.`;
    } else {
      const start = match.index + line.length - text.length;
      written.set(section + name, { text: text.trim(), start });
    }
  }

  const entries = new Entries(source);
  const add = (value: unknown, path: readonly string[]): void => {
    const isNested = typeof value === 'object' && value !== null;
    if (isNested && path.length < DEEPEST_KEY) {
      for (const [name, child] of Object.entries(value)) add(child, [...path, name]);
      return;
    }
    const { text, start } = written.get(path.join('.')) ?? {
      text: isNested ? '' : (value as string | number | boolean).toString(),
      start: 0,
    };
    entries.set(
      path.join('.'),
      typeof value === 'string' ? value : text,
      start,
      start + text.length,
    );
  };
  add(table, []);
  return entries;
}

function rustFractal(entries: Entries): Location {
  entries.require('real', 'imag', 'zoom');
  const type = entries.read('fractal_type', String) ?? 'mandelbrot';
  if (type.toLowerCase() !== 'mandelbrot') entries.unmatched('fractal_type', `the formula ${type}`);
  entries.omitOn('remove_centre', 'cuts out the middle');
  return {
    program: 'rust-fractal',
    center: entries.point('real', 'imag'),
    zoom: entries.zoom('zoom'),
    // rust-fractal turns the frame by e^(iθ), with rows running down.
    rotate: 0 - entries.number('rotate'),
    flip: true,
    iterations: entries.iterations('iterations'),
    map: 'mandelbrot',
    power: entries.power('fractal_power'),
    omissions: entries.omissions,
  };
}

function fraktaler(entries: Entries, formulas: number): Location {
  const program = entries.read('program', String) ?? 'fraktaler-3';
  if (!/^fraktaler.?3$/i.test(program))
    entries.unmatched('program', `the program ${quoted(program)}`);
  entries.omitOn('transform.exponential_map', 'unrolls the view');
  const radius = 'bailout.escape_radius';
  // `reflect` keeps the angle on the screen. `vertical_flip` mirrors the finished picture, and so the angle
  // too.
  const isUpended = entries.isOn('transform.vertical_flip');
  const angle = entries.number('transform.rotate');
  const isReflected = entries.isOn('transform.reflect');
  // The stretch comes before the turn, and is given in hundredths of an octave.
  const direction = entries.number('transform.stretch_angle') + (isReflected ? -angle : angle);
  const amount = 'transform.stretch_amount';
  const steps = Array.from({ length: Math.max(1, formulas) }, (_, n) => stepOf(entries, n));
  return {
    program: 'Fraktaler 3',
    center: entries.point('location.real', 'location.imag'),
    zoom: entries.zoom('location.zoom'),
    rotate: isUpended ? 0 - angle : angle,
    flip: isReflected !== isUpended,
    stretch: entries.stretch(amount, entries.number(amount) / 100, direction),
    iterations: entries.iterations('bailout.iterations') ?? 1024,
    ...mapOfSteps(entries, 'formula.0.opcodes', steps),
    bailout: entries.bailout(radius, entries.number(radius, Infinity), 2),
    omissions: entries.omissions,
  };
}

/**
 * The factor of `rot{degrees}`. Fraktaler 3 rounds each step to a 32-bit float, so the factor's
 * modulus is not quite 1, and the cosine of a right angle is not quite 0.
 */
function rotation(degrees: string): Term {
  const float = Math.fround;
  const radians = float(float(float(Number(parseCoordinate(degrees))) * float(Math.PI)) / 180);
  if (!Number.isFinite(radians))
    throw new Mistake(`the angle ${quoted(degrees)} is too large. Use one within 360 degrees.`);
  return termOf(compactText(exactly(float(Math.cos(radians)), float(Math.sin(radians)))));
}

/** The term that a list of opcodes computes, before c is added. Undefined if the list is empty. */
function afterOpcodes(text: string): Term | undefined {
  if (text.trim() === '') return undefined;
  const words = text.trim().split(/\s+/);
  if (words.pop() !== 'add') throw new Mistake('opcodes must end with add. Add it.');
  let [z, stored] = [Z, Z];
  for (const word of words) {
    const fold = FOLDS.find((name) => name === word);
    const degrees = /^rot\{(.*)\}$/.exec(word)?.[1];
    if (fold) z = folded(z, fold);
    else if (word === 'store') stored = z;
    else if (word === 'sqr') z = raised(z, 2);
    else if (word === 'mul') z = product(z, stored);
    else if (degrees) z = product(rotation(degrees), z);
    else
      throw new Mistake(`the opcode ${quoted(word)} has no match here. Use a location without it.`);
  }
  return z;
}

/**
 * One step of the hybrid. Without opcodes, the step may take the absolute value of each part of z, and then
 * negate it, before it takes the power.
 */
function stepOf(entries: Entries, index: number): Term {
  const key = (name: string): string => `formula.${index}.${name}`;
  const folds = FOLDS.filter((fold) => entries.isOn(key(fold.replace(/.$/, '_$&'))));
  const power = entries.power(key('power'));
  return entries.read(key('opcodes'), afterOpcodes) ?? raised(folded(Z, ...folds), power);
}
