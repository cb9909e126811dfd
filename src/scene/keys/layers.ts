/** `color.layers`, whose keys are under names that the scene chooses. */
import { Mistake, type Place } from '../messages/mistakes.js';
import { quoted } from '../messages/wording.js';
import type { ValueType } from '../values/value-type.js';
import { childOf } from '../yaml/document.js';
import { LAYER_KEY_NAMES, LAYER_KEYS, layerKey } from './color-keys.js';

/** Values by dotted key, each with its place. */
type LayerValues = readonly (readonly [key: string, { value: unknown; place: Place }])[];

const properties = Object.fromEntries(
  Object.entries(LAYER_KEYS).map(([key, { valueType, description }]) => [
    key,
    { description, ...valueType.schema },
  ]),
);

export const layers: ValueType<LayerValues> = {
  schema: {
    type: ['object', 'null'],
    additionalProperties: {
      description: 'A layer, such as { by: stripes, blend: multiply }.',
      type: ['object', 'null'],
      properties,
      additionalProperties: false,
    },
  },
  read(node, context) {
    const named = node.value instanceof Map ? [...node.value] : [];
    return named.flatMap(([name, layer]) => {
      const place = layer.key ?? layer.place;
      if (!/^\p{L}[\p{L}\p{N}_ -]*$/u.test(name) || name in Object.prototype) {
        const cure = 'Use a letter, then letters, digits, - or _.';
        throw new Mistake(`${quoted(name)} cannot name a layer. ${cure}`, place);
      }
      const values = LAYER_KEY_NAMES.flatMap((key) => {
        const child = childOf(layer, key);
        const value =
          child &&
          context.report.attempt<unknown>(child.place, () =>
            LAYER_KEYS[key].valueType.read(child, context),
          );
        return value === undefined
          ? []
          : [[layerKey(name, key), { value, place: child!.place }] as const];
      });
      return values.length > 0
        ? values
        : [[layerKey(name, 'opacity'), { value: 1, place }] as const];
    });
  },
};
