/** Looks over a span of frames before any work on them, for what they can share. */
import { SharedHeap, type Heap } from '../../kernel/backends/heap.js';
import type { Frame } from '../../timeline/frame.js';
import { isEscape } from '../../timeline/kinds.js';
import { referencePlanner, type GpuRule, type SharedReference } from '../escape/references.js';
import type { Effects } from '../jobs/job.js';
import type { Rows } from '../jobs/rows.js';
import type { Device, Order } from '../jobs/runner.js';
import type { ZoomFrame } from '../zoom/bands.js';
import { reuseKey, stretchesIn } from '../zoom/reuse.js';
import type { Stretch } from '../zoom/stretch.js';

export interface FramePlan {
  /** By picture. */
  readonly references: readonly (SharedReference | undefined)[];
  /** For a frame that is built from its stretch's strip. */
  readonly reuse?: {
    readonly stretch: Stretch;
    readonly render: (order: Order, effects?: Effects) => Promise<Rows>;
    causes(): unknown;
    /** Says that the frame is not expected to be rendered. */
    skip(): void;
  };
}

/** What a frame's bytes depend on through its neighbors, as plain data. */
export function causesIn(plan: FramePlan | undefined): unknown {
  return plan?.reuse?.causes() ?? plan?.references.map((reference) => reference?.request);
}

/** By frame. Frames that share nothing have no entry. */
export function planFrames(
  frames: readonly Frame[],
  mayReuse: boolean,
  gpuPerturbs: GpuRule,
  device?: Device,
  referenceFor = referencePlanner(gpuPerturbs),
): Map<number, FramePlan> {
  const plans = new Map<number, FramePlan>();
  let run: { first: number; key?: string; frame?: Frame; zoomFrames: ZoomFrame[] } = {
    first: 0,
    zoomFrames: [],
  };
  let heap: Heap | undefined;

  function finishRun(): void {
    const { first, frame, zoomFrames } = run;
    if (!frame || zoomFrames.length === 0) return;
    const joins = [first > 0, first + zoomFrames.length < frames.length] as const;
    const found = stretchesIn(
      { zoomFrames, frame, joins },
      { gpuPerturbs, device, heap: () => (heap ??= new SharedHeap()) },
    );
    for (const { stretch, from, to } of found) {
      for (let n = 0; n < to - from; n++) {
        plans.set(first + from + n, {
          references: [],
          reuse: {
            stretch,
            render: (order, effects) => stretch.render(n, order, effects),
            causes: () => stretch.causes(n),
            skip: () => stretch.skip(n),
          },
        });
      }
    }
  }

  for (const [index, frame] of frames.entries()) {
    const escapes = frame.pictures.map(({ value }) => (isEscape(value) ? value : undefined));
    const references = escapes.map((picture) => picture && referenceFor(picture, frame.size));
    if (references.some(Boolean)) plans.set(index, { references });

    const picture = mayReuse && escapes.length === 1 ? escapes[0] : undefined;
    const key = picture && reuseKey(picture);
    if (key !== run.key) {
      finishRun();
      run = { first: index, key, frame, zoomFrames: [] };
    }
    const autoShare = (frame.lookouts?.[0] ?? []).reduce((sum, { weight }) => sum + weight, 0);
    if (picture)
      run.zoomFrames.push({ picture, reference: references[0], isStated: autoShare < 0.999 });
  }
  finishRun();
  return plans;
}
