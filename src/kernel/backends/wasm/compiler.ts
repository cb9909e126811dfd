/** The WebAssembly back end: prints a program as text, which wabt assembles. */
import loadWabt from 'wabt';
import { onceEach } from '../../../cache/once-each.js';
import {
  PRECISIONS,
  type Operation,
  type Parameter,
  type Precision,
  type Print,
  type Program,
  type Statement,
} from '../../language/program.js';
import { MEMORY_PAGES } from '../cpu-arena.js';
import type { Compiler } from '../cpu-processor.js';
import {
  converted,
  form,
  get,
  int,
  set,
  SHAPES,
  SPARE_LOCALS,
  vector,
  WasmAccess,
  wholes,
} from './text-format.js';

const instruction =
  (name: string): Print =>
  (...operands) =>
    form(name, ...operands);

function operationsIn(precision: Precision): Record<Operation, Print> {
  const { numbers, bits, scalar } = SHAPES[precision];
  const onNumbers = (name: string): Print => instruction(`${numbers}.${name}`);
  const mantissa = int(PRECISIONS[precision].mantissaBits);
  return {
    add: onNumbers('add'),
    sub: onNumbers('sub'),
    mul: onNumbers('mul'),
    div: onNumbers('div'),
    neg: onNumbers('neg'),
    abs: onNumbers('abs'),
    sqrt: onNumbers('sqrt'),
    floor: onNumbers('floor'),
    min: onNumbers('pmin'),
    max: onNumbers('pmax'),
    select: (mask, a, b) => form('v128.bitselect', a, b, mask),
    keep: instruction('v128.and'),
    spread: (a) => form(`${numbers}.splat`, form(`${scalar}.convert_i32_s`, a)),
    bitAnd: instruction('v128.and'),
    bitOr: instruction('v128.or'),
    bitXor: instruction('v128.xor'),
    toExponent: (a) => form(`${bits}.shl`, a, mantissa),
    fromExponent: (a) => form(`${bits}.shr_u`, a, mantissa),
    toBits: (a, shift) => form('i32x4.shl', wholes(a, precision), shift),
    fromBits: (a, shift, mask) =>
      form(
        'f32x4.convert_i32x4_s',
        form('v128.and', form('i32x4.shr_u', a, shift), form('i32x4.splat', mask)),
      ),
    less: onNumbers('lt'),
    atMost: onNumbers('le'),
    and: instruction('v128.and'),
    or: instruction('v128.or'),
    andNot: instruction('v128.andnot'),
    any: instruction('v128.any_true'),
    popcount: (mask) => form('i32.popcnt', form(`${bits}.bitmask`, mask)),
    toInt: (a) => form(`i32.trunc_sat_${scalar}_s`, form(`${numbers}.extract_lane`, 0, a)),
    intAdd: instruction('i32.add'),
    intSub: instruction('i32.sub'),
    intMul: instruction('i32.mul'),
    intLess: instruction('i32.lt_s'),
    intSelect: (condition, a, b) => form('select', a, b, condition),
    copy: (a) => a,
  };
}

function printBody(statements: readonly Statement[], precision: Precision): string {
  const [operations, memory] = [operationsIn(precision), new WasmAccess(precision)];
  const printAll = (body: readonly Statement[]): string => body.map(print).join('\n');

  function print(statement: Statement): string {
    switch (statement.kind) {
      case 'compute': {
        const { target, operation, operands } = statement;
        return set(target, operations[operation](...operands.map(get)));
      }
      case 'call':
        throw new Error(`WebAssembly has no ${statement.name}`);
      case 'constant': {
        const { target, value, stride } = statement;
        return set(target, target.type === 'int' ? int(value) : vector(precision, value, stride));
      }
      case 'load':
      case 'broadcast':
      case 'gather':
        return set(statement.target, memory[statement.kind](statement.place));
      case 'gatherQuad':
        return memory.gatherQuad(statement.place, statement.targets);
      case 'prefetch':
      case 'prefetchScattered':
        return '';
      case 'store':
        return memory.store(statement.place, statement.value);
      case 'scatter':
      case 'scatterAdd':
        return memory.scatter(statement.place, statement.value, statement.kind === 'scatterAdd');
      case 'scatterCount':
        return memory.scatterCount(statement.place, statement.value, statement.carries);
      case 'pack':
        return memory.pack(statement.place, statement.mask, statement.value);
      case 'loop':
        return form('block $done', form('loop $again', printAll(statement.body), '(br $again)'));
      case 'while':
        return form('br_if $done', form('i32.eqz', get(statement.condition)));
      case 'if':
        return form('if', get(statement.condition), form('then', printAll(statement.body)));
    }
  }
  return printAll(statements);
}

function receive({ slot }: Parameter, position: number, precision: Precision): string {
  const { numbers, scalar } = SHAPES[precision];
  const value = form('f64.load', `offset=${8 * position}`, '(local.get $arguments)');
  return set(
    slot,
    slot.type === 'vec'
      ? form(`${numbers}.splat`, converted(value, 'f64', scalar))
      : form('i32.wrap_i64', form('i64.trunc_f64_s', value)),
  );
}

/** The program as a WebAssembly text module. It exports `run`, which takes its arguments' address. */
function printWasm(program: Program): string {
  const { precision, parameters, slots, body, result } = program;
  const locals = slots.map(({ id, type }) =>
    form('local', `$${id}`, type === 'int' ? 'i32' : 'v128'),
  );
  const run = [
    ...locals,
    ...SPARE_LOCALS,
    ...parameters.map((parameter, position) => receive(parameter, position, precision)),
    printBody(body, precision),
    result ? get(result) : int(0),
  ];
  return form(
    'module',
    form('import "arena" "memory"', form('memory', 1, MEMORY_PAGES, 'shared')),
    form('func (export "run") (param $arguments i32) (result i32)', run.join('\n')),
  );
}

type Run = (argumentsAddress: number) => number;

export async function wasmCompiler(): Promise<Compiler> {
  const wabt = await loadWabt();
  return {
    name: 'wasm',
    detail: 'WebAssembly SIMD',
    width: 2,
    print(program) {
      const text = wabt.parseWat('kernel.wat', printWasm(program), { simd: true, threads: true });
      const { buffer } = text.toBinary({});
      text.destroy();
      return buffer;
    },
    link(code) {
      const module = new WebAssembly.Module(new Uint8Array(code));
      const runIn = onceEach(
        (memory: WebAssembly.Memory) =>
          new WebAssembly.Instance(module, { arena: { memory } }).exports.run as Run,
      );
      return ({ memory, parameters }) => runIn(memory)(parameters.byteOffset);
    },
  };
}
