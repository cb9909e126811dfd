import cliProgress from 'cli-progress';
import type { Progress } from '../pipeline/render-scene.js';

interface ProgressDisplay {
  update(progress: Progress): void;
  /** Prints a line without tearing the display. */
  note(message: string): void;
  stop(): void;
}

/** `45s`, `2m 05s` or `1h 02m`. */
export function formatSeconds(seconds: number): string {
  const whole = Math.round(seconds);
  const pair = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${pair(whole)}s`;
  return `${Math.floor(whole / 3600)}h ${pair(whole / 60)}m`;
}

/** A zoom slows as it deepens, so the rate is that of the last few seconds. */
const RATE_SECONDS = 10;

/** Turns reports, each with its time in seconds, into words. */
export function progressDescriber(): (progress: Progress, seconds: number) => string {
  const recent: { seconds: number; done: number }[] = [];
  return ({ done, total, detail, workers }, seconds) => {
    const latest = recent.at(-1);
    if (!latest || (done > latest.done && seconds - latest.seconds >= 0.25)) {
      recent.push({ seconds, done });
    }
    while (recent.length > 2 && seconds - recent[1]!.seconds > RATE_SECONDS) recent.shift();
    const rate = (done - recent[0]!.done) / (seconds - recent[0]!.seconds);
    const known = rate > 0 && Number.isFinite(rate);
    const pace = rate >= 1 ? `${rate.toFixed(1)} frames/s` : `${(1 / rate).toFixed(1)} s/frame`;
    return [
      `${Math.floor((100 * done) / total)}%`,
      total > 1 && `${Math.floor(done)}/${total} frames`,
      total > 1 && known && pace,
      known && done < total && `${formatSeconds((total - done) / rate)} left`,
      detail,
      workers !== undefined && `${workers} ${workers === 1 ? 'worker' : 'workers'}`,
    ]
      .filter(Boolean)
      .join(', ');
  };
}

const now = (): number => performance.now() / 1000;

function bar(name: string): ProgressDisplay {
  const describe = progressDescriber();
  const shown = new cliProgress.SingleBar({
    format: (options, { progress }, { text }: { text: string }) =>
      `${name} ${cliProgress.Format.BarFormat(progress, options)} ${text}`,
    barsize: 20,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    // Leaves the terminal's modes alone, so that even a killed render cannot spoil them.
    linewrap: true,
  });
  return {
    update(progress) {
      const payload = { text: describe(progress, now()) };
      if (shown.isActive) shown.update(progress.done, payload);
      else shown.start(progress.total, progress.done, payload);
    },
    note(message) {
      shown.stop();
      console.error(message);
    },
    stop: () => shown.stop(),
  };
}

const FIRST_LINE_SECONDS = 2;
const LONGEST_GAP_SECONDS = 60;

/** For logs: the longer a render runs, the rarer its lines. */
function lines(name: string): ProgressDisplay {
  const describe = progressDescriber();
  let gap = FIRST_LINE_SECONDS;
  let due = now() + gap;
  return {
    ...SILENT,
    update(progress) {
      const text = describe(progress, now());
      if (now() < due) return;
      console.error(`${name}: ${text}`);
      gap = Math.min(gap * 1.5, LONGEST_GAP_SECONDS);
      due = now() + gap;
    },
  };
}

const SILENT: ProgressDisplay = {
  update: () => undefined,
  note: (message) => console.error(message),
  stop: () => undefined,
};

export function showProgress(name: string, quiet: boolean): ProgressDisplay {
  if (quiet) return SILENT;
  return process.stderr.isTTY && process.env.TERM !== 'dumb' ? bar(name) : lines(name);
}
