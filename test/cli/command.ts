import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../output/videos.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** A folder with these files, in which to run the built command. */
export function workspace(files: Record<string, string> = {}) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);

  function start(line: string) {
    const child = spawn(process.execPath, [MAIN, ...line.split(' ')], { cwd: folder });
    onTestFinished(() => void child.kill('SIGKILL'));
    const result = Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]).then(
      ([[code], stdout, stderr]) => ({ code, stdout, stderr }),
    );
    return { child, result };
  }

  return { folder, start, run: (line: string) => start(line).result };
}
