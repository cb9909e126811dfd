/** More threads start more of a zoom's work at once, but its heap has a fixed limit. So work waits for room. */
import { onceEach } from '../../cache/once-each.js';
import { Gate } from '../../engine/concurrency.js';
import { SCRATCH_BYTES, type Heap, type HeapAccess } from '../../kernel/backends/heap.js';

/** Zooms that follow each other share a heap, and so they share its gates. */
const gatesOf = onceEach<Heap, Record<'scratch' | 'frames', Gate>>(() => ({
  scratch: new Gate((load, bytes) => load.bytes + bytes <= SCRATCH_BYTES),
  // Zooms differ in how much of the heap they leave spare, so each batch counts as a share of that, up to 1.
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

/**
 * Renders a batch of frames once the heap has room. `bytes` is what the batch frees when it ends. It waits while
 * earlier batches hold all of `spare`, which is the room beyond what one frame needs.
 */
export function whenRoomy<T>(
  heap: Heap,
  bytes: number,
  spare: number,
  render: () => Promise<T>,
): Promise<T> {
  return gatesOf(heap).frames.run(render, bytes < spare ? bytes / spare : 1);
}
