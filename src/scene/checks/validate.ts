// The build compiles the validator from the schema. Compiling it on each run would double `check`'s time.
import type { DefinedError } from 'ajv';
import validate from '#validator';
import { childOf, type Node } from '../../keys/node.js';
import { SWITCHES, type Schema } from '../../keys/value-type.js';
import type { Report } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
import { grouped, quoted } from '../../messages/wording.js';
import { SCENE_SCHEMA } from '../keys/schema.js';
import { givenTwice } from '../yaml/document.js';
import { misplacedKey, misplacedMode } from './misplaced.js';

/** What people call a keyframe's `at`. */
const TIME_WORDS = ['time', 't', 'when', 'seconds'];

/** The scene with its names spelled as the schema spells them. Reports what the schema refuses. */
export function validated(written: Node, report: Report): Node {
  const root = respell(written, SCENE_SCHEMA, report);
  validate(toJson(root));
  for (const error of (validate.errors ?? []) as DefinedError[]) explain(error, root, report);
  return root;
}

function schemaOf(parent: Schema, key: string): Schema {
  const { properties = {}, additionalProperties } = parent;
  if (parent.items && /^\d+$/.test(key)) return parent.items;
  return Object.hasOwn(properties, key) ? properties[key]! : additionalProperties || {};
}

function respell(node: Node, schema: Schema, report: Report): Node {
  const { value } = node;
  if (typeof value === 'string') {
    if (!schema.enum) return node;
    const word =
      (schema.type === 'boolean' && SWITCHES.get(findName(value, [...SWITCHES.keys()]) ?? '')) ||
      value;
    return { ...node, value: findName(word, schema.enum.map(String)) ?? value };
  }
  if (Array.isArray(value)) {
    return { ...node, value: value.map((item) => respell(item, schema.items ?? {}, report)) };
  }
  const known = Object.keys(schema.properties ?? {});
  const entries = new Map<string, Node>();
  for (const [written, child] of value) {
    const name = findName(written, known) ?? written;
    const first = entries.get(name);
    if (first && !first.merged) report.add(child.key ?? child.place, givenTwice(name, first));
    else entries.set(name, respell(child, schemaOf(schema, name), report));
  }
  return { ...node, value: entries };
}

function toJson({ value }: Node): unknown {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(toJson);
  return Object.fromEntries([...value].map(([name, child]) => [name, toJson(child)]));
}

function explain(error: DefinedError, root: Node, report: Report): void {
  const path = error.instancePath
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const node = path.reduce((parent, step) => childOf(parent, step)!, root);
  const schema = path.reduce(schemaOf, SCENE_SCHEMA);
  const inKeyframe = path[0] === 'keyframes' && path.length > 1;
  const name = path.slice(inKeyframe ? 2 : 0).join('.') || (inKeyframe ? 'a keyframe' : 'a scene');

  if (error.keyword === 'additionalProperties') {
    const key = error.params.additionalProperty;
    const child = childOf(node, key)!;
    const message = misplacedKey(key, child, inKeyframe) ?? unknownKey(key, schema);
    report.add(child.key ?? child.place, message);
  } else if (error.keyword === 'required' && error.params.missingProperty === 'at') {
    reportUntimed(node, report);
  } else if (error.keyword === 'required') {
    const key = error.params.missingProperty;
    report.add(node.place, `${name} needs "${key}". ${schemaOf(schema, key).description ?? ''}`);
  } else if (error.keyword === 'maxItems') {
    const message = `there are more than ${grouped(error.params.limit)} ${name}. Use fewer.`;
    report.fail(node.key ?? node.place, message);
  } else if (schema.enum && typeof node.value === 'string' && node.value !== '') {
    const advice = name === 'mode' ? misplacedMode(node.value) : undefined;
    report.add(node.place, advice ?? unknownName(name, node.value, schema.enum.map(String)));
  } else {
    report.add(node.place, `${name} cannot be ${shapeOf(node)}. ${expectation(schema)}`);
  }
}

function shapeOf({ value }: Node): string {
  if (typeof value === 'string') return value === '' ? 'empty' : quoted(value);
  return Array.isArray(value) ? 'a list' : 'a set of keys';
}

function expectation({ type, properties, description }: Schema): string {
  const [main] = [type].flat();
  if (main === 'array') return `Make it a list, in [ ] or with "- " before each item.`;
  if (main !== 'object') return description ?? 'Give one value.';
  const keys = properties ? `, such as ${Object.keys(properties).slice(0, 3).join(', ')}` : '';
  return `It holds "key: value" lines${keys}, with a space after each colon.`;
}

function unknownKey(written: string, parent: Schema): string {
  if (/\w:\S/.test(written)) return `unknown key ${quoted(written)}. Put a space after the colon.`;
  return unknownName('key', written, Object.keys(parent.properties ?? {}));
}

function reportUntimed({ value, place }: Node, report: Report): void {
  const entries = value instanceof Map ? [...value] : [];
  const [name, time] = entries.find(([key]) => findName(key, TIME_WORDS)) ?? [];
  const cure = time ? `Rename ${quoted(name!)} to "at".` : 'Add one, as in at: 2.5s.';
  report.add(time?.key ?? place, `a keyframe needs "at", which is its time. ${cure}`);
}
