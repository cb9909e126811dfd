/** A sparse sample of a picture, which shows how long its orbits last. */
import type { Arena } from '../../kernel/backends/arena.js';
import { channelOf } from '../../kernel/measures/field.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../numeric/size.js';
import type { Sampler } from './sampler.js';
import type { Shift } from './shifts.js';

export interface IterationProbe {
  /** Each point's count, or infinity if it did not escape. */
  readonly counts: Float64Array;
  /** How many points neither escaped nor were shown to be periodic. */
  readonly undecided: number;
}

/** The inverse powers of this number are the increments of a low-discrepancy sequence in a square. */
const PLASTIC_NUMBER = 1.324717957244746;

/** `points` are indices into an endless low-discrepancy sequence that covers the frame. */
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
