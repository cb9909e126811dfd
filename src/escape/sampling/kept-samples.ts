/** Lets a tile be painted again from the samples that it took before, and take only those that it lacks. */

import { runtime } from '#runtime';
import { arraysIn } from '../../engine/samples.js';
import { copyInto, copyOut, discard } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/program.js';
import { channelOf } from '../../kernel/measures/measurer.js';
import { colorPrecision } from '../color/colorer.js';
import type { EscapePicture } from '../picture.js';
import { allocateField, channelCount, type Points, type Sampler, type Shift } from './sampler.js';

/** The fields of some points of a tile, at each of some shifts. */
export interface SampleSet {
  /** Sets can stand in for one another only if this is equal. See `SampleKeeper.sample`. */
  readonly pass: string;
  /** For points that are not the whole grid: each one's place in it. */
  readonly pixels?: Float32Array;
  /** By shift, then by channel, then by point. They have the precision in which they were colored. */
  readonly values: Float32Array | Float64Array;
}

export interface SampleKeeping {
  /** The job takes these for its own, so that they need not be copied to its thread. */
  readonly earlier: readonly SampleSet[];
  /** Whether to give the earlier sets back with the new ones. */
  readonly givesBack: boolean;
  /** If false, new samples are kept only if they are slow to take. */
  readonly keepsAll: boolean;
}

/** Storing samples that come quicker than this would add over a tenth to their time. */
const WORTH_BYTES_A_SECOND = 4e7;

/** Finds each wanted pixel among the sets' pixels, end to end. Those that are `missing` get the places after them. */
function lookUp(
  wanted: Float32Array,
  sets: readonly SampleSet[],
): { places: Float32Array; missing: number[] } {
  let last = 0;
  for (let n = 0; n < wanted.length; n++) last = Math.max(last, wanted[n]!);
  const known = new Int32Array(last + 1).fill(-1);
  let next = 0;
  for (const { pixels } of sets)
    for (let n = 0; n < pixels!.length; n++, next++)
      if (pixels![n]! <= last) known[pixels![n]!] = next;
  const places = new Float32Array(wanted.length);
  const missing: number[] = [];
  for (let n = 0; n < wanted.length; n++) {
    const place = known[wanted[n]!]!;
    places[n] = place < 0 ? next + missing.push(n) - 1 : place;
  }
  return { places, missing };
}

const picked = (values: Float32Array, places: readonly number[]): Float32Array =>
  new Float32Array(places.map((place) => values[place]!));

/** Fills a channel of a field from kept values: all in order, or those at some `places`. */
const [restoreFloats, restoreDoubles] = (['f32', 'f64'] as const).map((element) =>
  kernel({
    name: `restore_${element}`,
    signature: { count: 'int', values: element, places: 'f32', channel: 'f64' },
    build(k, { count, values, places, channel }, isListed: boolean) {
      k.groups(count, ({ at, exists }) =>
        channel.store(at, isListed ? values.gather(exists.keep(places.load(at))) : values.load(at)),
      );
    },
  }),
);

/** A sample depends only on its point, so the tile's pixels are the same as without any kept samples. */
export class SampleKeeper {
  /** The new samples that are worth keeping, and the seconds that they took. */
  private readonly taken: SampleSet[] = [];
  private seconds = 0;
  private readonly channels: number;
  private readonly precision: Precision;

  constructor(
    private readonly processor: Processor,
    picture: EscapePicture,
    private readonly inner: Sampler,
    private readonly keeping: SampleKeeping,
  ) {
    this.channels = channelCount(picture);
    this.precision = colorPrecision(picture);
  }

  readonly sample: Sampler = async (points, shifts, use) => {
    const { processor, channels } = this;
    const { arena } = processor;
    const { count, pixel } = points;
    const pass = [this.precision, shifts.length, pixel ? 'rough' : count].join();
    const sets = this.keeping.earlier.filter((set) => set.pass === pass);
    if (sets.length === 0) return this.take(pass, points, shifts, use, this.keeping.keepsAll);

    const { places, missing = [] } = pixel ? lookUp(pixel.subarray(0, count), sets) : {};
    if (missing.length > 0) {
      const [u, v] = [points.u, points.v].map((along) => arena.floatsOf(picked(along, missing)));
      const lacking = {
        ...points,
        count: missing.length,
        u: u!,
        v: v!,
        pixel: picked(pixel!, missing),
      };
      await this.take(pass, lacking, shifts, () => undefined, true);
      sets.push(this.taken.at(-1)!);
    }
    await arena.scope(() => {
      const field = allocateField(arena, count, channels);
      const lengths = sets.map(({ values }) => values.length / shifts.length / channels);
      const isSingle = this.precision === 'single';
      const row = arena.allocate(
        isSingle ? 'f32' : 'f64',
        lengths.reduce((a, b) => a + b),
      );
      const fixed = { count, values: row, places: arena.floatsOf(places ?? []) };
      const restore = processor.load(
        (isSingle ? restoreFloats : restoreDoubles)!,
        Boolean(pixel),
        fixed,
      );
      for (let shift = 0; shift < shifts.length; shift++) {
        for (let channel = 0; channel < channels; channel++) {
          let end = 0;
          for (const [n, length] of lengths.entries()) {
            const start = (shift * channels + channel) * length;
            copyInto(row.subarray(end), sets[n]!.values.subarray(start, start + length));
            end += length;
          }
          restore({ channel: channelOf(field, channel) });
        }
        use(field);
      }
    });
  };

  /** The samples to keep, if there are any. */
  finish(): { sets: SampleSet[]; seconds: number } | undefined {
    const { earlier, givesBack } = this.keeping;
    if (!givesBack) arraysIn(earlier).forEach(discard);
    const sets = [...(givesBack ? earlier : []), ...this.taken];
    return sets.length > 0 ? { sets, seconds: this.seconds } : undefined;
  }

  private async take(
    pass: string,
    points: Points,
    shifts: readonly Shift[],
    use: Parameters<Sampler>[2],
    isWanted: boolean,
  ): Promise<void> {
    const { channels } = this;
    const { count, pixel } = points;
    const type = this.precision === 'single' ? Float32Array : Float64Array;
    const bytes = count * channels * type.BYTES_PER_ELEMENT;
    const started = performance.now();
    const seconds = (): number => (performance.now() - started) / 1000;
    let values: SampleSet['values'] | undefined;
    let shift = 0;
    await this.inner(points, shifts, (field) => {
      if (shift === 0 && (isWanted || bytes / seconds() < WORTH_BYTES_A_SECOND))
        values = new type(runtime.ownBuffer(shifts.length * bytes) as ArrayBuffer);
      for (let channel = 0; channel < channels; channel++)
        values?.set(channelOf(field, channel), (shift * channels + channel) * count);
      shift++;
      use(field);
    });
    this.seconds += seconds();
    if (values)
      this.taken.push({
        pass,
        values,
        ...(pixel && { pixels: copyOut(pixel.subarray(0, count)) }),
      });
  }
}
