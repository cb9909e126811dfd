/** Prints a program as the JavaScript that gpu.js translates to WGSL. */
import type { Program } from '../../language/program.js';
import type { DeviceKernel } from './device.js';
import { get, kernelOf, OUT_OF_RANGE, printBody, SAFE_FACTOR, set, type Dialect } from './print.js';
import { SEAL } from './seal.js';

const GPU_JS: Dialect = {
  number: String,
  math:
    (name) =>
    (...operands) =>
      `Math.${name}(${operands.join(', ')})`,
  choose: (condition, then, otherwise) => `(${condition} ? ${then} : ${otherwise})`,
  read: ({ array, index, offset }) => `${get(array)}[${get(index)} + ${offset}]`,
};

/** The parameter named `thread` is not passed: it gets each thread's number. */
export function printGpuJs(program: Program): DeviceKernel {
  const { parameters, slots, body, results } = program;
  const passed = parameters.filter(({ name }) => name !== 'thread');
  const thread = parameters.find(({ name }) => name === 'thread');
  const locals = slots.filter((slot) => !passed.some((parameter) => parameter.slot === slot));
  const [first, ...others] = results.map(get);
  const returned = [`peak > ${SAFE_FACTOR} ? ${OUT_OF_RANGE} : ${first!}`, ...others, SEAL].join(
    ', ',
  );
  const lines = [
    `function (${[...passed.map(({ slot }) => get(slot)), SEAL].join(', ')}) {`,
    // gpu.js infers a variable's type from its first value, and a fraction leaves no doubt.
    'let peak = 0.5;',
    ...locals.map((slot) => `let ${set(slot, slot.type === 'mask' ? 'false' : '0.5')}`),
    ...(thread ? [set(thread.slot, 'this.thread.x')] : []),
    ...printBody(GPU_JS, body),
    `return [${returned}];`,
    '}',
  ];
  return kernelOf(lines, passed, program);
}
