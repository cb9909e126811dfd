/** Checks of what a caller passes, since JavaScript has no compiler to make them. */
import { runtime } from '#runtime';
import { UsageError } from '../messages/mistakes.js';
import { unknownName } from '../messages/spelling.js';
import validators from '#argument-validators';
import { OPTION_SCHEMAS, VALUE_SCHEMAS } from './argument-schemas.js';

type ValueName = keyof typeof VALUE_SCHEMAS;
type OptionSchemas = typeof OPTION_SCHEMAS;

export const fits = (schema: ValueName, value: unknown): boolean => validators[schema]!(value);

export function mismatch(name: string, wanted: string, value: unknown): UsageError {
  return new UsageError(`${name} must be ${wanted}, not ${runtime.inspect(value)}.`);
}

export function checkValue(name: string, value: unknown, schema: ValueName): void {
  if (!fits(schema, value)) throw mismatch(name, VALUE_SCHEMAS[schema].description, value);
}

/** The type of `options` makes the compiler refuse an option that has no schema. */
export function checkOptions<Name extends keyof OptionSchemas, Options extends object>(
  name: Name,
  options: Options & {
    [Key in Exclude<keyof Options, keyof OptionSchemas[Name]['properties']>]: never;
  },
): void {
  checkValue('the options', options, 'object');
  const validate = validators[name]!;
  if (validate(options)) return;
  const { instancePath, params } = validate.errors![0]!;
  const schemas: Record<string, { description: string }> = OPTION_SCHEMAS[name].properties;
  const [, key] = instancePath.split('/');
  if (key === undefined)
    throw new UsageError(
      unknownName('option', String(params.additionalProperty), Object.keys(schemas)),
    );
  throw mismatch(`the option "${key}"`, schemas[key]!.description, Reflect.get(options, key));
}
