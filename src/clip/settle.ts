/** Settles a span's pictures, stream by stream, and plans their sources. */
import type { Source } from '../engine/compositor.js';
import type { RenderContext } from '../engine/node.js';
import type { Settled, Span } from '../engine/renderer.js';
import type { Frame, Picture } from '../picture/picture.js';
import { kindOf } from '../scene/keys/keys.js';
import { rendererOf } from './renderers.js';
import type { Selection, StagedSubject } from './selection.js';
import { streamsIn, subjectsOf, type ListedSpan } from './spans.js';

/** One kind's pictures in one stream. `end` is the index in the span of the frame after the stream's last. */
interface Series {
  readonly settled: Settled<Picture>;
  readonly end: number;
}

/** Where a frame's picture lies in its series. */
interface Place {
  readonly series: Series;
  readonly index: number;
}

/**
 * The sources of a span's pictures, for the machines that the render has now. Frames are asked for in order. A
 * series is planned at its first frame and dropped after its last, so a film holds only the shots that show.
 */
export class Plan {
  private readonly open = new Map<Series, (Source | undefined)[]>();

  constructor(private readonly places: readonly (readonly Place[])[]) {}

  sourcesOf(frame: number): Source[] {
    const { open } = this;
    for (const series of open.keys()) if (series.end <= frame) open.delete(series);
    return this.places[frame]!.map(({ series, index }) => {
      if (!open.has(series)) open.set(series, series.settled.plan());
      return open.get(series)![index]!;
    });
  }

  /** The same, for the last time. A source that is rendered holds the plans of its inputs, and must not be kept. */
  take(frame: number): Source[] {
    const sources = this.sourcesOf(frame);
    for (const { series, index } of this.places[frame]!) this.open.get(series)![index] = undefined;
    return sources;
  }
}

export interface SettledSpan {
  readonly frames: readonly Frame[];
  readonly plan: () => Plan;
  readonly forecast: () => Promise<void>;
}

/** The pixels of all the streams that show in a frame. */
function pixelsIn(subjects: readonly StagedSubject[]): number {
  const sizes = new Map(subjects.map(({ stream }) => [stream.id, stream.size]));
  return [...sizes.values()].reduce((sum, { width, height }) => sum + width * height, 0);
}

export async function settled(
  sequence: Selection & Pick<Span<Picture, unknown>, 'mayReuse' | 'needsWork'>,
  { first, frames: listed }: ListedSpan,
  context: RenderContext,
): Promise<SettledSpan> {
  const all = new Map<string, Series & { placed: number }>();
  const keyOf = ({ value, stream }: StagedSubject): string => `${kindOf(value)} ${stream.id}`;
  const lanes: { end: number }[] = [];
  const pixels = listed.map(pixelsIn);
  for (const stream of streamsIn(listed)) {
    if (lanes.every(({ end }) => end > stream.first)) lanes.push({ end: 0 });
    const lane = lanes.find(({ end }) => end <= stream.first)!;
    const end = (lane.end = stream.first + stream.frames.length);
    const most = pixels.slice(stream.first, end).reduce((a, b) => Math.max(a, b));
    const share = (stream.size.width * stream.size.height) / most;
    const renderers = new Map(
      stream.frames.flat().map((subject) => [keyOf(subject), rendererOf(subject.value)]),
    );
    for (const [key, renderer] of renderers) {
      const span = {
        size: stream.size,
        antialias: stream.antialias,
        subjects: subjectsOf(renderer, stream.frames),
        frames: stream.frames.length,
        mayReuse: sequence.mayReuse,
        lane,
        share,
        needsWork: (frame: number) => sequence.needsWork(stream.first + frame),
      };
      all.set(key, { settled: await renderer.settle(span, context), end, placed: 0 });
    }
  }
  const places = listed.map((subjects) =>
    subjects.map((subject): Place => {
      const series = all.get(keyOf(subject))!;
      return { series, index: series.placed++ };
    }),
  );
  const frames = places.map((pictures, frame) =>
    sequence.frame(
      first + frame,
      pictures.map(({ series, index }, n) => ({
        ...listed[frame]![n]!,
        value: series.settled.pictures[index]!,
      })),
    ),
  );
  async function forecast(): Promise<void> {
    for (const series of all.values()) await series.settled.forecast?.(context);
  }
  return { frames, plan: () => new Plan(places), forecast };
}
