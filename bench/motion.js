// What finding a place, hearing a long sound and drawing a caption cost.
import { join } from 'node:path';
import { findFfmpeg } from '../dist/node/ffmpeg.js';
import {
  command,
  execute,
  fromRoot,
  growthRow,
  MAIN,
  peakMegabytesOf,
  scratch,
  timed,
} from './measure.js';
import { quickest } from './whole.js';

const SEEDS = 10;

async function* dive() {
  let longest = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const { seconds } = await timed(() =>
      command('new', `dive-${seed}`, '--dive', '1e100', '--seed', String(seed)),
    );
    longest = Math.max(longest, seconds);
  }
  yield growthRow(
    `time of --dive 1e100, the longest of ${SEEDS} seeds, against 30 s`,
    30,
    longest,
    1,
    's',
  );
}

async function* sound() {
  const ffmpeg = await findFfmpeg(undefined, () => undefined);
  async function analysisOf(seconds) {
    const path = join(scratch, `${seconds}.wav`);
    execute(ffmpeg.path, [
      '-stream_loop',
      '-1',
      '-i',
      fromRoot('scenes/tune.wav'),
      '-t',
      String(seconds),
      path,
    ]);
    const { value, seconds: taken } = await timed(() =>
      peakMegabytesOf(fromRoot('dist/node/sound-analyst.js'), path),
    );
    return { megabytes: value, seconds: taken };
  }
  const [short, long] = [await analysisOf(360), await analysisOf(3600)];
  const work = "peak memory of analyzing an hour's sound, against six minutes'";
  yield growthRow(work, short.megabytes, long.megabytes, 1.2, 'MB');
  yield growthRow("the same, time against the sound's length", 3600, long.seconds, undefined, 's');
}

async function* caption({ rounds }) {
  const scene = fromRoot('scenes/endless.yaml');
  const captioned = [scene, '--set', 'text.depth=zoom {view.zoom}'];
  const [bare, ours] = await quickest(rounds, [MAIN, [scene]], [MAIN, captioned]);
  yield growthRow(
    'time of endless.yaml with a caption that changes, against none',
    bare.seconds,
    ours.seconds,
    undefined,
    's',
  );
}

export const MOTION = { dive, sound, caption };
