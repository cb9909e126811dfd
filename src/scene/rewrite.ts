/** Rewrites the values of a scene that depend on where, or at what rate, the scene is read. */
import type { Node } from '../keys/node.js';
import { parseSeconds } from '../keys/numbers.js';
import type { Schema } from '../keys/value-type.js';
import type { Rate } from '../numeric/rate.js';
import { SCENE_SCHEMA, schemaWithin } from './keys/schema.js';

/** The node with `change` applied to each of its scalars. */
function rewritten(
  node: Node,
  schema: Schema,
  change: (text: string, schema: Schema) => string,
): Node {
  const { value } = node;
  if (typeof value === 'string') return { ...node, value: value && change(value, schema) };
  if (Array.isArray(value))
    return { ...node, value: value.map((item) => rewritten(item, schema.items ?? {}, change)) };
  const isVary = schema === SCENE_SCHEMA.properties!.vary;
  const schemaOf = (name: string): Schema =>
    isVary
      ? { items: name.split('.').reduce(schemaWithin, SCENE_SCHEMA) }
      : schemaWithin(schema, name);
  const entries = [...value].map(
    ([name, child]) => [name, rewritten(child, schemaOf(name), change)] as const,
  );
  return { ...node, value: new Map(entries) };
}

/** The scene with `change` applied to each path that it names. */
export const withPaths = (scene: Node, change: (path: string) => string): Node =>
  rewritten(scene, SCENE_SCHEMA, (text, { isPath, accepts }) => {
    const mayBeName = accepts?.extensions !== undefined || accepts?.names !== undefined;
    return (isPath ?? accepts?.extensions) && (!mayBeName || text.includes('.'))
      ? change(text)
      : text;
  });

const FRAME_COUNT = /(?<![\p{L}\d_.])\d[\d_.]*(?:e[+-]?\d+)? *f(?![\p{L}\d_])/giu;

/** The scene with its times in frames converted to seconds, so that they hold at any rate. */
export const inSeconds = (scene: Node, fps: Rate): Node =>
  rewritten(scene, SCENE_SCHEMA, (text, { accepts }) =>
    accepts?.notation === 'time'
      ? text.replace(FRAME_COUNT, (frames) => `${parseSeconds(frames, fps)}s`)
      : text,
  );
