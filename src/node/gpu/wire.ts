/** Packs commands into 32-bit words for the GPU's process, since sending as many objects is far slower. */
import type { Command } from '../../kernel/backends/gpu/device.js';

const KINDS = ['write', 'read', 'dispatch'] as const;
const WORDS = 4;

export function packCommands(commands: readonly Command[]): Uint32Array {
  const words = new Uint32Array(WORDS * commands.length);
  commands.forEach((command, n) => {
    const isDispatch = command.kind === 'dispatch';
    words[WORDS * n] = KINDS.indexOf(command.kind);
    words[WORDS * n + 1] = command.kind === 'read' ? 0 : command.at;
    words[WORDS * n + 2] = isDispatch ? command.kernel : command.address;
    words[WORDS * n + 3] = isDispatch ? command.threads : command.bytes;
  });
  return words;
}

export function unpackCommands(words: Uint32Array): Command[] {
  return Array.from({ length: words.length / WORDS }, (_, n) => {
    const [kind, at] = [KINDS[words[WORDS * n]!]!, words[WORDS * n + 1]!];
    const [target, size] = [words[WORDS * n + 2]!, words[WORDS * n + 3]!];
    return kind === 'dispatch'
      ? { kind, at, kernel: target, threads: size }
      : { kind, at, address: target, bytes: size };
  });
}
