// Preloaded into a render on Linux: writes the CPU time of each job, and of the encoder, as it exits.
// It is also the file that the threads run, in place of their own.
const childProcess = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { serialize } = require('node:v8');
const { isMainThread } = require('node:worker_threads');

/** A thread's CPU seconds. A process's id stands for its first thread. */
const secondsOf = (thread) => parseInt(readFileSync(`/proc/${thread}/schedstat`, 'utf8')) / 1e9;

/** A function that gives this thread's CPU seconds since its last call. */
function lapTimer() {
  let last = 0;
  return () => -last + (last = secondsOf('thread-self'));
}

function encodersSeconds() {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1).split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

function timedWork() {
  const { valueSymbol } = require('piscina');
  const work = require('../dist/pipeline/threads/thread-entry.cjs');
  const lap = lapTimer();
  let threadStart = lap();
  return async (task) => {
    const moved = await work(task);
    moved[valueSymbol].cost = { seconds: lap(), threadStart };
    threadStart = 0;
    return moved;
  };
}

/** These say only where a job's data lie. */
const PLACES = new Set(['heap', 'into', 'texels', 'cells', 'keeping', 'reference']);

/** A job without its data. */
function described(value, key) {
  if (ArrayBuffer.isView(value)) return key === 'points' ? value : undefined;
  if (typeof value !== 'object' || !value) return value;
  if (Array.isArray(value)) return value.map((item) => described(item));
  const kept = Object.entries(value).filter(([name]) => !PLACES.has(name));
  return Object.fromEntries(kept.map(([name, part]) => [name, described(part, name)]));
}

function record(file) {
  const [jobs, segments, lap] = [[], [], lapTimer()];
  const marks = {};

  const { Piscina } = require('piscina');
  const { run } = Piscina.prototype;
  Piscina.prototype.run = async function (task, options) {
    if (!task.job) return run.call(this, task, options);
    marks.start ??= { at: process.uptime(), main: lap(), encoders: encodersSeconds() };
    const entry = { job: task.job, main: lap() };
    jobs.push(entry);
    const outcome = await run.call(this, task, { ...options, filename: __filename });
    marks.end = { at: process.uptime() };
    Object.assign(entry, outcome.cost);
    return outcome;
  };

  const { spawn } = childProcess;
  childProcess.spawn = (program, args, options) => {
    const child = spawn(program, args, options);
    if (!marks.start || !args.includes('pipe:0')) return child;
    const [segment, { stdin, pid }] = [{}, child];
    const [write, end] = [stdin.write.bind(stdin), stdin.end.bind(stdin)];
    stdin.write = (bytes, done) =>
      write(bytes, (error) => ((segment.launch ??= secondsOf(pid)), done(error)));
    stdin.end = () => ((segment.reading = secondsOf(pid) - segment.launch), end());
    child.on('exit', () => (marks.end = { at: process.uptime(), encoders: encodersSeconds() }));
    segments.push(segment);
    return child;
  };

  process.on('exit', () => {
    const { start, end } = marks;
    const { user, system } = process.cpuUsage();
    const recording = {
      seconds: process.uptime(),
      before: start.at,
      after: process.uptime() - end.at,
      allThreads: (user + system) / 1e6,
      mainThread: secondsOf('thread-self'),
      encoding: (end.encoders ?? start.encoders) - start.encoders,
      segments,
    };
    writeFileSync(file, serialize({ ...recording, jobs: described(jobs) }));
  });
}

// A thread preloads this file too, before Piscina has given it its data.
let work;
if (!isMainThread) module.exports = (task) => (work ??= timedWork())(task);
else if (process.env.COSTS_FILE) record(process.env.COSTS_FILE);
else module.exports = { described };
