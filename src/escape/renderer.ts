/**
 * Escape-time pictures, for the engine:
 *
 *     probes ─▶ iterations ─▶ references ─▶ fits ─▶ tiles
 *                                              └──▶ a zoom's cells ─▶ textures ─▶ resampled frames
 */
import { digestOf } from '../cache/digest.js';
import type { Source } from '../engine/compositor.js';
import type { RenderContext } from '../engine/node.js';
import type { Renderer, Settled, Span } from '../engine/renderer.js';
import type { Weighted } from '../numeric/weighted.js';
import { withFits } from './auto-cycle.js';
import { withEnoughIterations, type Probed } from './auto-iterations.js';
import { referencesOf, WITHOUT_GPU, type GpuRule, type ReferenceNode } from './deep/sharing.js';
import { whyEscapeIsFlat } from './flat-cause.js';
import { depthLimit, excess, mostWork } from './limits.js';
import type { EscapePicture } from './picture.js';
import { fitFramesOf, probeFramesOf } from './probe-frames.js';
import { isWhollyKept, tiled } from './tiles.js';
import { zoomsOf, type Candidate } from './zoom/reuse.js';

interface Surroundings {
  readonly probes: Probed['probes'];
  readonly fitFrames: readonly Weighted<EscapePicture>[];
}

type EscapeSpan = Span<EscapePicture, Surroundings>;

/** The pictures that could be built from a strip: those that are alone in their frames. */
export function candidatesOf(
  subjects: EscapeSpan['subjects'],
  references: readonly (ReferenceNode | undefined)[] = [],
): Candidate[] {
  return subjects.flatMap(({ frame, isAlone, value, surroundings: { probes } }, n) => {
    // The probes' weights sum to 1, up to rounding, only under a pure `iterations: auto`.
    const isStated = probes.reduce((sum, { weight }) => sum + weight, 0) < 0.999;
    return isAlone ? { frame, picture: value, reference: references[n], isStated } : [];
  });
}

/** A picture that holds still is rendered once, which is quicker and sharper than any strip. */
export function holdsStill({ subjects, frames }: Pick<EscapeSpan, 'subjects' | 'frames'>): boolean {
  if (frames < 2 || subjects.length !== frames) return false;
  const first = digestOf(subjects[0]!.value);
  return subjects.every(({ value }) => digestOf(value) === first);
}

function plan(span: EscapeSpan, gpuPerturbs: GpuRule, context: RenderContext): Source[] {
  const { subjects, size, antialias } = span;
  const { machines } = context;
  const pictures = subjects.map(({ value }) => value);
  const references = referencesOf(pictures, size, context, gpuPerturbs);
  if (span.mayReuse && holdsStill(span)) {
    const held = {
      ...tiled({ picture: pictures[0]!, size, antialias, reference: references[0] }),
      isHeld: true,
    };
    return pictures.map(() => held);
  }
  const candidates = span.mayReuse ? candidatesOf(subjects, references) : [];
  const reused = new Map<number, Source>();
  for (const { zoom, first, count } of zoomsOf(candidates, span, gpuPerturbs, machines.device)) {
    const needsWork = (frame: number): boolean => span.needsWork(first + frame);
    for (let n = 0; n < count; n++) reused.set(first + n, zoom.sourceOf(n, needsWork, machines));
  }
  return subjects.map(
    ({ frame, value: picture }, n) =>
      reused.get(frame) ?? tiled({ picture, size, antialias, reference: references[n] }),
  );
}

async function settle(span: EscapeSpan, context: RenderContext): Promise<Settled<EscapePicture>> {
  const probed = span.subjects.map(({ value, surroundings }) => ({
    picture: value,
    probes: surroundings.probes,
  }));
  const raised = await withEnoughIterations(probed, span.size, context);
  const fitFrames = span.subjects.map(({ surroundings }) => surroundings.fitFrames);
  const pictures = await withFits(raised, fitFrames, span.size, context);
  const subjects = span.subjects.map((subject, n) => ({ ...subject, value: pictures[n]! }));
  const usesGpu = await context.machines.usesGpu?.();
  const gpuPerturbs = usesGpu ? (await import('./gpu.js')).gpuPerturbs : WITHOUT_GPU;
  return { pictures, plan: () => plan({ ...span, subjects }, gpuPerturbs, context) };
}

const COUNTS = { by: 'iterations', cycle: 1, shade: 0, layers: [] } as const;

export const escapeRenderer: Renderer<EscapePicture, Surroundings> = {
  savesStills: false,
  reduced: (picture, { isPlain }) =>
    isPlain ? { ...picture, color: { ...picture.color, ...COUNTS } } : picture,
  surroundings: ({ moment, value }) => ({
    probes: probeFramesOf(moment),
    fitFrames: fitFramesOf(moment, value),
  }),
  settle,
  isBegun: ({ value }, size, { samples }) => isWhollyKept(value, size, samples),
  mostWork,
  excess,
  depthLimit,
  whyFlat: whyEscapeIsFlat,
};
