/** The options of every command that renders. */
import { UsageError } from '../messages/mistakes.js';
import { BACKEND_CHOICES, type BackendChoice } from '../pipeline/backends/choice.js';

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
