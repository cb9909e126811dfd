/** What a command prints while it works: warnings, notes and progress. */
import { counted, formatSeconds } from '../messages/wording.js';
import { loadScene } from '../node/load.js';
import type { Progress } from '../pipeline/render-scene.js';
import { now } from '../runtime/runtime.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';

/** A note tells of something that the user may not expect, and that is no mistake. A warning has its own label. */
function noteLine(message: string): string {
  return message.startsWith('warning: ') ? message : `note: ${message}`;
}

export function printNote(message: string): void {
  console.error(noteLine(message));
}

/** One of these notes applies to every render on most machines, so `--quiet` leaves them out. */
const ROUTINE = /^using the [CG]PU: (no GPU was found$|a trial took )/;

/** Whether a note is about the machine, and so would be the same for each scene of a command. */
function isAboutMachine(message: string): boolean {
  return message.startsWith('using ') && !message.includes('for frames that');
}

export function isWorthTelling(message: string, quiet: boolean): boolean {
  return !quiet || !ROUTINE.test(message);
}

export function loadAndWarn(path: string, overrides: Overrides): Scene {
  const scene = loadScene(path, overrides);
  for (const warning of scene.warnings) console.error(warning);
  return scene;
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
      workers !== undefined && counted(workers, 'worker'),
    ]
      .filter(Boolean)
      .join(', ');
  };
}

interface ProgressDisplay {
  update(progress: Progress): void;
  /** Prints a line without tearing the display. */
  print(line: string): void;
  stop(): void;
}

async function bar(name: string): Promise<ProgressDisplay> {
  const { default: cliProgress } = await import('cli-progress');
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
    print(line) {
      shown.stop();
      console.error(line);
    },
    stop: () => shown.stop(),
  };
}

const FIRST_LINE_SECONDS = 2;
const LONGEST_GAP_SECONDS = 60;

/** A function that prints a line now and then: the longer the work runs, the rarer. */
export function occasionalLines(name: string): (text: string) => void {
  let gap = FIRST_LINE_SECONDS;
  let due = now() + gap;
  return (text) => {
    if (now() < due) return;
    console.error(`${name}: ${text}`);
    gap = Math.min(gap * 1.5, LONGEST_GAP_SECONDS);
    due = now() + gap;
  };
}

/** Progress as occasional lines, for logs. */
function lines(name: string): ProgressDisplay {
  const describe = progressDescriber();
  const tell = occasionalLines(name);
  return { ...NO_PROGRESS, update: (progress) => tell(describe(progress, now())) };
}

const NO_PROGRESS: ProgressDisplay = {
  update: () => undefined,
  print: (line) => console.error(line),
  stop: () => undefined,
};

interface Listeners {
  readonly onProgress: (progress: Progress) => void;
  readonly onNote: (message: string) => void;
}

/**
 * Shows the progress and notes of `work` on standard error, for as long as it runs.
 * Calls that share `told` give each note about the machine once.
 */
export async function withProgress<T>(
  name: string,
  quiet: boolean,
  work: (listeners: Listeners) => Promise<T>,
  told = new Set<string>(),
): Promise<T> {
  const isTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const display = quiet ? NO_PROGRESS : isTerminal ? await bar(name) : lines(name);
  try {
    return await work({
      onProgress: (progress) => display.update(progress),
      onNote(message) {
        if (told.has(message) || !isWorthTelling(message, quiet)) return;
        if (isAboutMachine(message)) told.add(message);
        display.print(noteLine(message));
      },
    });
  } finally {
    display.stop();
  }
}
