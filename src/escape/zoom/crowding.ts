/** Makes a zoom's work wait for room in its heap, which cannot grow with the number of threads. */
import { onceEach } from '../../cache/once-each.js';
import { Gate } from '../../engine/concurrency.js';
import { SCRATCH_BYTES, type Heap, type HeapAccess } from '../../kernel/backends/heap.js';

/** Zooms that follow each other share a heap, and so they share its gates. */
const gatesOf = onceEach<Heap, Record<'scratch' | 'frames', Gate>>(() => ({
  scratch: new Gate((load, bytes) => load.bytes + bytes <= SCRATCH_BYTES),
  // Its load is in shares of the spare bytes.
  frames: new Gate((load) => load.bytes < 1),
}));

/** Runs a job once the heap has room for its scratch space. A device limits its own jobs. */
export function withScratch<T>(
  heap: Heap,
  bytes: number,
  job: (access: HeapAccess) => Promise<T>,
): Promise<T> {
  const lend = (): Promise<T> => heap.lend(bytes, job);
  return heap.isDevice ? lend() : gatesOf(heap).scratch.run(lend, bytes);
}

/** Renders frames that hold `bytes` beyond what later frames need, unless earlier ones fill all that is `spare`. */
export function whenRoomy<T>(
  heap: Heap,
  bytes: number,
  spare: number,
  render: () => Promise<T>,
): Promise<T> {
  return gatesOf(heap).frames.run(render, bytes < spare ? bytes / spare : 1);
}
