/** Runs ffmpeg, and feeds it frames. */
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { basename, resolve } from 'node:path';
import fluent from 'fluent-ffmpeg';

/** One run of ffmpeg. Each option and each value is its own string. */
export interface FfmpegJob {
  /** An input without a path is standard input. */
  readonly inputs: readonly { readonly path?: string; readonly options?: readonly string[] }[];
  readonly options: readonly string[];
  readonly output: string;
  /** ffmpeg's working directory, if it differs from ours. */
  readonly folder?: string;
}

export interface FfmpegProcess {
  /** Resolves once the bytes are in the pipe, so the caller may reuse them. */
  write(bytes: Uint8Array): Promise<void>;
  /** Ends the input, and waits for the file to be complete. */
  end(): Promise<void>;
  /** Rejects if ffmpeg fails, or exits before its input has ended. */
  readonly failure: Promise<never>;
  /** Resolves when ffmpeg has exited, for any reason. */
  readonly gone: Promise<void>;
  kill(): Promise<void>;
}

const LAST_LINES = 8;
/** Before version 6, ffmpeg exits with 0 when the disk fills during its last writes. */
const LATE_ERROR = /^Error (writing trailer|closing file)/m;

/**
 * Without these settings, glibc returns each frame's buffer to the system, and the next frame page-faults.
 */
const KEEP_FREED_MEMORY = {
  MALLOC_MMAP_THRESHOLD_: String(2 ** 25),
  MALLOC_TRIM_THRESHOLD_: String(2 ** 28),
};

function failed(cause: string, log: string | null): Error {
  const lines = (log ?? '').split(/[\r\n]+/).filter(Boolean);
  return new Error([cause, ...lines.slice(-LAST_LINES)].join('\n  '));
}

/**
 * fluent-ffmpeg keeps one ffmpeg path for the whole process, which concurrent renders would share. It also
 * runs ffmpeg twice more to list formats and encoders, which `rehearse` makes needless. Both are overridden.
 */
function commandFor(program: string, cwd: string | undefined): fluent.FfmpegCommand {
  type Callback = (error: null, ...results: unknown[]) => void;
  type Spawn = (args: string[], options: object, ...callbacks: unknown[]) => void;
  const path = basename(program) === program ? program : resolve(program);
  const command = fluent({ cwd }) as fluent.FfmpegCommand & { _spawnFfmpeg: Spawn };
  const spawn = command._spawnFfmpeg.bind(command);
  return Object.assign(command, {
    _spawnFfmpeg: (...[args, options, ...rest]: Parameters<Spawn>) =>
      spawn(args, { ...options, env: { ...KEEP_FREED_MEMORY, ...process.env } }, ...rest),
    _getFfmpegPath: (done: Callback) => done(null, path),
    _checkCapabilities: (done: Callback) => done(null),
    availableEncoders: (done: Callback) => done(null, {}),
  });
}

export async function startFfmpeg(program: string, job: FfmpegJob): Promise<FfmpegProcess> {
  const command = commandFor(program, job.folder);
  // "file:" keeps ffmpeg from reading a colon in a path as a protocol. Options are passed as two or more
  // arguments, since fluent-ffmpeg splits a lone string, or the items of an array, at spaces.
  for (const { path, options = [] } of job.inputs) {
    command.input(path === undefined ? 'pipe:0' : `file:${path}`);
    command.inputOptions('-loglevel', 'error', ...options);
  }
  command.output(`file:${job.output}`).outputOptions('-y', '-nostdin', '-nostats', ...job.options);

  let inputOpen = job.inputs.some(({ path }) => path === undefined);
  const exit = new Promise<void>((resolve, reject) => {
    command.on('error', (error, _, log) => reject(failed(error.message.split(/: |\n/)[0]!, log)));
    command.on('end', (_, log) => {
      if (inputOpen || LATE_ERROR.test(log ?? '')) reject(failed('ffmpeg stopped early', log));
      else resolve();
    });
  });
  const failure = exit.then(() => new Promise<never>(() => undefined));
  const gone = exit.catch(() => undefined);
  await Promise.race([failure, new Promise((resolve) => command.on('start', resolve).run())]);

  const child = (command as unknown as { ffmpegProc: ChildProcessWithoutNullStreams }).ffmpegProc;
  // A broken pipe only says that ffmpeg is gone. Its exit says why.
  child.stdin.on('error', () => undefined);

  return {
    failure,
    gone,
    async write(bytes) {
      const broken = await new Promise((resolve) => child.stdin.write(bytes, resolve));
      if (broken) await failure;
    },
    end() {
      inputOpen = false;
      child.stdin.end();
      return exit;
    },
    kill() {
      child.kill('SIGKILL');
      return gone;
    },
  };
}
