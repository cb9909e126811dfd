// A machine that has only Node: an empty folder, and a PATH without ffmpeg, cc, python or git.
import { execFile, spawn } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';

/** npm runs install scripts with sh, and the one for the packaged ffmpeg calls chmod. */
const BASICS = ['npm', 'sh', 'chmod'];
const TIMEOUT_MILLISECONDS = 600_000;

/** Variables that name tools, or that `npm run` sets for this project's own folder. */
const LEFT_OUT = /^(CC|FFMPEG_\w+|NODE_PATH|npm_(?!config_)\w+|npm_config_\w*prefix)$/;

function locate(program) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
  if (!path) throw new Error(`this check needs ${program} on the PATH`);
  return path;
}

/** `tools` are the programs that it has besides. */
export function bareMachine(home, tools) {
  const [bin, folder] = [join(home, 'bin'), join(home, 'my fractals')];
  for (const path of [bin, folder]) mkdirSync(path, { recursive: true });
  symlinkSync(process.execPath, join(bin, 'node'));
  for (const name of [...BASICS, ...tools]) symlinkSync(locate(name), join(bin, name));

  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !LEFT_OUT.test(name))),
    // A global install with `home` as its prefix lands in the first.
    PATH: [bin, join(folder, 'node_modules', '.bin')].join(delimiter),
    XDG_CACHE_HOME: join(home, 'cache'),
  };
  const options = { cwd: folder, env, timeout: TIMEOUT_MILLISECONDS };
  return {
    folder,
    /** Gives the standard output, and rejects unless the exit code is 0. */
    run: async (program, ...args) => (await promisify(execFile)(program, args, options)).stdout,
    start: (program, ...args) => spawn(program, args, options),
  };
}
