/** Validates the data that the farm and the preview receive, with short builders for its JSON Schemas. */
import { Ajv, type SchemaObject, type ValidateFunction } from 'ajv';
import type { DataValidationCxt } from 'ajv/dist/types/index.js';

export const real = { type: 'number' };
export const flag = { type: 'boolean' };
export const between = (minimum: number, maximum: number): SchemaObject => ({
  ...real,
  minimum,
  maximum,
});
export const whole = (minimum: number, maximum: number): SchemaObject => ({
  type: 'integer',
  minimum,
  maximum,
});
export const text = (maxLength: number, pattern = ''): SchemaObject => ({
  type: 'string',
  maxLength,
  pattern,
});
export const among = (...values: readonly unknown[]): SchemaObject => ({ enum: values });
export const either = (...anyOf: SchemaObject[]): SchemaObject => ({ anyOf });
export const orNull = (schema: SchemaObject): SchemaObject => either(schema, { type: 'null' });
export const typed = (name: string): SchemaObject => ({ typed: name });
/** Text that is replaced by what `parse` makes of it. `parse` throws its own errors. */
export const parsedBy = (parse: (text: string) => unknown): SchemaObject => ({
  type: 'string',
  parse,
});

export function list(items: SchemaObject, minItems: number, maxItems = minItems): SchemaObject {
  return { type: 'array', items, minItems, maxItems };
}

type Properties = Record<string, SchemaObject>;

/** An object with these properties and no others. */
export function record(required: Properties, optional: Properties = {}): SchemaObject {
  const properties = { ...required, ...optional };
  return {
    type: 'object',
    properties,
    required: Object.keys(required),
    additionalProperties: false,
  };
}

/** One of several records, told apart by their `kind`. */
export function byKind(...oneOf: SchemaObject[]): SchemaObject {
  return { type: 'object', discriminator: { propertyName: 'kind' }, oneOf };
}

const ajv = new Ajv({ discriminator: true, meta: false, validateSchema: false })
  .addKeyword({
    keyword: 'typed',
    validate: (name: string, data: unknown) =>
      ArrayBuffer.isView(data) && data.constructor.name === name,
  })
  .addKeyword({
    keyword: 'parse',
    modifying: true,
    validate(parse: (text: string) => unknown, data: string, _?: unknown, at?: DataValidationCxt) {
      return Reflect.set(at!.parentData, at!.parentDataProperty, parse(data));
    },
  });

/** A function that passes on a value that fits `schema`, and throws at any other. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- The schema proves T.
export function reader<T>(
  name: string,
  schema: SchemaObject,
  errorOf = (fault: string): Error => new Error(fault),
): (value: unknown) => T {
  let fits: ValidateFunction<T> | undefined;
  return (value) => {
    fits ??= ajv.compile<T>(schema);
    if (fits(value)) return value;
    throw errorOf(ajv.errorsText(fits.errors?.slice(0, 1), { dataVar: name }));
  };
}

/** For what a schema cannot say, such as how two values relate. */
export function assert(holds: boolean, fault: string): void {
  if (!holds) throw new Error(fault);
}

export const isWhole = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;
