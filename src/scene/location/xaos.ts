import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { Mistake, type Source } from '../mistakes.js';
import { parseCoordinate } from '../numbers.js';
import { quoted } from '../wording.js';
import { Entries } from './entries.js';
import { screenAngle, type Location } from './location.js';

export function readXaos(source: Source): Location {
  const entries = commandEntries(source);
  entries.require('view');
  if (!entries.has('view.4')) entries.refuse('view', 'write (view re im width height).');
  const formula = entries.read('formula.1', String) ?? 'mandel';
  const power = /^mandel([3-69]?)$/i.exec(formula)?.[1];
  if (power === undefined) entries.unmatched('formula.1', `the formula ${quoted(formula)}`);
  if (entries.number('plane.1')) entries.unmatched('plane.1', 'a plane other than mu');
  const [width = 0, height = 0] = ['view.3', 'view.4'].map((name) => entries.read(name, logSide));
  const isJulia = entries.isOn('julia.1');
  if (!isJulia && entries.offset('perturbation.1', 'perturbation.2')) {
    entries.unmatched('perturbation.1', 'a perturbed formula');
  }
  return {
    program: 'XaoS',
    center: entries.point('view.1', 'view.2'),
    zoom: powerOfTen(Math.log10(4) - height),
    aspect: 10 ** (width - height),
    rotate: screenAngle(entries.number('angle.1'), true),
    flip: true,
    iterations: entries.iterations('maxiter.1') ?? 170,
    map: 'mandelbrot',
    power: Number(power || 2),
    julia: isJulia ? entries.point('juliaseed.1', 'juliaseed.2') : undefined,
  };
}

function logSide(text: string): number {
  const side = parseCoordinate(text);
  if (!side.startsWith('-') && log10Of(side) > -Infinity) return log10Of(side);
  throw new Mistake(`a side of the view cannot be ${quoted(text)}. Make it greater than 0.`);
}

/** `(name a b)` gives the entries `name`, `name.1` and `name.2`. */
function commandEntries(source: Source): Entries {
  const entries = new Entries(source);
  const code = source.text.replace(/"[^"]*"|;.*/g, (skipped) => ' '.repeat(skipped.length));
  for (const command of code.matchAll(/\([^()]*\)/g)) {
    let [verb, position] = ['', 0];
    for (const { 0: word, index } of command[0].matchAll(/[^\s()']+/g)) {
      const start = command.index + index;
      verb ||= word;
      entries.set(position === 0 ? verb : `${verb}.${position}`, word, start, start + word.length);
      position++;
    }
  }
  return entries;
}
