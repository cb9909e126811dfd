/** Finds a C compiler, and loads the libraries that it builds. */
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, hostname, tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { memoFolder, withLibrary } from './cache.js';
import { linking } from './stop.js';

/** Native kernels cannot be built or loaded here. */
export class NativeError extends Error {}

export interface Toolchain {
  readonly command: string;
  readonly flags: readonly string[];
  /** The compiler's predefined macros, which name its version and each feature of this processor. */
  readonly macros: string;
}

/** No fused multiply-add, so that results have the same bits as in WebAssembly. */
const FLAGS = ['-O2', '-ffp-contract=off', '-fno-math-errno', '-fno-strict-aliasing', '-w'];
/** Compilers for Arm spell `-march=native` as `-mcpu=native`. */
const TUNINGS = ['-march=native', '-mcpu=native'];
/** Tried in turn where CC is not set. Windows has no `cc`. */
const USUAL_COMMANDS = ['cc', 'clang', 'gcc'];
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

/** On macOS without the developer tools, the usual commands only open a window that offers to install them. */
const isPlaceholder = (command: string): boolean =>
  USUAL_COMMANDS.includes(command) &&
  process.platform === 'darwin' &&
  Boolean(spawnSync('xcode-select', ['--print-path']).status);

function ask(command: string): Toolchain {
  if (isPlaceholder(command)) throw new NativeError(`there is no C compiler "${command}"`);
  let failure: unknown;
  for (const tuning of TUNINGS) {
    try {
      const flags = [...FLAGS, tuning];
      const macros = run(command, [...flags, '-dM', '-E', '-x', 'c', '-'], '');
      // Windows relocates any code, and Clang for the MSVC target refuses the flag.
      if (!macros.includes('#define _WIN32 ')) flags.push('-fPIC');
      return { command, flags, macros };
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

/** Each file that `command` could mean, with the inode, size and time that show when it is replaced. */
function filesOf(command: string): unknown[] {
  const folders = basename(command) === command ? (process.env.PATH ?? '').split(delimiter) : [''];
  const name = process.platform === 'win32' ? command.replace(/(\.exe)?$/i, '.exe') : command;
  return folders.flatMap((folder) => {
    const path = join(folder, name);
    const file = existsSync(path) && statSync(path);
    return file ? [path, file.ino, file.size, file.mtimeMs] : [];
  });
}

/** Enough of /proc/cpuinfo for its first core. The whole file is slow to read on a machine with many cores. */
const CPU_INFO_BYTES = 4096;

/** A home folder may be shared by machines, and a virtual machine may move to another processor. */
function processorIdentity(): unknown {
  if (process.platform !== 'linux' || !existsSync('/proc/cpuinfo'))
    return [hostname(), cpus()[0]?.model];
  const [file, bytes] = [openSync('/proc/cpuinfo', 'r'), Buffer.alloc(CPU_INFO_BYTES)];
  const text = bytes.toString('latin1', 0, readSync(file, bytes));
  closeSync(file);
  return text.match(/^(model|cpu family|flags|features|cpu part|isa)\b.*/gim) ?? hostname();
}

/**
 * Builds a trial library. Without Visual Studio's libraries, Clang for the MSVC target runs but cannot link.
 */
function tried(toolchain: Toolchain): Toolchain {
  const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
  try {
    compileLibrary(toolchain, 'int run(void) { return 0; }\n', join(folder, 'trial.dll'));
    return toolchain;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function firstThatBuilds(): Toolchain {
  const present = USUAL_COMMANDS.filter((command) => filesOf(command).length > 0);
  let failure: unknown;
  for (const command of present) {
    try {
      return command === present.at(-1) ? ask(command) : tried(ask(command));
    } catch (error) {
      failure ??= error;
    }
  }
  if (failure instanceof Error) throw new NativeError(failure.message);
  throw new NativeError(`there is no C compiler on the PATH (${USUAL_COMMANDS.join(', ')})`);
}

/** The compiler that CC names, or else a usual one. The result is cached for each processor. */
export function findToolchain(): Toolchain {
  const named = process.env.CC?.trim();
  const commands = named ? [named] : USUAL_COMMANDS;
  const key = JSON.stringify([commands, process.arch, processorIdentity()]);
  const from = JSON.stringify([commands.map(filesOf), FLAGS, TUNINGS]);
  const memo = memoFolder('toolchains')(key, from);
  if (memo.data) return JSON.parse(memo.data.toString()) as Toolchain;
  const toolchain = named ? ask(named) : firstThatBuilds();
  memo.write(Buffer.from(JSON.stringify(toolchain)));
  return toolchain;
}

function compileLibrary({ command, flags }: Toolchain, source: string, path: string): void {
  run(command, [...flags, '-shared', '-o', path, '-x', 'c', '-'], source);
}

export type Koffi = typeof import('koffi');
type CFunction = (...values: unknown[]) => number;

export const loadKoffi = (): Koffi =>
  linking(() => createRequire(import.meta.url)('koffi') as Koffi);

export const functionIn = (koffi: Koffi, library: string, declaration: string): CFunction =>
  linking(() => koffi.load(library).func(declaration) as CFunction);

/** Loads the function that `declaration` names from C source, which is compiled unless it is cached. */
export function loadC(
  koffi: Koffi,
  source: string,
  declaration: string,
  toolchain = findToolchain(),
): CFunction {
  return withLibrary(
    JSON.stringify([toolchain, source]),
    (path) => compileLibrary(toolchain, source, path),
    (path) => functionIn(koffi, path, declaration),
  );
}
