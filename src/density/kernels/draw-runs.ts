/**
 * Draws samples on a CPU. A coordinate's 52 bits are the fraction of a double from 1 to 2. Within an aligned
 * run of a cell's samples, the nth sample's bits are the run's bits XOR the nth entry of a table.
 */
import { kernel } from '../../kernel/language/builder.js';

export const RUN_SAMPLES = 256;

/**
 * A run's fields: its sample count, its first sample's place in the table, its weight, its cell, and then its
 * bits for each axis.
 */
export const RUN_FIELDS = { length: 0, place: 1, weight: 2, cell: 3, bits: 4 } as const;

/** The shape is the number of axes. Stores overrun into the next run, so the runs go in order. */
export const drawKernel = kernel({
  name: 'draw',
  signature: {
    runCount: 'int',
    runs: 'f64',
    /** By a cell's depth, then by axis: `RUN_SAMPLES` numbers. */
    table: 'f64',
    /** For each axis: where it starts, and its span. */
    windows: 'f64',
    /** A column for each axis. */
    coordinates: 'f64',
    pitch: 'int',
    weights: 'f64',
    cells: 'f64',
  },
  build(k, inputs, axes: number) {
    const { runs, table, windows, coordinates, pitch } = inputs;
    const filled = k.variable(k.int(0));
    k.repeat(inputs.runCount, 1, (number) => {
      const run = runs.from(number.mul(RUN_FIELDS.bits + axes));
      const [length, first] = [run.at(RUN_FIELDS.length).toInt(), filled.get()];
      const patterns = table.from(run.at(RUN_FIELDS.place).toInt());
      k.groups(length, ({ at }) => {
        const here = first.add(at);
        for (let axis = 0; axis < axes; axis++) {
          const pattern = patterns.further(axis * RUN_SAMPLES).load(at);
          const bits = run.at(RUN_FIELDS.bits + axis).apply('bitXor', pattern);
          const offset = windows.at(2 * axis + 1).mul(bits.apply('bitOr', 1).sub(1));
          coordinates.store(pitch.mul(axis).add(here), windows.at(2 * axis).add(offset));
        }
        inputs.weights.store(here, run.at(RUN_FIELDS.weight));
        inputs.cells.store(here, run.at(RUN_FIELDS.cell));
      });
      filled.set(first.add(length));
    });
  },
});
