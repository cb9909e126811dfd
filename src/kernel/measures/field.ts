/** The numbers that some measures give for many points. */
import type { KernelArray } from '../language/arrays.js';
import type { Inputs } from '../language/builder.js';
import { measureOf, type MeasureName } from './table.js';

/**
 * The measures' channels, one after another, `channelPitch` apart. The first channel is a count, which is
 * infinity inside the set. The other channels are stale at those points.
 */
export interface Field {
  readonly count: number;
  readonly channels: Float64Array;
  readonly channelPitch: number;
  /** On a device, this counter may say that fewer than `count` points are in use. */
  readonly counter?: Float32Array | undefined;
}

export const FIELD = { count: 'int', channels: 'f64', channelPitch: 'int' } as const;

export const channelOf = (
  { count, channels, channelPitch }: Field,
  channel: number,
): Float64Array => channels.subarray(channel * channelPitch, channel * channelPitch + count);

export const channelIn = (
  { channels, channelPitch }: Inputs<typeof FIELD>,
  n: number,
): KernelArray => (n === 0 ? channels : channels.from(channelPitch.mul(n)));

/** The measure that each channel of a field belongs to. */
export const channelsOf = (measures: readonly MeasureName[]): MeasureName[] =>
  measures.flatMap((name) => measureOf(name).channels.map(() => name));

/** Where one measure's channels lie in a field. */
export const placesOf = (measures: readonly MeasureName[], name: MeasureName): number[] =>
  channelsOf(measures).flatMap((owner, place) => (owner === name ? [place] : []));
