import type { Input } from '../keys/files.js';
import { UsageError } from '../messages/mistakes.js';
import { fileIdentity } from './paths.js';

/** The files that a command reads, which nothing that it writes may replace or move. */
export class Inputs {
  private readonly byIdentity = new Map<string | undefined, Input>();

  constructor(inputs: readonly Input[]) {
    for (const input of inputs) this.byIdentity.set(fileIdentity(input.path), input);
    this.byIdentity.delete(undefined);
  }

  has(path: string): boolean {
    return this.byIdentity.has(fileIdentity(path));
  }

  refuse(outputs: readonly string[], cure: string): void {
    for (const output of outputs) {
      const input = this.byIdentity.get(fileIdentity(output));
      if (!input) continue;
      throw new UsageError(
        `cannot write ${output}: it is the ${input.kind} file ${input.path}, which is an input. ${cure}`,
      );
    }
  }
}
