import { parseCoordinate } from '../../keys/numbers.js';
import { Mistake, type Source } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { pow } from '../../numeric/pow.js';
import { Entries } from './entries.js';
import type { Location } from './location.js';
import { FORMULAS } from './xaos-formulas.js';
import { formulaName, fractalOf } from './xaos-fractal.js';

/** The filters that color the same view in another way. */
const FILTERS = ['edge', 'edge2', 'starfield', 'stereogram', 'emboss'];

const HARMLESS = new RegExp(
  `^(${[
    // Commands whose arguments are read by position, as `view.1`, wherever they have an effect.
    'view|angle|maxiter|bailout|plane|formula|usrform|usrformInit|julia|juliaseed|perturbation',
    'fastjulia|autorotate|filter|initstate',
    `filter (anti|blur|interlace|palette|truecolor)`,
    '(in|out)t?coloring|(default|shift)?palette|palettecolors|cycling|cyclingspeed',
    'periodicity|range|fastmode|fastrotate|rotationspeed|speedup|maxstep|zoomcenter|stop|threads',
    'usleep|wait|display|text|textsleep|textposition|letterspersec|color|message',
  ].join('|')})(\\.\\d+)?$`,
  'i',
);

export function readXaos(source: Source): Location {
  const entries = commandEntries(source);
  entries.require('view');
  const [width = 0, height = 0] = ['view.3', 'view.4'].map((name) => entries.read(name, logSide));
  const fractal = fractalOf(entries, height);
  entries.omitOn('filter threed', 'tilts the picture into a landscape');
  entries.omitOn('fastjulia.1', 'shows a Julia set over the view');
  entries.omitOn('autorotate.1', 'keeps turning the view');
  for (const filter of FILTERS) entries.omitOn(`filter ${filter}`, 'redraws the picture');
  // A view that colors the inside often lies wholly inside the set, so it deserves a warning.
  if (entries.number('incoloring.1')) {
    entries.warn(
      'incoloring.1',
      'XaoS draws a pattern inside the set, which has one color here. Set color.inside to choose it.',
    );
  }
  const location: Location = {
    program: 'XaoS',
    center: entries.point('view.1', 'view.2'),
    zoom: powerOfTen(Math.log10(4) - height),
    aspect: pow(10, width - height),
    // XaoS turns the frame by e^(−iθ), with rows running down.
    rotate: entries.number('angle.1'),
    flip: true,
    iterations: entries.iterations('maxiter.1') ?? 170,
    ...fractal,
    omissions: entries.omissions,
  };
  entries.judgeUnknown(HARMLESS);
  return location;
}

function logSide(text: string): number {
  const side = parseCoordinate(text);
  if (!side.startsWith('-') && log10Of(side) > -Infinity) return log10Of(side);
  throw new Mistake(`a side of the view cannot be ${quoted(text)}. Make it greater than 0.`);
}

interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** The words of each command, of which the first is its name. */
function* commandsIn({ text }: Source): Generator<Word[]> {
  // Comments and strings, which may hold brackets, are masked with text of the same length to keep offsets.
  const code = text.replace(/"[^"]*"|;.*/g, (skipped) =>
    (skipped.startsWith('"') ? '"' : ' ').repeat(skipped.length),
  );
  for (const command of code.matchAll(/\([^()]*\)/g)) {
    yield Array.from(command[0].matchAll(/"+|[^\s()'"]+/g), ({ 0: found, index }) => {
      const start = command.index + index;
      const end = start + found.length;
      const word = found.startsWith('"') ? text.slice(start + 1, end - 1).trim() : found;
      return { text: word, start, end };
    });
  }
}

/** In XaoS, choosing a formula resets the seed and the view to that formula's defaults. */
function chooseFormula(entries: Entries, { text, start, end }: Word): void {
  entries.set('formula.1', text, start, end);
  const isPerturbed = entries.number('perturbation.1') && entries.number('perturbation.2');
  // XaoS keeps a perturbation that lies on an axis.
  if (isPerturbed) entries.remove('perturbation.1', 'perturbation.2');
  entries.remove('julia.1', 'juliaseed.1', 'juliaseed.2', 'angle.1');
  for (const [n, value] of FORMULAS.get(text.toLowerCase())?.view.entries() ?? [])
    entries.set(`view.${n + 1}`, String(value), start, end);
}

/**
 * The state that the commands leave. `(name a "b")` gives the entries `name`, `name.1` and `name.2`,
 * and `(filter 'a b)` gives `filter a`.
 */
function commandEntries(source: Source): Entries {
  let entries = new Entries(source);
  for (const [verb, ...values] of commandsIn(source)) {
    if (!verb) continue;
    const name = verb.text.toLowerCase();
    const [first, second] = values;
    if (name === 'initstate') entries = new Entries(source);
    entries.set(verb.text, verb.text, verb.start, verb.end);
    if (name === 'view' && values.length < 4)
      entries.refuse(name, 'write (view re im width height).');
    if (name === 'formula' && first) chooseFormula(entries, first);
    if (name === 'filter' && first && second)
      entries.set(`filter ${first.text}`, second.text, second.start, second.end);
    // Setting a user's formula also chooses it.
    if (name.startsWith('usrform') && first?.text && formulaName(entries) !== 'user')
      chooseFormula(entries, { ...verb, text: 'user' });
    for (const [n, { text, start, end }] of values.entries()) {
      if (text) entries.set(`${verb.text}.${n + 1}`, text, start, end);
      else entries.remove(`${name}.${n + 1}`);
    }
  }
  return entries;
}
