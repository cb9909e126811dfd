/** Renders frames in bands, where frames.ts renders them whole. */
import {
  bandSources,
  blurExcess,
  Finisher,
  spills,
  type Print,
  type Rows,
  type Spill,
} from '../engine/bands.js';
import { bareSourceOf, effectsOf, BUFFER_NODE, type Source } from '../engine/compositor.js';
import { Evaluator, type Goal, type Listener } from '../engine/evaluator.js';
import { Node, type NodeKind } from '../engine/node.js';
import type { Runner } from '../engine/runner.js';
import type { SavedWork } from '../engine/saver.js';
import {
  bandOfBuffer,
  colorsIn,
  discardBuffer,
  flatColorOf,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { rowsIn, TILE_ROWS_AT_LEAST, type Band } from '../image/tile.js';
import { UsageError } from '../messages/mistakes.js';
import { sizeText, type Size } from '../numeric/size.js';
import type { Frame } from '../picture/picture.js';
import { isFading, warnOfFlatFrame } from './flat-frames.js';
import { refuseNumbersOfPanels, savedKeyOf, type Sequence } from './frames.js';
import { settled } from './settle.js';
import { spansOf } from './spans.js';

/** A band has about this many pixels. The cut does not depend on the machine, so any can resume the print. */
const BAND_PIXELS = 2 ** 23;
/** The share of a print's progress that glow and motion blur count for. */
const EFFECTS_SHARE = 0.1;

export interface Printing extends Sequence {
  /** Half the rows of a band, in place of the usual number. It is even. */
  readonly tileRows?: number | undefined;
}

/** How a frame is cut. Throws if its motion blur is too long for that. */
export function printOf({ size, formats, tileRows }: Printing, frame: Frame): Print {
  const usual = TILE_ROWS_AT_LEAST * Math.ceil(BAND_PIXELS / 2 / size.width / TILE_ROWS_AT_LEAST);
  const print = {
    size,
    formats: formats.toSorted(),
    effects: effectsOf(frame),
    tileRows: tileRows ?? usual,
  };
  const excess = spills(print) ? blurExcess(print) : 0;
  if (excess <= 1) return print;
  throw new UsageError(
    `the motion blur spans ${Math.ceil(10 * excess) / 10} times as many rows as fit in memory at ${sizeText(size)}. ` +
      'Lower motion-blur by that factor, or lower the size.',
  );
}

/** Arrays cannot stay on a GPU, since they are spilled. It still takes the jobs that follow orbits. */
const withoutDevice = (runner: Runner): Runner => ({
  get threads() {
    return runner.threads;
  },
  jobScale: (runner.device ?? runner).jobScale,
  remote: runner.remote,
  usesGpu: runner.usesGpu?.bind(runner),
  run: runner.run.bind(runner),
  abandonDevice: runner.abandonDevice?.bind(runner),
});

/** A band of a picture that could only be rendered whole. */
const CUT: NodeKind<
  { key: string; band: Band; size: Size; formats: Formats; whole: () => FrameBuffer },
  FrameBuffer
> = {
  name: 'cut',
  ...BUFFER_NODE,
  compute: ({ whole, size, band, formats }) =>
    Promise.resolve(bandOfBuffer(whole(), size.height, band, formats)),
};

interface Printer {
  readonly sequence: Printing;
  readonly runner: Runner;
  readonly spill: Spill;
  readonly store: SavedWork | undefined;
  readonly listener: Required<Listener>;
}

/** Evaluates some goals in order, which together are one part of a frame's work. */
async function* evaluated(
  { sequence, runner, store, listener }: Printer,
  goals: readonly Goal<FrameBuffer>[],
  ahead: () => number,
  progress: (share: number, detail?: string) => void,
): AsyncGenerator<[number, FrameBuffer]> {
  const count = goals.length;
  const evaluator = new Evaluator(runner, {
    ...sequence,
    count,
    store,
    note: listener.note,
    found: (done) => listener.found(done / count),
    progress: (done, detail) => progress(done / count, detail),
  });
  // Saved bands are claimed before any new work is saved, which could evict them.
  const found = goals.filter(({ savedAs }) => savedAs && evaluator.claim(savedAs)).length;
  if (found > 0)
    listener.note(`resuming: found ${found} of ${count} ${count === 1 ? 'band' : 'bands'}`);
  const frames = [...goals.keys()];
  yield* evaluator.stream({
    frames,
    goalOf: (n) => goals[n]!,
    replan: () => undefined,
    ahead,
    together: 1,
  });
}

/** Yields one frame's rows, and returns whether it is all one color before its effects. */
async function* printFrame(
  printer: Printer,
  frame: Frame,
  planned: Source[],
  progress: (share: number, detail?: string) => void,
): AsyncGenerator<Rows, boolean> {
  const { sequence, runner, spill } = printer;
  const print = printOf(sequence, frame);
  const { size } = print;
  // Shots and panels are put together whole, and then cut into bands.
  const sources = frame.parts ? [bareSourceOf(frame, () => planned.shift()!)] : planned;
  const wholes: FrameBuffer[] = [];
  const uncut = sources.filter((source) => !source.band);
  const bandOf =
    (source: Source) =>
    (band: Band): Source =>
      source.band?.(band) ?? {
        node(formats) {
          const whole = (): FrameBuffer => wholes[uncut.indexOf(source)]!;
          return new Node(CUT, { key: source.node([]).key, band, size, formats, whole });
        },
        shares: () => [],
        samples: () => [],
      };
  const pictures = sources.map((source, n) => ({
    weight: frame.pictures[n]?.weight ?? 1,
    value: bandOf(source),
  }));
  const { bands, sourceOf, formats } = bandSources(print, pictures);
  const goalOf = (source: Source, isSaved: boolean): Goal<FrameBuffer> => ({
    node: source.node(formats),
    shares: source.shares(),
    savedAs: isSaved ? savedKeyOf(source, formats, sequence) : undefined,
  });

  const picturesShare = spills(print) ? 1 - EFFECTS_SHARE : 1;
  const uncutShare = (picturesShare * uncut.length) / sources.length;
  for (const [n, source] of uncut.entries()) {
    const tell = (share: number, detail?: string): void =>
      progress(((n + share) * uncutShare) / uncut.length, detail);
    for await (const [, whole] of evaluated(printer, [goalOf(source, false)], () => 1, tell))
      wholes.push(whole);
  }

  const finisher = new Finisher(
    { ...print, effects: { ...print.effects, levels: wholes[0]?.levels } },
    runner,
    spill,
  );
  const goals = bands.map((band) => goalOf(sourceOf(band), uncut.length < sources.length));
  // A symmetric picture's band has only one tile's rows to share among the threads.
  const ahead = (): number => 1 + Math.ceil((runner.threads * TILE_ROWS_AT_LEAST) / print.tileRows);
  const tell = (share: number, detail?: string): void =>
    progress(uncutShare + share * (picturesShare - uncutShare), detail);
  const colors = new Set<string | undefined>();
  for await (const [n, buffer] of evaluated(printer, goals, ahead, tell)) {
    const band = bands[n]!;
    if (!colors.has(undefined)) colors.add(flatColorOf(buffer, size.width * rowsIn(band)));
    yield* finisher.take(band, buffer);
  }
  wholes.forEach(discardBuffer);

  let done = picturesShare;
  yield* finisher.rest((share) => progress((done += share * EFFECTS_SHARE), 'effects'));
  return colors.size === 1 && !colors.has(undefined);
}

/**
 * Yields the rows of the sequence's frames, each with its frame's number in the clip. The frames come in
 * order, and a frame's rows in any order, once in each format.
 */
export async function* numberedRows(
  sequence: Printing,
  machines: Runner,
  listener: Required<Listener>,
  spill: Spill,
  store?: SavedWork,
): AsyncGenerator<[number, ...Rows]> {
  const { note, progress } = listener;
  refuseNumbersOfPanels(sequence);
  await machines.usesGpu?.(sequence);
  const runner = withoutDevice(machines);
  const printer = { sequence, runner, spill, store, listener };
  const planning = { ...sequence, mayReuse: false, needsWork: () => true };
  let done = 0;
  let hasWarned = false;
  for await (const span of spansOf(sequence, (detail) => progress(done, detail), sequence.signal)) {
    const evaluator = new Evaluator(runner, {
      ...sequence,
      store,
      note,
      progress: (_, detail) => progress(done, detail),
    });
    const { frames, plan } = await settled(planning, span, evaluator.context());
    const pictures = plan();
    const planned = frames.map((_, index) => pictures.sourcesOf(index));
    sequence.samples?.expect(
      planned.flat().flatMap((source) => source.samples()),
      frames.length / sequence.count,
    );
    for (const [n, sources] of planned.entries()) {
      const rows = printFrame(printer, frames[n]!, sources, (share, detail) =>
        progress(done + Math.min(1, share), detail),
      );
      let next;
      while (!(next = await rows.next()).done) yield [sequence.first + done, ...next.value];
      if (next.value && !hasWarned && !isFading(frames[n]!)) {
        hasWarned = true;
        const isColored = colorsIn(sequence.formats).length > 0;
        await warnOfFlatFrame(sequence, done, { isColored, isFlat: isColored }, runner, note);
      }
      progress(++done);
    }
  }
}
