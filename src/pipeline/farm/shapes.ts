/** Short builders for the JSON Schemas of the farm's messages. */
import { Ajv, type SchemaObject, type ValidateFunction } from 'ajv';
import type { ArrayName } from '../jobs/serial.js';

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
export const typed = (name: ArrayName): SchemaObject => ({ typed: name });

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

const ajv = new Ajv({ discriminator: true, meta: false, validateSchema: false }).addKeyword({
  keyword: 'typed',
  validate: (name: string, data: unknown) =>
    ArrayBuffer.isView(data) && data.constructor.name === name,
});

/** A function that passes on a value that fits `schema`, and throws at any other. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- The schema proves T.
export function reader<T>(name: string, schema: SchemaObject): (value: unknown) => T {
  let fits: ValidateFunction<T> | undefined;
  return (value) => {
    fits ??= ajv.compile<T>(schema);
    if (fits(value)) return value;
    throw new Error(ajv.errorsText(fits.errors?.slice(0, 1), { dataVar: name }));
  };
}
