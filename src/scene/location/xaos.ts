import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { Mistake, type Source } from '../messages/mistakes.js';
import { parseCoordinate } from '../values/numbers.js';
import { quoted } from '../messages/wording.js';
import { Entries } from './entries.js';
import type { Location } from './location.js';
import { fractalOf } from './xaos-fractal.js';

/** The filters that make another picture of the same view. */
const FILTERS = ['edge', 'edge2', 'threed', 'starfield', 'stereogram', 'emboss'];

export function readXaos(source: Source): Location {
  const entries = commandEntries(source);
  entries.require('view');
  if (!entries.has('view.4')) entries.refuse('view', 'write (view re im width height).');
  const fractal = fractalOf(entries);
  const [width = 0, height = 0] = ['view.3', 'view.4'].map((name) => entries.read(name, logSide));
  for (const name of FILTERS.map((filter) => `filter ${filter}`)) {
    if (entries.isOn(name)) entries.omit(name, 'redraws the picture');
  }
  // Such views often lie wholly inside the set.
  if (entries.number('incoloring.1')) {
    entries.warn(
      'incoloring.1',
      'XaoS draws a pattern inside the set, which has one color here. Set color.inside to choose it.',
    );
  }
  return {
    program: 'XaoS',
    center: entries.point('view.1', 'view.2'),
    zoom: powerOfTen(Math.log10(4) - height),
    aspect: 10 ** (width - height),
    // It turns the frame by e^(−iθ), with rows running down.
    rotate: entries.number('angle.1'),
    flip: true,
    iterations: entries.iterations('maxiter.1') ?? 170,
    ...fractal,
    omissions: entries.omissions,
  };
}

function logSide(text: string): number {
  const side = parseCoordinate(text);
  if (!side.startsWith('-') && log10Of(side) > -Infinity) return log10Of(side);
  throw new Mistake(`a side of the view cannot be ${quoted(text)}. Make it greater than 0.`);
}

/** `(name a "b")` gives the entries `name`, `name.1` and `name.2`; `(filter 'a b)` gives `filter a`. */
function commandEntries(source: Source): Entries {
  const entries = new Entries(source);
  // Blanks keep every offset. A string is blanked too, since it may hold brackets.
  const code = source.text.replace(/"[^"]*"|;.*/g, (skipped) =>
    (skipped.startsWith('"') ? '"' : ' ').repeat(skipped.length),
  );
  for (const command of code.matchAll(/\([^()]*\)/g)) {
    const words: string[] = [];
    for (const { 0: found, index } of command[0].matchAll(/"+|[^\s()'"]+/g)) {
      const [start, end] = [command.index + index, command.index + index + found.length];
      const word = found.startsWith('"') ? source.text.slice(start + 1, end - 1).trim() : found;
      const [verb, filter] = words;
      const name = verb === undefined ? word : `${verb}.${words.length}`;
      words.push(word);
      if (word)
        entries.set(/^filter\.2$/i.test(name) ? `filter ${filter}` : name, word, start, end);
    }
  }
  return entries;
}
