/** What the commands that render share: where they work, and how Ctrl-C stops them. */
import { UsageError } from '../messages/mistakes.js';
import { BACKEND_CHOICES, type BackendChoice } from '../runners/choice.js';
import { EXIT } from './options.js';

export interface WorkFlags {
  readonly backend?: string;
  readonly threads?: number;
}

/** `--farm`'s URL, or true where the option has none. */
export type FarmFlag = string | true;

export function backendNamed(name = 'auto'): BackendChoice {
  const choice = BACKEND_CHOICES.find((known) => known === name.toLowerCase());
  if (choice) return choice;
  throw new UsageError(`unknown --backend "${name}". Use one of ${BACKEND_CHOICES.join(', ')}.`);
}

export function farmUrl(flag: FarmFlag): string {
  const url = flag === true ? process.env.ORBITREEL_FARM : flag;
  if (url) return url;
  throw new UsageError('no farm is named. Write --farm redis://HOST, or set ORBITREEL_FARM.');
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under `npm start`, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MILLISECONDS = 1000;

/** Aborts on Ctrl-C, which lets a render clean up. A second Ctrl-C ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  for (const name of SIGNALS) {
    process.on(name, () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO_MILLISECONDS) process.exit(EXIT.interrupted);
      controller.abort();
    });
  }
  return controller.signal;
}

/** The exit code of `work`, or that of an interruption. */
export async function interruptible(
  work: (signal: AbortSignal) => Promise<number>,
): Promise<number> {
  const signal = interruption();
  try {
    return await work(signal);
  } catch (error) {
    // After an abort, any error is an interruption: Ctrl-C reaches ffmpeg too, which may fail before we stop.
    if (!signal.aborted) throw error;
    console.error('interrupted');
    return EXIT.interrupted;
  }
}
