/** Throws if plain data holds a NaN or an infinity, as a number or as decimal text. */
export function expectFinite(data: unknown): void {
  JSON.stringify(data, (key, value: unknown) => {
    if (typeof value !== 'object' && /^(NaN|-?Infinity)/.test(String(value))) {
      throw new Error(`"${key}" is ${String(value)}`);
    }
    return value;
  });
}
