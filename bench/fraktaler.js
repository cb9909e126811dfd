// Runs Fraktaler 3 (https://fraktaler.mathr.co.uk) in batch mode, at its quickest settings.
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { execute, scratch } from './measure.js';

/** It takes the first type that has the range. Unaided, it takes slow floatexp past 1e308. */
const FASTEST_FIRST = ['float', 'double', 'long double', 'floatexp'];

/** A function that gives the arguments for a frame of a place. */
function fraktalerAt(program, n) {
  const options = ['--no-persistence', '--quiet', '--wisdom', join(scratch, `wisdom-${n}.toml`)];
  execute(program, [...options, '--generate-wisdom']);
  const wisdom = parse(readFileSync(options.at(-1), 'utf8'));
  for (const [type, { device: devices = [] }] of Object.entries(wisdom.type)) {
    const rank = FASTEST_FIRST.indexOf(type);
    // Platform -1 is the CPU, without OpenCL.
    for (const device of devices) {
      device.enabled = rank >= 0 && device.platform === -1;
      device.speed = 0.5 ** (rank + 2);
    }
  }
  writeFileSync(options.at(-1), stringify(wisdom));

  return ({ re, im, zoom, iterations, power = 2 }, { width, height }) => {
    const path = join(scratch, `frame-${n}.f3.toml`);
    const parameters = {
      location: { real: re, imag: im, zoom },
      // Lower limits than these leave pixels unfinished.
      bailout: {
        iterations,
        maximum_reference_iterations: iterations,
        maximum_perturb_iterations: iterations,
        maximum_bla_steps: iterations,
      },
      image: { width, height, subframes: 1 },
      // Version 3.1 renders nothing unless it is told what to save, and without a display only counts.
      render: { filename: 'frame', save_exr: true, exr_channels: ['N0', 'NF'] },
      formula: [{ power }],
    };
    writeFileSync(path, stringify(parameters));
    return [program, [...options, '--batch', path]];
  };
}

/** One for each path in FRAKTALER. */
export const fraktalers = () =>
  (process.env.FRAKTALER?.split(delimiter) ?? []).map((path, n) => fraktalerAt(resolve(path), n));
