import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { addressOf, connect } from '../../src/pipeline/farm/connection.js';
import { scratchFolder } from '../output/videos.js';
import { picturesOf, SCENES } from './pictures.js';
import {
  farmTest,
  freePort,
  launch,
  MAIN,
  startFarm,
  startServer,
  startWorker,
  until,
} from './redis.js';

function render(args: string[], env = {}) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 's.yaml'), 'size: 16x16');
  return launch(process.execPath, [MAIN, 's.yaml', '--backend', 'wasm', ...args], { cwd, env });
}

farmTest('TLS and a password work from the environment, and no password is printed', async () => {
  const [folder, port] = [scratchFolder(), await freePort()];
  const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], {
    stdio: 'ignore',
  });
  const settings = `--port 0 --tls-port ${port} --tls-auth-clients no --requirepass sesame/1`;
  await startServer([
    ...settings.split(' '),
    '--tls-key-file',
    key,
    '--tls-cert-file',
    certificate,
  ]);
  const urlWith = (password: string) => `rediss://:${password}@127.0.0.1:${port}/3`;
  const env = { NODE_EXTRA_CA_CERTS: certificate, ORBITREEL_FARM: urlWith('sesame%2F1') };

  const worker = await startWorker(env.ORBITREEL_FARM, { env });
  const [right, wrong] = [
    render(['--threads', '0', '--farm'], env),
    render(['--farm', urlWith('sesame2')], env),
  ];
  expect([await right.ended, await wrong.ended]).toEqual([0, 1]);
  expect(wrong.said).toMatch('Check the password');
  worker.child.kill('SIGINT');
  expect(await worker.ended).toBe(130);
  expect(worker.said + right.said + wrong.said).not.toMatch('sesame');
  await expect(connect(addressOf(env.ORBITREEL_FARM))).rejects.toThrow('NODE_EXTRA_CA_CERTS');
});

farmTest('a worker of another version refuses the jobs, and both sides say so', async () => {
  const { url, redis } = await startFarm();
  const [root, copy] = [join(MAIN, '../../..'), scratchFolder()];
  cpSync(join(root, 'dist'), join(copy, 'dist'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
  cpSync(join(root, 'package.json'), join(copy, 'package.json'));
  writeFileSync(join(copy, 'dist/bundle/digest.txt'), 'another-build');
  const worker = await startWorker(url, { main: join(copy, 'dist/cli/main.js') });
  const notes: string[] = [];
  await picturesOf(SCENES.clip, { farm: url, onNote: (note) => notes.push(note) });
  const [, theirs, ours] = /refuses the jobs: it is version (\S+), and this is (\S+)\./.exec(
    notes.join(),
  );
  expect(theirs).not.toBe(ours);
  await until(() => worker.said.includes(`refusing the jobs of a render: it is version ${ours}`));
  expect(await redis.info('commandstats')).not.toMatch('rpushx');
});

it('a Redis that refuses the connection, or never answers, is an error that names it', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  onTestFinished(() => void silent.close());
  await Promise.all(
    [await freePort(), silent.address().port].map(async (port) => {
      const run = render(['--farm', `redis://127.0.0.1:${port}`]);
      expect(await run.ended).toBe(1);
      expect(run.said).toMatch(
        new RegExp(`^cannot use Redis at 127.0.0.1:${port} .*redis-server.*\\n$`),
      );
    }),
  );
});

it('a mistaken URL is refused without being repeated', () => {
  for (const url of [
    'sesame',
    'http://:sesame@host',
    'redis://:ses/ame@host',
    'redis://:12#sesame@host',
    'redis://',
  ])
    expect(() => addressOf(url)).toThrow(/^cannot read the farm's URL(?!.*ses)/);
});

it('without --farm, nothing of Redis is loaded', async () => {
  const probe = `import { createRequire } from 'node:module';
    process.on('exit', () => console.log(Object.keys(createRequire(process.execPath).cache).join()));`;
  const run = render([], {
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(probe)}`,
  });
  expect(await run.ended).toBe(0);
  expect(run.said).toMatch('wabt');
  expect(run.said).not.toMatch(/ioredis|bullmq/);
});
