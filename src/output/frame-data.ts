import type { Rendered } from './sink.js';

/** The form of a frame that a sink asked for. */
export function formOf<Form extends keyof Rendered>(
  frame: Rendered,
  form: Form,
): NonNullable<Rendered[Form]> {
  const data = frame[form];
  if (!data) throw new Error(`the frame was rendered without its ${form}`);
  return data;
}

/** The same memory, not a copy. */
export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}
