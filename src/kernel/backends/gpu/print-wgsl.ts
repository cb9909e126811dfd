/** Prints a program as WGSL. Its memory is one array of words. */
import { type Place, type Print, type Program, type Slot } from '../../language/program.js';
import { COMMON_VALUES, FAULT_ADDRESS, MAX_VALUES, WORD_BYTES } from './device.js';
import {
  allIn,
  get,
  infix,
  isAtomic,
  printBody,
  pruned,
  set,
  targetsIn,
  type ShaderDialect,
  type Store,
} from './statements.js';

export const WORKGROUP_THREADS = 64;

const TYPES = { vec: 'f32', mask: 'bool', int: 'i32' };

const PLAIN_MEMORY = `
@group(0) @binding(1) var<storage, read_write> memory: array<u32>;
fn load(address: i32) -> u32 { return memory[u32(address) >> 2]; }
fn store(address: i32, word: u32) { memory[u32(address) >> 2] = word; }`;

/**
 * On Direct3D an atomic load is a read-modify-write. So only the range that a kernel adds to is atomic, and the
 * memory below and above it is bound apart. In a 64-bit sum, the addition that wraps the low word also adds the
 * carry.
 */
const SPLIT_MEMORY = `
@group(0) @binding(1) var<storage, read_write> below: array<u32>;
@group(0) @binding(3) var<storage, read_write> atomics: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> above: array<u32>;
fn atomicAt(address: i32) -> u32 { return (u32(address) >> 2) - arrayLength(&below); }
fn load(address: i32) -> u32 {
  if ((u32(address) >> 2) < arrayLength(&below)) { return below[u32(address) >> 2]; }
  let at = atomicAt(address);
  if (at < arrayLength(&atomics)) { return atomicLoad(&atomics[at]); }
  return above[at - arrayLength(&atomics)];
}
fn store(address: i32, word: u32) {
  let at = atomicAt(address);
  if ((u32(address) >> 2) < arrayLength(&below)) { below[u32(address) >> 2] = word; }
  else if (at < arrayLength(&atomics)) { atomicStore(&atomics[at], word); }
  else { above[at - arrayLength(&atomics)] = word; }
}
fn increment(address: i32) -> i32 { return i32(atomicAdd(&atomics[atomicAt(address)], 1)); }
fn accumulate(address: i32, amount: f32) -> i32 {
  if (amount == 0) { return 0; }
  let high = floor(amount * 0x1p-32f);
  let low = u32(amount - high * 0x1p32f);
  let carried = u32(high) + u32(atomicAdd(&atomics[atomicAt(address)], low) > ~low);
  if (carried != 0) { atomicAdd(&atomics[atomicAt(address) + 1], carried); }
  return 0;
}`;

const call =
  (name: string): Print =>
  (...operands) =>
    `${name}(${operands.join(', ')})`;

const addressOf = ({ array, index, offset }: Place): string =>
  `${get(array)} + (i32(${get(index)}) + ${offset}) * ${WORD_BYTES}`;

/** `placed` stores take their values from `results`. */
function dialectOf(placed: readonly Store[]): ShaderDialect {
  // A GPU may flush subnormals or alter NaNs, so these slots also keep their bits in an integer.
  const exact = new Set<Slot>();
  const bitsOf = (slot: Slot): string =>
    exact.has(slot) ? `b${slot.id}` : `bitcast<u32>(${get(slot)})`;
  function setBits(slot: Slot, bits: string): string {
    exact.add(slot);
    return `let b${slot.id} = ${bits}; ${set(slot, `bitcast<f32>(b${slot.id})`)}`;
  }
  return {
    number: (value, type) => (type === 'int' ? `${value}i` : `${value.toExponential()}f`),
    math: call,
    choose: (condition, then, otherwise) => `select(${otherwise}, ${then}, (${condition}))`,
    own: {
      spread: call('f32'),
      toInt: call('i32'),
      divide: infix('/'),
      xor: infix('^'),
      halve: (a) => `${a} >> 1`,
      increment: call('increment'),
      accumulate: call('accumulate'),
    },
    read: (target, place) => setBits(target, `load(${addressOf(place)})`),
    write(store) {
      const { place, value } = store;
      const result = placed.indexOf(store);
      const bits = result < 0 ? bitsOf(value) : `results[first + ${result}]`;
      return `store(${addressOf(place)}, ${bits});`;
    },
    special(statement) {
      if (!('operands' in statement)) return undefined;
      const { target } = statement;
      const [a, b, c] = statement.operands as [Slot, Slot, Slot];
      switch (statement.kind === 'call' ? statement.name : statement.operation) {
        case 'bitAnd':
          return setBits(target, `${bitsOf(a)} & ${bitsOf(b)}`);
        case 'bitOr':
          return setBits(target, `${bitsOf(a)} | ${bitsOf(b)}`);
        case 'toExponent':
          return setBits(target, `${bitsOf(a)} << 23`);
        case 'fromExponent':
          return setBits(target, `${bitsOf(a)} >> 23`);
        case 'toBits':
          return setBits(target, `u32(round(${get(a)})) << u32(${get(b)})`);
        case 'fromBits':
          return set(target, `f32((${bitsOf(a)} >> u32(${get(b)})) & u32(${get(c)}))`);
        case 'word':
          return set(target, `i32(${bitsOf(a)})`);
        default:
          return undefined;
      }
    },
  };
}

/** With `placed` stores, the kernel only stores gpu.js's results for them, and checks gpu.js's fence. */
export function printWgsl(program: Program, placed: readonly Store[] = []): string {
  const { parameters } = program;
  const body = pruned(program.body, placed);
  const word = (n: number): string => `values[${n >> 2}][${n & 3}]`;
  const [threads, fence, infinity] = COMMON_VALUES.map((_, n) => word(n));
  const check = [
    `let first = thread * ${placed.length + 1};`,
    `if (results[first + ${placed.length}] != ${fence!}) { store(${FAULT_ADDRESS}, 1); }`,
  ];
  return [
    `@group(0) @binding(0) var<uniform> values: array<vec4u, ${MAX_VALUES / 4}>;`,
    allIn(body).some(isAtomic) ? SPLIT_MEMORY : PLAIN_MEMORY,
    '@group(0) @binding(2) var<storage, read> results: array<u32>;',
    `@compute @workgroup_size(${WORKGROUP_THREADS})`,
    'fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {',
    `let thread = id.x + id.y * groups.x * ${WORKGROUP_THREADS};`,
    `if (thread >= ${threads!}) { return; }`,
    ...(placed.length > 0 ? check : []),
    `let infinity = bitcast<f32>(${infinity!});`,
    ...parameters.map(({ name, slot }, n) => {
      const value = `bitcast<${TYPES[slot.type]}>(${word(COMMON_VALUES.length + n)})`;
      return `let ${get(slot)} = ${value}${name === 'thread' ? ' + i32(thread)' : ''};`;
    }),
    ...targetsIn(body).map((slot) => `var ${get(slot)}: ${TYPES[slot.type]};`),
    ...printBody(dialectOf(placed), body),
    '}',
  ].join('\n');
}
