// What more threads cost, in CPU time and in memory. The machine need not have a core for each.
import { cpuTimed, fromRoot, growthRow, peakMegabytes } from './measure.js';

const [FEW, MANY] = [2, 16];

export function* manyCores() {
  for (const [name, output, limits] of [
    ['nebulabrot.yaml', 'still.png', { seconds: 1.1, megabytes: 2 }],
    ['julia.yaml', 'clip.mp4', {}],
  ]) {
    const on = (threads) =>
      cpuTimed(() =>
        peakMegabytes(
          fromRoot(`scenes/${name}`),
          ...['-o', output, '--backend', 'cpu', '--threads', String(threads)],
        ),
      );
    // The first run compiles the kernels.
    const [, few, many] = [on(FEW), on(FEW), on(MANY)];
    const work = `\`${name}\` on ${MANY} threads against ${FEW}`;
    yield growthRow(`${work}: CPU time`, few.seconds, many.seconds, limits.seconds, 's');
    yield growthRow(`${work}: peak memory`, few.value, many.value, limits.megabytes, 'MB');
  }
}
