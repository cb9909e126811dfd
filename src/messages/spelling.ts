/** Finds the known name that a written one stands for, or is a slip for. */
import { recent } from '../cache/recent.js';
import { quoted } from './wording.js';

/** A name without the differences that do not matter: case, separators and British spelling. */
function fold(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\p{Pd}−]/gu, '')
    .replace('colour', 'color')
    .replace('centre', 'center')
    .replace('grey', 'gray');
}

/** A cache, since the same few known names are normalized again for every key of a scene. */
const foldedNames = recent<string>(512);

const foldKnown = (name: string): string => foldedNames(name, () => fold(name));

/** The known name that `written` is a spelling of. */
export function findName<T extends string>(written: string, known: readonly T[]): T | undefined {
  const exact = known.find((name) => name === written);
  if (exact !== undefined) return exact;
  const folded = fold(written);
  return known.find((name) => foldKnown(name) === folded);
}

/** `findName` for many look-ups in one long list. */
export function nameFinder(known: readonly string[]): (written: string) => string | undefined {
  const exact = new Set(known);
  const folded = new Map(known.toReversed().map((name) => [fold(name), name]));
  return (written) => (exact.has(written) ? written : folded.get(fold(written)));
}

/** Edits from one word to another, where swapping two neighbors is one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1]!;
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replaced = above[j - 1]! + Number(a[i - 1] !== b[j - 1]);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const best = Math.min(replaced, above[j]! + 1, row[j - 1]! + 1);
      row.push(swapped ? Math.min(best, rows[i - 2]![j - 2]! + 1) : best);
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}

/** The known name that `written` is likely a slip for. */
export function nearestName(written: string, known: readonly string[]): string | undefined {
  const folded = fold(written).slice(0, 40);
  return known
    .map((name) => ({ name, edits: editDistance(folded, fold(name)) }))
    .filter(({ name, edits }) => edits <= Math.max(1, name.length / 3))
    .sort((a, b) => a.edits - b.edits)[0]?.name;
}

export function unknownName(kind: string, written: string, known: readonly string[]): string {
  const nearest = nearestName(written, known);
  const cure = nearest ? `Did you mean "${nearest}"?` : `Use one of: ${known.join(', ')}.`;
  return `unknown ${kind} ${quoted(written)}. ${cure}`;
}
