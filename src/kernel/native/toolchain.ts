import { spawnSync } from 'node:child_process';

/** Native kernels cannot be built or loaded here. */
export class NativeError extends Error {}

interface Toolchain {
  readonly command: string;
  readonly flags: readonly string[];
  /** The compiler's predefined macros, which name its version and each feature of this processor. */
  readonly macros: string;
}

/** No fused multiply-add, so that the bits are WebAssembly's. */
const FLAGS = [
  '-O2',
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fno-strict-aliasing',
  '-fPIC',
  '-w',
];
/** The second is how compilers for Arm say the first. */
const TUNINGS = ['-march=native', '-mcpu=native'];
const TIMEOUT_MILLISECONDS = 120_000;

function run(command: string, args: readonly string[], input: string): string {
  const options = {
    input,
    encoding: 'utf8',
    timeout: TIMEOUT_MILLISECONDS,
    windowsHide: true,
  } as const;
  const { status, error, stdout, stderr } = spawnSync(command, args, options);
  if (status === 0) return stdout;
  if (error && 'code' in error && error.code === 'ENOENT')
    throw new NativeError(`there is no C compiler "${command}"`);
  const cause =
    (stderr as string | null)?.split('\n').find((line) => /error/i.test(line)) ??
    error?.message ??
    `exit code ${String(status)}`;
  throw new NativeError(`${command} failed: ${cause.slice(0, 200)}`);
}

/** Without the developer tools, macOS's cc only opens a window that offers to install them. */
const isPlaceholder = (command: string): boolean =>
  command === 'cc' &&
  process.platform === 'darwin' &&
  Boolean(spawnSync('xcode-select', ['--print-path']).status);

/** The compiler that CC names, or else `cc`. */
export function findToolchain(): Toolchain {
  const command = process.env.CC?.trim() || 'cc';
  if (isPlaceholder(command)) throw new NativeError('there is no C compiler "cc"');
  let failure: unknown;
  for (const tuning of TUNINGS) {
    try {
      const flags = [...FLAGS, tuning];
      return { command, flags, macros: run(command, [...flags, '-dM', '-E', '-x', 'c', '-'], '') };
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

export function compileLibrary({ command, flags }: Toolchain, source: string, path: string): void {
  run(command, [...flags, '-shared', '-o', path, '-x', 'c', '-'], source);
}
