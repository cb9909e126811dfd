/** A copy that threads can pass to each other without copying it again. */
export function shared<T extends Float64Array | Float32Array>(array: T): T {
  const type = array.constructor as new (buffer: SharedArrayBuffer) => T;
  const copy = new type(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}
