/** Finds the work that a span's frames can share, before any of them is rendered. */
import { isEscape } from '../../escape/picture.js';
import { SharedHeap, type Heap } from '../../kernel/backends/heap.js';
import type { Frame } from '../../timeline/frame.js';
import { referencePlanner, type GpuRule, type SharedReference } from '../escape/references.js';
import type { FrameBuffer } from '../jobs/frame-buffer.js';
import type { Effects } from '../jobs/job.js';
import type { Device, RenderContext } from '../jobs/runner.js';
import type { ZoomFrame } from '../zoom/bands.js';
import { reusedZoomsIn, reuseKey } from '../zoom/reuse.js';
import type { ReusedZoom } from '../zoom/reused-zoom.js';

export interface FramePlan {
  /** The reference orbit of each of the frame's pictures, if it needs one. */
  readonly references: readonly (SharedReference | undefined)[];
  /** For a frame that is built from a reused zoom's strip. */
  readonly reuse?: {
    readonly zoom: ReusedZoom;
    readonly render: (context: RenderContext, effects?: Effects) => Promise<FrameBuffer>;
    keyParts(): unknown;
    /** Says that the frame is not expected to be rendered. */
    skip(): void;
  };
}

/** The part of a frame's cache key that comes from work shared with its neighbors, as plain data. */
export function keyPartsOf(plan: FramePlan | undefined): unknown {
  return plan?.reuse?.keyParts() ?? plan?.references.map((reference) => reference?.request);
}

/** Returns the plans by frame index. Frames that share nothing have no entry. */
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
    const found = reusedZoomsIn(
      { zoomFrames, frame, joins },
      { gpuPerturbs, device, heap: () => (heap ??= new SharedHeap()) },
    );
    for (const { zoom, from, to } of found) {
      for (let n = 0; n < to - from; n++) {
        plans.set(first + from + n, {
          references: [],
          reuse: {
            zoom,
            render: (context, effects) => zoom.render(n, context, effects),
            keyParts: () => zoom.keyParts(n),
            skip: () => zoom.skip(n),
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
    const autoShare = (frame.probeFrames?.[0] ?? []).reduce((sum, { weight }) => sum + weight, 0);
    if (picture)
      run.zoomFrames.push({ picture, reference: references[0], isStated: autoShare < 0.999 });
  }
  finishRun();
  return plans;
}
