import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, vi } from 'vitest';
import { findToolchain } from '../../src/kernel/backends/native/toolchain.js';
import { probeNative } from '../../src/pipeline/backends/probe.js';
import { scratchFolder } from '../output/videos.js';
import { nativeTest } from './compilers.js';

const REAL = `PATH='${process.env.PATH}' exec ${process.env.CC ?? 'cc'}`;
const WORKS = `${REAL} "$@"`;
const CANNOT_LINK = `case "$*" in *-shared*) echo 'error: no libcmt.lib' >&2; exit 1;; esac\n${WORKS}`;
/** As Clang for the MSVC target: it refuses -fPIC, and exports only what is marked. */
const MSVC = `case "$*" in *-fPIC*) echo "error: unsupported option '-fPIC'" >&2; exit 1;; esac
${REAL} -fPIC -fvisibility=hidden -D_WIN32 -D_MSC_VER=1933 \\
  '-D__declspec(x)=__attribute__((visibility("default")))' "$@"`;

/** Leaves only these scripts on the PATH. */
function install(scripts: Record<string, string>): void {
  const folder = scratchFolder();
  for (const [name, script] of Object.entries(scripts))
    writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', folder).stubEnv('CC', '').stubEnv('XDG_CACHE_HOME', folder);
}

describe.runIf(process.platform === 'linux')('with mock compilers', () => {
  afterEach(() => void vi.unstubAllEnvs());

  nativeTest('Clang for the MSVC target builds a kernel that runs', async () => {
    install({ clang: MSVC });
    expect(await probeNative()).toMatchObject({
      works: true,
      detail: expect.stringContaining('built by clang'),
    });
  });

  nativeTest.each([
    ['cc', { cc: WORKS, clang: WORKS, gcc: WORKS }],
    ['clang', { clang: WORKS, gcc: WORKS }],
    ['gcc', { gcc: WORKS }],
    ['gcc', { cc: 'exit 1', clang: CANNOT_LINK, gcc: WORKS }],
  ])('%s is the first that works (%#)', (command, scripts) => {
    install(scripts);
    expect(findToolchain().command).toBe(command);
  });

  nativeTest('with none, the message names all three; and CC has no stand-in', () => {
    install({});
    expect(findToolchain).toThrow(/cc, clang, gcc/);
    install({ gcc: WORKS });
    vi.stubEnv('CC', 'tcc');
    expect(findToolchain).toThrow(/no C compiler "tcc"/);
  });
});
