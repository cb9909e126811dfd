/** Plain values as YAML text, in either style. */

/** Each string is a scalar that needs no quotes. */
type Value = string | Entries | readonly Entries[];
export interface Entries {
  readonly [key: string]: Value;
}

const isList = (value: Value): value is readonly Entries[] => Array.isArray(value);

/** With `quoted`, the text is JSON as well. */
export function flow(value: Value, quoted = false): string {
  if (typeof value === 'string') return quoted ? JSON.stringify(value) : value;
  if (isList(value)) return `[${value.map((item) => flow(item, quoted)).join(', ')}]`;
  return `{ ${flowPairs(value, quoted)} }`;
}

export function flowPairs(entries: Entries, quoted = false): string {
  return Object.entries(entries)
    .map(([key, value]) => `${flow(key, quoted)}: ${flow(value, quoted)}`)
    .join(', ');
}

export const indented = (lines: readonly string[], columns: number): string[] =>
  lines.map((line) => ' '.repeat(columns) + line);

/** `step` is the indentation of each level. */
export function block(entries: Entries, step = 2): string[] {
  return Object.entries(entries).flatMap(([key, value]) => {
    if (typeof value === 'string') return `${key}: ${value}`;
    const inner = isList(value)
      ? value.flatMap((item) => listItem(block(item, step)))
      : block(value, step);
    return [`${key}:`, ...indented(inner, step)];
  });
}

/** `gap` is from the dash to the item. */
export function listItem([first = '', ...rest]: readonly string[], gap = 2): string[] {
  return ['-'.padEnd(gap) + first, ...indented(rest, gap)];
}
