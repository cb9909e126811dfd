/** What can be told of a location's key that no reader knows, from its name and its value. */

/** What people add to a file of any format, to say where it came from. */
const NOTES =
  /^(name|title|author|credit|description|comment|notes?|source|url|https?|date|licen[sc]e)$/i;

export const isNote = (name: string): boolean => NOTES.test(name);

const FRACTALS =
  'mandel(?!brot)|multibrot|buddha|julia|burning|ship|tricorn|celtic|buffalo|perpendicular|heart|' +
  'newton|nova|phoenix|magnet|lambda|barnsley';

/** The starts of words that fractal programs use for a formula and its parts. */
const FORMULA_STEMS =
  'formula|fract|mandel|hybrid|phase|variant|family|equation|expr|func|opcode|script|' +
  'power|exponent|degree|coeff|const|param|factor|abs|neg|conj|fold|inver|perturb|init|critical';
/** Whole words of that kind. XaoS's `load` reads another file, which may hold any formula. */
const FORMULA_WORDS = 'type|kind|mode|model|map|set|plane|seed|start|pow|order|load|[zc]0?|[kf]';

const FORMULA_KEY = new RegExp(`\\b(${FRACTALS}|${FORMULA_STEMS}|(${FORMULA_WORDS})s?\\b)`, 'i');
/** A fractal's name, or arithmetic on z. */
const FORMULA_VALUE = new RegExp(`\\b(${FRACTALS})|\\bz\\)*\\s*[*^+]`, 'i');
/** A value that leaves the program's usual formula in place. */
const NEUTRAL = /^(0(\.0*)?|false|#f|off|no|none|mandelbrot|)$/i;

/** Parts `fractal_type` and `FractalType` into words. */
const spaced = (text: string): string => text.replace(/_|(?<=[a-z])(?=[A-Z])/g, ' ');

export function mayNameFormula(name: string, value: string): boolean {
  // "mandelbrot = false" asks for something else.
  if (NEUTRAL.test(value)) return /mandel/i.test(name);
  return FORMULA_KEY.test(spaced(name)) || FORMULA_VALUE.test(spaced(value));
}
