/** Checks of what a caller passes, since JavaScript has no compiler to make them. */
import { inspect } from 'node:util';
import { UsageError } from '../messages/mistakes.js';
import { unknownName } from '../messages/spelling.js';

export interface Kind {
  /** Ends the sentence "… must be". */
  readonly wanted: string;
  readonly fits: (value: unknown) => boolean;
}

export const kind = (wanted: string, fits: Kind['fits']): Kind => ({ wanted, fits });

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export const TEXT = kind('a string', (value) => typeof value === 'string');
export const PATH = kind(
  'a path',
  (value) => typeof value === 'string' && value !== '' && !value.includes('\0'),
);
export const SWITCH = kind('true or false', (value) => typeof value === 'boolean');
export const WHOLE = kind('a whole number', Number.isSafeInteger);
export const FUNCTION = kind('a function', (value) => typeof value === 'function');
export const RECORD = kind('an object', isRecord);
export const NUMERAL = kind(
  'a number or a string',
  (value) => Number.isFinite(value) || typeof value === 'string',
);

export const oneOf = (words: readonly string[]): Kind =>
  kind(`one of ${words.join(', ')}`, (value) => words.includes(value as string));

export const either = (...kinds: Kind[]): Kind =>
  kind(kinds.map(({ wanted }) => wanted).join(', or '), (value) =>
    kinds.some(({ fits }) => fits(value)),
  );

export const listOf = ({ wanted, fits }: Kind): Kind =>
  kind(
    `a list whose every item is ${wanted}`,
    (value) => Array.isArray(value) && Array.from(value).every(fits),
  );

export const wholeNumbers = (...keys: string[]): Kind =>
  kind(
    `{ ${keys.join(', ')} } in whole numbers`,
    (value) => isRecord(value) && keys.every((key) => WHOLE.fits(value[key])),
  );

export function mismatch(name: string, wanted: string, value: unknown): UsageError {
  const brief = { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity };
  return new UsageError(`${name} must be ${wanted}, not ${inspect(value, brief)}.`);
}

export function check(name: string, value: unknown, { wanted, fits }: Kind): void {
  if (!fits(value)) throw mismatch(name, wanted, value);
}

export type Kinds<Options> = { readonly [Key in keyof Options]-?: Kind };

/** Any option may be undefined. An unknown one is refused, since it is most likely a slip. */
export function checkOptions<Options extends object>(
  options: Options,
  kinds: Kinds<Options>,
): void {
  check('the options', options, RECORD);
  const known = Object.keys(kinds);
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) throw new UsageError(unknownName('option', name, known));
    if (value !== undefined) check(`the option "${name}"`, value, kinds[name as keyof Options]);
  }
}
