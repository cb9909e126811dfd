import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { findFfmpeg } from '../../src/node/ffmpeg.js';
import { openSink } from '../../src/output/open.js';
import { BUNDLED, decode, flatFrame, planOf, scratchFolder, writeClip } from './videos.js';

afterEach(() => vi.unstubAllEnvs());

describe('finding ffmpeg', () => {
  it('tries the next source when one does not run, and says so', async () => {
    vi.stubEnv('FFMPEG_PATH', join(scratchFolder(), 'missing'));
    vi.stubEnv('PATH', scratchFolder());
    const { note, notes } = planOf();
    expect((await findFfmpeg(undefined, note)).source).toMatch(/ffmpeg-static|ffmpeg-installer/);
    expect(notes.join()).toContain('FFMPEG_PATH');
  });

  it('prefers FFMPEG_PATH', async () => {
    vi.stubEnv('FFMPEG_PATH', BUNDLED);
    expect(await findFfmpeg(undefined, planOf().note)).toMatchObject({ source: 'FFMPEG_PATH' });
  });

  describe.skipIf(process.platform === 'win32')('that lacks an encoder', () => {
    function lacking(encoder: string): string {
      const path = join(scratchFolder(), 'ffmpeg');
      const refusal = `case "$*" in *${encoder}*) echo "no ${encoder} here" >&2; exit 1;; esac`;
      writeFileSync(path, `#!/bin/sh\n${refusal}\nexec "${BUNDLED}" "$@"\n`, { mode: 0o755 });
      return path;
    }

    it.each([
      ['a.webm', 'libvpx-vp9'],
      ['a.gif', 'ffv1'],
    ])('writes %s with the next one', async (name, encoder) => {
      vi.stubEnv('FFMPEG_PATH', lacking(encoder));
      const plan = planOf();
      const [path] = await writeClip(join(scratchFolder(), name), plan);
      expect(decode(path).frames).toHaveLength(plan.frames);
      expect(plan.notes).toEqual([expect.stringContaining('from FFMPEG_PATH cannot')]);
    });

    it('tries no other in place of a chosen one', async () => {
      const plan = planOf({ ffmpeg: lacking('libx264') });
      await expect(openSink(join(scratchFolder(), 'a.mp4'), plan)).rejects.toThrow('no libx264');
    });

    it('gives the words of each, if none can', async () => {
      vi.stubEnv('FFMPEG_PATH', lacking('abacus'));
      const plan = planOf({ settings: { codec: 'abacus' } });
      const opening = openSink(join(scratchFolder(), 'a.mp4'), plan);
      await expect(opening).rejects.toThrow(/no abacus here[^]*FFMPEG_PATH[^]*Unknown encoder/);
    });
  });

  it('refuses a chosen program that is not ffmpeg', async () => {
    const opening = openSink(join(scratchFolder(), 'a.mp4'), planOf({ ffmpeg: process.execPath }));
    await expect(opening).rejects.toThrow(/not an ffmpeg that runs/);
  });
});

describe.skipIf(process.platform === 'win32').each(['a.mp4', 'a.gif'])('writing %s', (name) => {
  /** Opens a sink over an earlier file, with an ffmpeg that tells its process id. */
  async function start(prelude = '') {
    const [folder, tools] = [scratchFolder(), scratchFolder()];
    const ffmpeg = join(tools, 'ffmpeg');
    const script = `#!/bin/sh\necho $$ > "$0.pid"\n${prelude}\nexec "${BUNDLED}" "$@"\n`;
    writeFileSync(ffmpeg, script, { mode: 0o755 });
    const path = join(folder, name);
    writeFileSync(path, 'earlier');
    const plan = planOf({ ffmpeg, size: { width: 640, height: 480 } });
    const sink = await openSink(path, plan);
    // The frame is larger than a pipe holds, so ffmpeg is reading by the time it is taken.
    await sink.write(flatFrame(plan, 0), 0);
    const pid = Number(readFileSync(`${ffmpeg}.pid`, 'utf8'));
    async function expectCleanAbort(): Promise<void> {
      await sink.abort();
      expect(readdirSync(folder)).toEqual([name]);
      expect(readFileSync(path, 'utf8')).toBe('earlier');
      expect(() => process.kill(pid, 0)).toThrow('ESRCH');
    }
    return { sink, plan, pid, path, expectCleanAbort };
  }

  it('waits for a stalled encoder', async () => {
    const { sink, plan, pid, path } = await start();
    process.kill(pid, 'SIGSTOP');
    const writing = sink.write(flatFrame(plan, 1), 1).then(() => 'taken');
    const outcome = await Promise.race([writing, sleep(100, 'waiting')]);
    process.kill(pid, 'SIGCONT');
    await writing;
    await sink.finish();
    expect(outcome).toBe('waiting');
    expect(decode(path).frames).toHaveLength(2);
  });

  it('leaves no child and no broken file when aborted', async () => {
    await (await start()).expectCleanAbort();
  });

  it("reports ffmpeg's death between writes, and at the next", async () => {
    const { sink, plan, pid, expectCleanAbort } = await start();
    process.kill(pid, 'SIGKILL');
    await expect(sink.failure).rejects.toThrow('ffmpeg was killed with signal SIGKILL');
    await expect(sink.write(flatFrame(plan, 1), 1)).rejects.toThrow('SIGKILL');
    await expectCleanAbort();
  });

  it("reports a full disk in ffmpeg's own words", async () => {
    const { sink, expectCleanAbort } = await start("trap '' XFSZ; ulimit -f 100");
    const fill = async (): Promise<void> => {
      for (let i = 1; i < 4; i++) await sink.write({ rgb8: randomBytes(640 * 480 * 3) }, i);
      await sink.finish();
    };
    await expect(fill()).rejects.toThrow(/File too large/);
    await expectCleanAbort();
  });
});
