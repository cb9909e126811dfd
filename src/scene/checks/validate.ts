/**
 * Checks a scene's shape against the schema, and explains what it refuses. The build compiles the validator,
 * since compiling it on each run would double `check`'s time.
 */
import type { DefinedError } from 'ajv';
import validate from '#validator';
import { findMap } from '../../formula/maps.js';
import { childOf, plain, type Node } from '../../keys/node.js';
import { SWITCHES, type Schema } from '../../keys/value-type.js';
import type { Report } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
import { grouped, quoted } from '../../messages/wording.js';
import { CLIP_KEYS, KEYFRAME_KEYS } from '../keys/clip-keys.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from '../keys/keys.js';
import { shotName } from '../keys/part-keys.js';
import { SCENE_SCHEMA, schemaWithin } from '../keys/schema.js';
import { nestedNode } from '../overrides.js';
import { givenTwice } from '../yaml/document.js';

/** What people call a keyframe's `at`. */
const TIME_WORDS = ['time', 't', 'when', 'seconds'];

/** The scene, or a panel's values, with its names spelled as the schema spells them. Reports what the schema refuses. */
export function validated(written: Node, report: Report, schema = SCENE_SCHEMA): Node {
  const respelled = respell(written, schema, report);
  const root =
    schema === SCENE_SCHEMA ? respelled : nestedNode(['panels', ''], respelled, written.place);
  validate(plain(root));
  for (const error of (validate.errors ?? []) as DefinedError[]) explain(error, root, report);
  return respelled;
}

/** The shot or panel that a path leads into, and the rest of the path. */
function partAt(path: readonly string[]): { part: string; rest: readonly string[] } {
  const [section, member, ...rest] = path;
  if (member === undefined || (section !== 'shots' && section !== 'panels'))
    return { part: '', rest: path };
  const inner = partAt(rest);
  const own = section === 'shots' ? shotName(Number(member)) : member && `panel ${member}`;
  return { ...inner, part: [own, inner.part].filter(Boolean).join(', ') };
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
    else entries.set(name, respell(child, schemaWithin(schema, name), report));
  }
  return { ...node, value: entries };
}

function explain(error: DefinedError, root: Node, whole: Report): void {
  const path = error.instancePath
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const node = path.reduce((parent, step) => childOf(parent, step)!, root);
  const schema = path.reduce(schemaWithin, SCENE_SCHEMA);
  const { part, rest } = partAt(path);
  const report = whole.within(part);
  const inKeyframe = rest[0] === 'keyframes' && rest.length > 1;
  const name =
    rest.slice(inKeyframe ? 2 : 0).join('.') ||
    (inKeyframe ? 'a keyframe' : part ? 'it' : 'a scene');

  if (error.keyword === 'additionalProperties') {
    const key = error.params.additionalProperty;
    const child = childOf(node, key)!;
    const isTop = rest.length === (inKeyframe ? 2 : 0);
    const message =
      (isTop ? ofAnotherPart(key, path.length > rest.length) : undefined) ??
      misplacedKey(key, child, inKeyframe) ??
      unknownKey(key, schema);
    report.add(child.key ?? child.place, message);
  } else if (error.keyword === 'required' && error.params.missingProperty === 'at') {
    reportUntimed(node, report);
  } else if (error.keyword === 'required') {
    const key = error.params.missingProperty;
    report.add(
      node.place,
      `${name} needs "${key}". ${schemaWithin(schema, key).description ?? ''}`,
    );
  } else if (error.keyword === 'maxItems') {
    const message = `there are more than ${grouped(error.params.limit)} ${name}. Use fewer.`;
    report.fail(node.key ?? node.place, message);
  } else if (schema.enum && typeof node.value === 'string' && node.value !== '') {
    const advice = name === 'mode' ? misplacedMode(node.value) : undefined;
    report.add(node.place, advice ?? unknownName(name, node.value, schema.enum.map(String)));
  } else if (
    rest.length === 0 &&
    part &&
    typeof node.value === 'string' &&
    /\.ya?ml$/i.test(node.value)
  ) {
    report.add(node.place, `to use that scene here, write { extends: ${node.value} }.`);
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

const inReview = (path: string): number => Number(path.startsWith('review.'));
/** The keys under `review` come last, since they share their names with other keys. */
const PATHS = Object.keys({ ...CLIP_KEYS, ...PICTURE_KEYS, ...COMPOUND_KEYS }).sort(
  (a, b) => inReview(a) - inReview(b),
);

/** The value as it was typed, if it is short and may stand in braces. */
function typedValue({ place: { source, start, end }, value }: Node): string {
  const text = source.text.slice(start, end).trim();
  const fits = /^[[{"'].{0,40}$|^[^,\n]{1,40}$/.test(text);
  return value !== '' && fits && (typeof value === 'string' || /^[[{]/.test(text)) ? text : '…';
}

/** `view: { zoom: 5 }` for view.zoom. */
function nested(path: string, value: string): string {
  const [first, ...rest] = path.split('.');
  return `${first!}: ${rest.reduceRight((inner, name) => `{ ${name}: ${inner} }`, value)}`;
}

/** Advice on a key that a whole scene, a shot or a panel has, but not this one. */
function ofAnotherPart(written: string, isPart: boolean): string | undefined {
  const start = `${quoted(written)} does not belong here.`;
  if (findName(written, ['box'])) return `${start} Put it in a panel.`;
  if (findName(written, ['transition', 'from'])) return `${start} Put it in an item of shots.`;
  if (!isPart) return undefined;
  if (findName(written, ['shots', 'panels', 'vary', 'layout']))
    return `${start} A film has shots, a scene or a shot has panels, and a panel has neither.`;
  const isForAll = findName(written, [
    'size',
    'fps',
    'audio',
    'output',
    'review',
    'duration',
    'fade',
    'loop',
  ]);
  return isForAll && `${start} It holds for all the parts: put it at the top of the scene.`;
}

/** Advice on a key that has a meaning, but not where it was written. */
function misplacedKey(written: string, node: Node, inKeyframe: boolean): string | undefined {
  const start = `${quoted(written)} does not belong here.`;
  if (findName(written, Object.keys(KEYFRAME_KEYS))) return `${start} Put it in a keyframe.`;
  const home = PATHS.find((path) => findName(written, [path, path.split('.').at(-1)!]));
  if (!home) return undefined;
  if (inKeyframe && home in CLIP_KEYS) {
    return `${start} It holds for the whole clip: put ${home} at the top of the scene.`;
  }
  const { source } = node.place;
  const value = typedValue(node);
  if (source.isOption && !inKeyframe) return `${start} Write ${source.name} ${home}=${value}.`;
  if (!home.includes('.')) return `${start} Move it out of this section, by indenting it less.`;
  const cause = written.includes('.')
    ? 'a scene nests its keys, with no dots. Put'
    : `${start} It is ${home}: put`;
  return `${cause} it under "${home.split('.')[0]!}:", as in ${nested(home, value)}.`;
}

/** Advice for a scene that gives a map's name, or "julia", as its mode. */
function misplacedMode(written: string): string | undefined {
  const start = `${quoted(written)} is not a mode.`;
  if (findName(written, ['julia', 'julia-set'])) {
    return `${start} For a Julia set, give its c with the key julia, as in julia: -0.8+0.156i.`;
  }
  const name = written.toLowerCase();
  return findMap(name) && `${start} Write map: ${name}.`;
}
