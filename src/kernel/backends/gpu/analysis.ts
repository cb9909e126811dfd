/** Analyses of a program, for the GPU printers. */
import type { Slot, Statement } from '../../language/program.js';

export type Store = Extract<Statement, { kind: 'store' | 'scatter' | 'scatterAdd' }>;

export const isStore = (statement: Statement): statement is Store =>
  statement.kind === 'store' || statement.kind === 'scatter';

export const isAtomic = (statement: Statement): boolean =>
  (statement.kind === 'call' && ['increment', 'accumulate'].includes(statement.name)) ||
  (isStore(statement) && statement.place.element !== 'f32');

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
