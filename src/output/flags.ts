/** ffmpeg options from their names and values. Those without a value are left out. */
export function flags(values: Readonly<Record<string, string | number | undefined>>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [`-${name}`, String(value)],
  );
}
