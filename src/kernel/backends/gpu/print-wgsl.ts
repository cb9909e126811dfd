/** Prints a program that adds to sums as WGSL, since gpu.js has no atomics. */
import type { Program } from '../../language/program.js';
import type { DeviceKernel, Dispatch } from './device.js';
import { get, kernelOf, OUT_OF_RANGE, printBody, SAFE_FACTOR, set, type Dialect } from './print.js';

export const WORKGROUP_THREADS = 64;

const number = (value: number): string => `${value.toExponential()}f`;

/** A sum is two words, the low one first. Whichever addition wraps that one makes the carry. */
const PRELUDE = `
@group(0) @binding(0) var<storage, read> values: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(2) var<storage, read_write> results: array<vec2f>;
fn add(sum: u32, amount: f32) {
  if (amount == 0) { return; }
  let high = floor(amount * ${number(2 ** -32)});
  let low = u32(amount - high * ${number(2 ** 32)});
  let carried = u32(high) + u32(atomicAdd(&sums[2 * sum], low) > ~low);
  if (carried != 0) { atomicAdd(&sums[2 * sum + 1], carried); }
}`;

/**
 * The parameter `thread` gets each thread's number. `sums` has `planes` entries for each index, and
 * an offset chooses among them. A thread out of range adds no more. If it had added nothing, its
 * result is `OUT_OF_RANGE`, so that its work can be redone and count once.
 */
export function printWgsl(program: Program, planes: number): DeviceKernel {
  const { parameters, slots, body } = program;
  const passed = parameters.filter(({ name }) => name !== 'thread' && name !== 'sums');
  const thread = parameters.find(({ name }) => name === 'thread')!;
  const inRange = `peak <= ${number(SAFE_FACTOR)}`;
  const wgsl: Dialect = {
    number,
    math:
      (name) =>
      (...operands) =>
        `${name}(${operands.join(', ')})`,
    choose: (condition, then, otherwise) => `select(${otherwise}, ${then}, (${condition}))`,
    read: ({ array, index, offset }) => `values[u32(${get(array)} + ${get(index)}) + ${offset}]`,
    addTo: ({ index, offset }, amount) =>
      `if (${inRange}) { began = true; add(u32(${get(index)}) * ${planes} + ${offset}, ${amount}); }`,
  };
  const outcome = wgsl.choose(`began || ${inRange}`, number(0), number(OUT_OF_RANGE));
  const seal = `values[${passed.length}]`;
  const lines = [
    PRELUDE,
    `@compute @workgroup_size(${WORKGROUP_THREADS})`,
    'fn main(@builtin(global_invocation_id) thread: vec3u) {',
    'if (thread.x >= arrayLength(&results)) { return; }',
    'var peak = 0f;',
    'var began = false;',
    ...slots.map((slot) => `var ${get(slot)}: ${slot.type === 'mask' ? 'bool' : 'f32'};`),
    ...passed.map(({ slot }, n) => set(slot, `values[${n}]`)),
    set(thread.slot, 'f32(thread.x)'),
    ...printBody(wgsl, body),
    `results[thread.x] = vec2f(${outcome}, ${seal});`,
    '}',
  ];
  return kernelOf(lines, passed, program);
}

/** The one buffer that such a kernel reads: each parameter's value or address, then the arrays. */
export function packValues({ kernel, values }: Dispatch): Float32Array<ArrayBuffer> {
  const passed = kernel.parameters.map(({ name }) => values[name]!);
  const arrays = passed.filter((value) => typeof value !== 'number');
  let end = passed.length;
  const packed = new Float32Array(arrays.reduce((sum, { length }) => sum + length, end));
  passed.forEach((value, n) => {
    packed[n] = typeof value === 'number' ? value : end;
    if (typeof value === 'number') return;
    packed.set(value, end);
    end += value.length;
  });
  return packed;
}
