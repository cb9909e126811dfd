/** Lets a tile be painted again from the samples that it took before, and take only those that it lacks. */

import { runtime } from '#runtime';
import { copyOut, type Arena } from '../../kernel/backends/arena.js';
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
  readonly earlier: readonly SampleSet[];
  /** If false, new samples are kept only if they are slow to take. */
  readonly keepsAll: boolean;
}

/** Storing samples that come quicker than this would add over a tenth to their time. */
const WORTH_BYTES_A_SECOND = 4e7;

/** Some of the wanted points: their places among those, and in the set that has them. */
interface Found {
  readonly set: SampleSet;
  readonly to: Int32Array;
  readonly from: Int32Array;
}

/** Finds the wanted pixels in the sets. `missing` has the places of the others among the wanted. */
function lookUp(
  wanted: Float32Array,
  sets: readonly SampleSet[],
): { found: Found[]; missing: Int32Array } {
  let last = 0;
  for (const pixel of wanted) last = Math.max(last, pixel);
  const places = new Int32Array(last + 1).fill(-1);
  for (let n = 0; n < wanted.length; n++) places[wanted[n]!] = n;
  const found = sets.map((set) => {
    const pixels = set.pixels!;
    const to = new Int32Array(pixels.length);
    const from = new Int32Array(pixels.length);
    let count = 0;
    for (let n = 0; n < pixels.length; n++) {
      const pixel = pixels[n]!;
      if (pixel > last || places[pixel]! < 0) continue;
      to[count] = places[pixel]!;
      from[count++] = n;
      places[pixel] = -1;
    }
    return { set, to: to.subarray(0, count), from: from.subarray(0, count) };
  });
  return { found, missing: places.filter((place) => place >= 0) };
}

const picked = (values: Float32Array, places: Int32Array): Float32Array =>
  Float32Array.from(places, (place) => values[place]!);

/** A sample depends only on its point, so the tile's pixels are the same as without any kept samples. */
export class SampleKeeper {
  /** The new samples that are worth keeping, and the seconds that they took. */
  readonly taken: SampleSet[] = [];
  seconds = 0;
  private readonly channels: number;
  private readonly precision: Precision;

  constructor(
    private readonly arena: Arena,
    picture: EscapePicture,
    private readonly inner: Sampler,
    private readonly keeping: SampleKeeping,
  ) {
    this.channels = channelCount(picture);
    this.precision = colorPrecision(picture);
  }

  readonly sample: Sampler = async (points, shifts, use) => {
    const { arena, channels } = this;
    const { count, pixel } = points;
    const pass = [this.precision, shifts.length, pixel ? 'rough' : count].join();
    const sets = this.keeping.earlier.filter((set) => set.pass === pass);
    if (sets.length === 0) return this.take(pass, points, shifts, use, this.keeping.keepsAll);

    const found = pixel ? await this.completed(pass, points, shifts, sets) : undefined;
    await arena.scope(() => {
      const field = allocateField(arena, count, channels);
      for (let shift = 0; shift < shifts.length; shift++) {
        for (let channel = 0; channel < channels; channel++) {
          const row = ({ values }: SampleSet): SampleSet['values'] => {
            const length = values.length / shifts.length / channels;
            const start = (shift * channels + channel) * length;
            return values.subarray(start, start + length);
          };
          const into = channelOf(field, channel);
          if (!found) into.set(row(sets[0]!));
          for (const { set, to, from } of found ?? []) scatter(into, to, row(set), from);
        }
        use(field);
      }
    });
  };

  /** Where each of some rough pixels has its samples, once those that no set has are taken. */
  private async completed(
    pass: string,
    { count, pixel, u, v }: Points,
    shifts: readonly Shift[],
    sets: readonly SampleSet[],
  ): Promise<Found[]> {
    const { found, missing } = lookUp(pixel!.subarray(0, count), sets);
    if (missing.length === 0) return found;
    const [across, up] = [u, v].map((along) => this.arena.floatsOf(picked(along, missing)));
    const points = { count: missing.length, u: across!, v: up!, pixel: picked(pixel!, missing) };
    await this.take(pass, points, shifts, () => undefined, true);
    return [...found, { set: this.taken.at(-1)!, to: missing, from: missing.map((_, n) => n) }];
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

function scatter(
  into: Float64Array,
  to: Int32Array,
  values: SampleSet['values'],
  from: Int32Array,
): void {
  for (let n = 0; n < to.length; n++) into[to[n]!] = values[from[n]!]!;
}
