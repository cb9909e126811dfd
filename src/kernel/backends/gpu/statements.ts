/**
 * Analyses a program's statements for a GPU, and prints them in the syntax that WGSL and gpu.js's
 * JavaScript share.
 */
import type {
  DeviceFunction,
  Operation,
  Parameter,
  Place,
  Print,
  Program,
  Slot,
  Statement,
} from '../../language/program.js';

export type Store = Extract<Statement, { kind: 'store' | 'scatter' | 'scatterAdd' }>;

export const isStore = (statement: Statement): statement is Store =>
  statement.kind === 'store' || statement.kind === 'scatter';

export const isAtomic = (statement: Statement): boolean =>
  statement.kind === 'call' && ['increment', 'accumulate'].includes(statement.name);

/** Every statement, including nested ones. */
export const allIn = (body: readonly Statement[]): Statement[] =>
  body.flatMap((statement) =>
    'body' in statement ? [statement, ...allIn(statement.body)] : statement,
  );

/** The statements that are inside a loop. */
export const repeatedIn = (body: readonly Statement[]): Statement[] =>
  body.flatMap((statement) =>
    'body' in statement ? (statement.kind === 'loop' ? allIn : repeatedIn)(statement.body) : [],
  );

/** The array that each address points into. */
export function rootsOf({ parameters }: Program, body: readonly Statement[]): Map<Slot, Parameter> {
  const arrays = parameters.filter(({ type }) => type !== 'int' && type !== 'real');
  const roots = new Map(arrays.map((array) => [array.slot, array]));
  for (const statement of allIn(body)) {
    if (statement.kind !== 'compute') continue;
    const [root] = statement.operands.flatMap((slot) => roots.get(slot) ?? []);
    if (root) roots.set(statement.target, root);
  }
  return roots;
}

/** The names of the arrays that a body adds to atomically. */
export function atomicArraysIn(program: Program, body: readonly Statement[]): string[] {
  const roots = rootsOf(program, body);
  const addresses = allIn(body).filter(isAtomic).flatMap(slotsReadBy);
  return [...new Set(addresses.flatMap((slot) => roots.get(slot)?.name ?? []))];
}

function slotsReadBy(statement: Statement): Slot[] {
  return [
    ...('operands' in statement ? statement.operands : []),
    ...('condition' in statement ? [statement.condition] : []),
    ...('place' in statement ? [statement.place.array, statement.place.index] : []),
    ...(isStore(statement) ? [statement.value] : []),
  ];
}

/** Removes statements that no write depends on. A store in `placed` needs only its address, not its value. */
export function pruned(body: readonly Statement[], placed: readonly Store[] = []): Statement[] {
  const needed = new Set<Slot>();
  function keep(statements: readonly Statement[]): Statement[] {
    const kept = statements.toReversed().flatMap((statement): Statement[] => {
      if (statement.kind === 'while') return [statement];
      const inner = 'body' in statement ? { ...statement, body: keep(statement.body) } : statement;
      const matters =
        'body' in inner
          ? inner.body.some(({ kind }) => kind !== 'while')
          : isStore(inner) || isAtomic(inner) || ('target' in inner && needed.has(inner.target));
      if (!matters) return [];
      const exits = 'body' in inner ? inner.body.filter(({ kind }) => kind === 'while') : [];
      const slots = [inner, ...exits].flatMap(slotsReadBy);
      for (const slot of placed.includes(inner as Store) ? slots.slice(0, 2) : slots)
        needed.add(slot);
      return [inner];
    });
    return kept.reverse();
  }
  // A loop's later statements feed its earlier ones, so repeat until nothing more is needed.
  for (;;) {
    const [before, kept] = [needed.size, keep(body)];
    if (needed.size === before) return kept;
  }
}

/** Costs, in units of one addition. */
const COSTS = { slow: 8, atomic: 32 };

/** The cost of one round of all the loops in `body`. */
export function costOf(body: readonly Statement[]): number {
  return repeatedIn(body).reduce((sum, statement) => {
    const operation = statement.kind === 'compute' ? statement.operation : undefined;
    if (isAtomic(statement)) return sum + COSTS.atomic;
    if (statement.kind === 'call' || operation === 'div') return sum + COSTS.slow;
    return sum + (operation === 'copy' ? 0 : 1);
  }, 1);
}

const LARGEST_FLOAT = 2 ** 128 - 2 ** 104;
const SMALLEST_NORMAL = 2 ** -126;

/** The ways in which WGSL and gpu.js differ. */
export interface ShaderDialect {
  readonly number: (value: number, type: Slot['type']) => string;
  readonly math: (name: string) => Print;
  readonly choose: (condition: string, then: string, otherwise: string) => string;
  /** Any further operations and functions. */
  readonly own: Partial<Record<Operation | DeviceFunction, Print>>;
  readonly read: (target: Slot, place: Place) => string;
  readonly write: (store: Store) => string;
  /** Overrides the printing of any statement for which it returns a line. */
  readonly special?: (statement: Statement) => string | undefined;
}

export const get = ({ id }: Slot): string => `s${id}`;
export const set = (slot: Slot, value: string): string => `${get(slot)} = ${value};`;

export const infix =
  (operator: string): Print =>
  (a, b) =>
    `${a} ${operator} ${b}`;

/** The slots that a body sets. */
export const targetsIn = (body: readonly Statement[]): Slot[] => [
  ...new Set(allIn(body).flatMap((statement) => ('target' in statement ? statement.target : []))),
];

/** A constant that is too large or too small for a float becomes the nearest normal float. */
function constant({ number }: ShaderDialect, value: number, type: Slot['type']): string {
  if (type === 'int') return number(value, type);
  if (!Number.isFinite(value)) return value < 0 ? '-infinity' : 'infinity';
  const size = Math.max(SMALLEST_NORMAL, Math.min(LARGEST_FLOAT, Math.abs(value)));
  return number(Math.fround(Math.sign(value) * size), type);
}

function operationsIn(dialect: ShaderDialect): ShaderDialect['own'] {
  const { number, math, choose } = dialect;
  const oneIf: Print = (condition) => choose(condition, number(1, 'int'), number(0, 'int'));
  return {
    add: infix('+'),
    sub: infix('-'),
    mul: infix('*'),
    div: infix('/'),
    neg: (a) => `-${a}`,
    abs: math('abs'),
    sqrt: math('sqrt'),
    floor: math('floor'),
    exp: math('exp'),
    log: math('log'),
    // A GPU's built-in min and max need not propagate a NaN.
    min: (a, b) => choose(`${b} < ${a}`, b, a),
    max: (a, b) => choose(`${a} < ${b}`, b, a),
    select: choose,
    keep: (mask, a) => choose(mask, a, number(0, 'vec')),
    less: infix('<'),
    atMost: infix('<='),
    and: infix('&&'),
    or: infix('||'),
    andNot: (a, b) => `${a} && !${b}`,
    any: oneIf,
    popcount: oneIf,
    intAdd: infix('+'),
    intSub: infix('-'),
    intMul: infix('*'),
    intLess: (a, b) => oneIf(`${a} < ${b}`),
    intSelect: (condition, a, b) => choose(`${condition} != 0`, a, b),
    copy: (a) => a,
    ...dialect.own,
  };
}

export const canPrint = (dialect: ShaderDialect, body: readonly Statement[]): boolean => {
  const operations = operationsIn(dialect);
  return allIn(body).every(
    (statement) => !('operands' in statement) || nameOf(statement) in operations,
  );
};

const nameOf = (
  statement: Extract<Statement, { operands: unknown }>,
): keyof ShaderDialect['own'] => (statement.kind === 'call' ? statement.name : statement.operation);

/** The lines of a body. The caller must declare the slots and `infinity`. */
export function printBody(dialect: ShaderDialect, body: readonly Statement[]): string[] {
  const operations = operationsIn(dialect);
  function print(statement: Statement): string | string[] {
    const special = dialect.special?.(statement);
    if (special) return special;
    if (isStore(statement)) return dialect.write(statement);
    switch (statement.kind) {
      case 'compute':
      case 'call':
        return set(
          statement.target,
          operations[nameOf(statement)]!(...statement.operands.map(get)),
        );
      case 'constant':
        return set(statement.target, constant(dialect, statement.value, statement.target.type));
      case 'load':
      case 'broadcast':
      case 'gather':
        return dialect.read(statement.target, statement.place);
      case 'loop':
        return ['while (true) {', ...statement.body.flatMap(print), '}'];
      case 'while':
        return `if (${get(statement.condition)} == 0) { break; }`;
      case 'if':
        return [`if (${get(statement.condition)} != 0) {`, ...statement.body.flatMap(print), '}'];
      default:
        throw new Error(`a GPU's kernel can have no ${statement.kind}`);
    }
  }
  return body.flatMap(print);
}
