/** How a command ends: its exit codes, and Ctrl-C. */

export const EXIT = { done: 0, failed: 1, mistake: 2, interrupted: 130 } as const;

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
