/** A sparse look at a picture, for how long its orbits last. */
import type { Arena } from '../../kernel/backends/arena.js';
import { channelOf } from '../../kernel/measures/field.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../timeline/frame.js';
import type { Sampler } from './sampler.js';
import type { Shift } from './shifts.js';

export interface IterationProbe {
  /** By point; infinity for those that did not escape. */
  readonly counts: Float64Array;
  /** How many of those were not shown to be periodic either. */
  readonly undecided: number;
}

/** Its inverse powers are the increments of a low-discrepancy sequence in a square. */
const PLASTIC_NUMBER = 1.324717957244746;

/** `points` are places in one endless sequence, which covers the frame. */
export async function probeIterations(
  arena: Arena,
  sample: Sampler,
  size: Size,
  points: Int32Array,
  shift: Shift = [0, 0],
): Promise<IterationProbe> {
  const along = (length: number, step: number): Float32Array =>
    arena.floatsOf(Float32Array.from(points, (n) => length * ((((n + 1) * step) % 1) - 0.5)));
  const [u, v] = [
    along(size.width, 1 / PLASTIC_NUMBER),
    along(size.height, pow(PLASTIC_NUMBER, -2)),
  ];
  let iterationProbe: IterationProbe | undefined;
  await sample({ count: points.length, u, v }, [shift], (field, undecided = 0) => {
    iterationProbe = { counts: Float64Array.from(channelOf(field, 0)), undecided };
  });
  return iterationProbe!;
}
