/** How a key is declared: its type of value, its default, and how it moves between keyframes. */
import { Mistake, type Place } from '../messages/mistakes.js';
import { quoted } from '../messages/wording.js';
import { childOf, type Node } from './node.js';
import type { PictureType, Schema, ValueType } from './value-type.js';

export interface Key<T> {
  readonly valueType: ValueType<T>;
  readonly description: string;
  /** For a section that may also be written as one value: the keys within it that the value then sets. */
  readonly sets?: readonly string[];
}

/** How a value gets from one keyframe to the next. timeline/ carries each of these out. */
type Motion =
  | 'linear'
  | 'list'
  | 'rectangle'
  | 'geometric'
  | 'complex'
  | 'color'
  | 'blend'
  | 'fade'
  | 'step'
  | 'camera';

export interface PictureKey<T, M extends Motion = Motion> extends Key<T> {
  readonly valueType: PictureType<T>;
  readonly motion: M;
  /** The default. 'auto' stands for one that follows the picture's other values: see `Autos` in picture/kind.ts. */
  readonly initial: T;
}

export type PictureKeyTable = Readonly<Record<string, PictureKey<unknown>>>;

export function key<T>(valueType: ValueType<T>, description: string): Key<T> {
  return { valueType, description };
}

export const shorthand = <T>(
  valueType: ValueType<T>,
  sets: readonly string[],
  description: string,
): Key<T> => ({
  valueType,
  description,
  sets,
});

/** A key that can be keyframed. */
export function moving<T, M extends Motion>(
  valueType: PictureType<T>,
  initial: NoInfer<T>,
  motion: M,
  description: string,
): PictureKey<T, M> {
  return { valueType, initial, motion, description };
}

type CamelCase<Text> = Text extends `${infer Head}.${infer Tail}`
  ? CamelCase<`${Head}-${Tail}`>
  : Text extends `${infer Head}-${infer Tail}`
    ? `${Head}${Capitalize<CamelCase<Tail>>}`
    : Text & string;

export type FieldName<Path> = CamelCase<Path extends `${string}.${infer Rest}` ? Rest : Path>;

/** A key's name in a picture: without its section, and in camel case, as in `minIterations`. */
export function fieldName(path: string): string {
  return path
    .slice(path.indexOf('.') + 1)
    .replace(/[.-](\w)/g, (_, letter: string) => letter.toUpperCase());
}

export type KeyTable = Readonly<Record<string, Key<unknown>>>;

export type ValueOf<K> = K extends Key<infer T> ? T : never;

/** A value, and where it was written. */
export interface Setting<T> {
  readonly value: T;
  readonly place: Place;
  /**
   * Whether the value comes from a location file, in which case a value written in the scene overrides it.
   */
  readonly implied?: boolean;
}

export type Settings<Keys extends KeyTable> = { [K in keyof Keys]?: Setting<ValueOf<Keys[K]>> };

/** Keys that stand under names that the scene chooses: layers, captions and marks. */
export interface Group<Keys extends PictureKeyTable = PictureKeyTable> {
  readonly section: string;
  /** For messages: what one member is called, and an example of one. */
  readonly noun: string;
  readonly example: string;
  /** The keys of each member, which must include `opacity`. */
  readonly keys: Keys;
  /** The key that a member sets if it is a bare value. */
  readonly shorthand?: string;
  readonly most: number;
  readonly cureForTooMany: string;
}

export const PARAM_PREFIX = 'params.';

/** The dotted key of one of a member's values. */
export const pathIn = ({ section }: Group, member: string, key: string): string =>
  `${section}.${member}.${key}`;

/** The member and the key that a dotted key names, if it lies in the group. */
export function partsOf({ section }: Group, path: string): { member?: string; key?: string } {
  const [member, key] = path.startsWith(`${section}.`)
    ? path.slice(section.length + 1).split('.')
    : [];
  return { member, key };
}

/** Values by dotted key, each with its place. */
type MemberValues = readonly (readonly [path: string, { value: unknown; place: Place }])[];

export function checkName(name: string, noun: string, place: Place): void {
  if (/^\p{L}[\p{L}\p{N}_ -]*$/u.test(name) && !(name in Object.prototype)) return;
  const cure = 'Use a letter, then letters, digits, - or _.';
  throw new Mistake(`${quoted(name)} cannot name a ${noun}. ${cure}`, place);
}

export function membersOf(group: Group): ValueType<MemberValues> {
  const { noun, example, keys, shorthand } = group;
  const properties = Object.entries(keys).map(([key, { valueType, description }]) => [
    key,
    { description, ...valueType.schema },
  ]);
  const nodeOf = (member: Node, key: string): Node | undefined =>
    key === shorthand && typeof member.value === 'string' ? member : childOf(member, key);
  return {
    schema: {
      type: ['object', 'null'],
      additionalProperties: {
        description: `A ${noun}, such as ${example}.`,
        type: ['object', 'null', ...(shorthand ? (['string', 'number'] as const) : [])],
        properties: Object.fromEntries(properties) as Record<string, Schema>,
        additionalProperties: false,
      },
      // Not every validator knows Unicode classes, so any character outside ASCII counts as a letter.
      narrower: {
        maxProperties: group.most,
        propertyNames: { pattern: '^<<$|^[A-Za-z\\u0080-\\uffff][\\w \\u0080-\\uffff-]*$' },
      },
    },
    read(node, context) {
      const named = node.value instanceof Map ? [...node.value] : [];
      return named.flatMap(([name, member]) => {
        const place = member.key ?? member.place;
        checkName(name, noun, place);
        const values = Object.entries(keys).flatMap(([key, { valueType }]) => {
          const child = nodeOf(member, key);
          const value =
            child && context.report.attempt(child.place, () => valueType.read(child, context));
          return value === undefined
            ? []
            : [[pathIn(group, name, key), { value, place: child!.place }] as const];
        });
        return values.length > 0
          ? values
          : [[pathIn(group, name, 'opacity'), { value: 1, place }] as const];
      });
    },
  };
}
