/** What the printers for a GPU ask of a program. */
import type { Slot, Statement } from '../../language/program.js';

export type Store = Extract<Statement, { kind: 'store' | 'scatter' | 'scatterAdd' }>;

export const isStore = (statement: Statement): statement is Store =>
  statement.kind === 'store' || statement.kind === 'scatter';

export const isAtomic = (statement: Statement): boolean =>
  (statement.kind === 'call' && ['increment', 'accumulate'].includes(statement.name)) ||
  (isStore(statement) && statement.place.element !== 'f32');

/** Every statement, with those inside others. */
export const allIn = (body: readonly Statement[]): Statement[] =>
  body.flatMap((statement) =>
    'body' in statement ? [statement, ...allIn(statement.body)] : statement,
  );

/** Those that a loop repeats. */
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

/** Without what no write depends on. Of the stores that are `placed`, only the places count. */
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
  // A loop's later statements feed its earlier ones.
  for (;;) {
    const [before, kept] = [needed.size, keep(body)];
    if (needed.size === before) return kept;
  }
}

/** In additions. */
const COSTS = { slow: 8, atomic: 32 };

/** The operations in one round of all its loops. */
export function costOf(body: readonly Statement[]): number {
  return repeatedIn(body).reduce((sum, statement) => {
    const operation = statement.kind === 'compute' ? statement.operation : undefined;
    if (isAtomic(statement)) return sum + COSTS.atomic;
    if (statement.kind === 'call' || operation === 'div') return sum + COSTS.slow;
    return sum + (operation === 'copy' ? 0 : 1);
  }, 1);
}
