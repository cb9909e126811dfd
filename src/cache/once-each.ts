/**
 * Memoizes `make` for each object. The value is kept as long as the object lives, and the object must not
 * change.
 */
export function onceEach<Key extends object, T>(make: (key: Key) => T): (key: Key) => T {
  const values = new WeakMap<Key, T>();
  return (key) => {
    const known = values.get(key);
    if (known !== undefined || values.has(key)) return known!;
    const value = make(key);
    values.set(key, value);
    return value;
  };
}
