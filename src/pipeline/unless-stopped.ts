import type { Sink } from '../output/sink.js';

/** Settles as `work` does, or rejects as soon as a sink breaks or the signal aborts. */
export async function unlessStopped<T>(
  work: Promise<T>,
  sinks: readonly Sink[],
  signal?: AbortSignal,
): Promise<T> {
  let onAbort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    onAbort = () => reject(signal?.reason as Error);
    if (signal?.aborted) onAbort();
  });
  signal?.addEventListener('abort', onAbort);
  try {
    return await Promise.race([aborted, work, ...sinks.map(({ failure }) => failure)]);
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
