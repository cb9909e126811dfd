import type { Progress } from '../pipeline/render-scene.js';
import { isAboutMachine, isWorthTelling, noteLine } from './notes.js';
import { progressDescriber } from './progress-text.js';

interface ProgressDisplay {
  update(progress: Progress): void;
  /** Prints a line without tearing the display. */
  print(line: string): void;
  stop(): void;
}

const now = (): number => performance.now() / 1000;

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

/** For logs. */
function lines(name: string): ProgressDisplay {
  const [describe, tell] = [progressDescriber(), occasionalLines(name)];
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
