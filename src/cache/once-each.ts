/**
 * Memoizes `make` for each object. The value is kept as long as the object lives, and the object must not
 * change.
 */
export function onceEach<Key extends object, T>(make: (key: Key) => T): (key: Key) => T {
  const values = new WeakMap<Key, T>();
  return (key) => {
    if (!values.has(key)) values.set(key, make(key));
    return values.get(key)!;
  };
}
