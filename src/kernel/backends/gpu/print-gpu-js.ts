/**
 * Prints a program as JavaScript for gpu.js, if gpu.js can express it. Such a kernel has no atomics, no bit
 * operations and no scattered writes: each thread returns a few floats, which a WGSL kernel then stores.
 */
import type { Parameter, Program, Slot } from '../../language/program.js';
import { COMMON_VALUES, type DeviceKernel } from './device.js';
import { printWgsl } from './print-wgsl.js';
import {
  allIn,
  canPrint,
  get,
  isAtomic,
  isStore,
  printBody,
  pruned,
  repeatedIn,
  rootsOf,
  set,
  targetsIn,
  type ShaderDialect,
  type Store,
} from './statements.js';

/** gpu.js gives four numbers for each thread, and one is the fence. */
const MOST_STORES = 3;
/** gpu.js keeps integers in floats, so no array and no dispatch may be longer than this. */
export const GPU_JS_REACH = 2 ** 24;

/** An address is too large for a float. So its slot holds a byte offset from an integer parameter, its root. */
function dialectOf(roots: Map<Slot, Parameter>, stores: readonly Store[]): ShaderDialect {
  return {
    number: String,
    math:
      (name) =>
      (...operands) =>
        `Math.${name}(${operands.join(', ')})`,
    choose: (condition, then, otherwise) => `(${condition} ? ${then} : ${otherwise})`,
    own: {
      spread: (a) => a,
      toInt: (a) => a,
      // A GPU's quotient may be a little off, so the remainder corrects it.
      divide: (a, b) =>
        `Math.floor(${a} / ${b}) + Math.floor((${a} - Math.floor(${a} / ${b}) * ${b} + 0.5) / ${b})`,
    },
    read(target, { array, index, offset }) {
      const elements = `(${get(array)} * 0.25 + ${get(index)} + ${offset}) | 0`;
      return set(target, `memory[(given${roots.get(array)!.slot.id} >> 2) + (${elements})]`);
    },
    write: (store) => `result${stores.indexOf(store)} = ${get(store.value)};`,
  };
}

export function printGpuJs(program: Program): DeviceKernel | undefined {
  const { parameters } = program;
  const body = pruned(program.body);
  const stores = allIn(body).filter(isStore);
  const roots = rootsOf(program, body);
  const dialect = dialectOf(roots, stores);
  const isMap = stores.length <= MOST_STORES && !repeatedIn(body).some(isStore);
  if (!isMap || allIn(body).some(isAtomic) || !canPrint(dialect, body)) return undefined;

  const results = stores.map((_, n) => `result${n}`);
  const given = parameters.map(({ slot }) => `given${slot.id}`);
  const lines = [
    `function (memory, ${[...COMMON_VALUES, ...given].join(', ')}) {`,
    // gpu.js infers a variable's type from its first value, and a fraction leaves no doubt.
    ...results.map((result) => `let ${result} = 0.5;`),
    ...[...parameters.map(({ slot }) => slot), ...targetsIn(body)].map(
      (slot) => `let ${set(slot, slot.type === 'mask' ? 'false' : '0.5')}`,
    ),
    ...parameters.map(({ name, slot }, n) =>
      set(slot, roots.has(slot) ? '0' : given[n]! + (name === 'thread' ? ' + this.thread.x' : '')),
    ),
    ...printBody(dialect, body),
    `return [${results.join(', ')}, fence];`,
    '}',
  ];
  const slots = parameters.map(({ slot }) => (slot.type === 'int' ? 'Integer' : 'Float'));
  return {
    language: 'gpu.js',
    source: lines.join('\n'),
    types: ['Integer', 'Float', 'Float', ...slots],
    placing: printWgsl(program, stores),
  };
}
