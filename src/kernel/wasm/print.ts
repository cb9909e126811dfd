import {
  ELEMENT_ARRAYS,
  ROUNDING_SHIFT,
  type Element,
  type Operation,
  type Parameter,
  type Place,
  type Program,
  type Slot,
  type Statement,
} from '../language/program.js';
import { MEMORY_PAGES } from '../arena.js';

const LANES = [0, 1];

const form = (...parts: (string | number)[]): string => `(${parts.join(' ')})`;
const get = ({ id }: Slot): string => form('local.get', `$${id}`);
const set = ({ id }: Slot, value: string): string => form('local.set', `$${id}`, value);
const int = (value: number): string => form('i32.const', value);
const literal = (value: number): string =>
  String(value).replace('Infinity', 'inf').replace('NaN', 'nan');
const vector = (low: number, high = low): string =>
  form('v128.const f64x2', literal(low), literal(high));

type Print = (...operands: string[]) => string;
const instruction =
  (name: string): Print =>
  (...operands) =>
    form(name, ...operands);

const OPERATIONS: Record<Operation, Print> = {
  add: instruction('f64x2.add'),
  sub: instruction('f64x2.sub'),
  mul: instruction('f64x2.mul'),
  div: instruction('f64x2.div'),
  neg: instruction('f64x2.neg'),
  abs: instruction('f64x2.abs'),
  sqrt: instruction('f64x2.sqrt'),
  min: instruction('f64x2.pmin'),
  max: instruction('f64x2.pmax'),
  select: (mask, a, b) => form('v128.bitselect', a, b, mask),
  keep: instruction('v128.and'),
  spread: (a) => form('f64x2.splat', form('f64.convert_i32_s', a)),
  bitAnd: instruction('v128.and'),
  bitOr: instruction('v128.or'),
  toExponent: (a) => form('i64x2.shl', a, int(52)),
  fromExponent: (a) => form('i64x2.shr_u', a, int(52)),
  less: instruction('f64x2.lt'),
  atMost: instruction('f64x2.le'),
  and: instruction('v128.and'),
  or: instruction('v128.or'),
  andNot: instruction('v128.andnot'),
  any: instruction('v128.any_true'),
  tally: (mask) => form('i32.popcnt', form('i64x2.bitmask', mask)),
  intAdd: instruction('i32.add'),
  intSub: instruction('i32.sub'),
  intMul: instruction('i32.mul'),
  intLess: instruction('i32.lt_s'),
  intSelect: (condition, a, b) => form('select', a, b, condition),
  copy: (a) => a,
};

const doubleIn = (value: Slot, lane: number): string =>
  form('f64x2.extract_lane', lane, get(value));
const wholeIn = (value: Slot, lane: number): string =>
  form('i32x4.extract_lane', 2 * lane, form('f64x2.add', get(value), vector(ROUNDING_SHIFT)));

const READ: Record<Element, (address: string) => string> = {
  f64: (address) => form('f64.load', address),
  f32: (address) => form('f64.promote_f32', form('f32.load', address)),
  u16: (address) => form('f64.convert_i32_s', form('i32.load16_u', address)),
  u8: (address) => form('f64.convert_i32_s', form('i32.load8_u', address)),
};

const WRITE: Record<Element, (address: string, value: Slot, lane: number) => string> = {
  f64: (address, value, lane) => form('f64.store', address, doubleIn(value, lane)),
  f32: (address, value, lane) =>
    form('f32.store', address, form('f32.demote_f64', doubleIn(value, lane))),
  u16: (address, value, lane) => form('i32.store16', address, wholeIn(value, lane)),
  u8: (address, value, lane) => form('i32.store8', address, wholeIn(value, lane)),
};

/** The offset and address that follow a load or a store. */
function addressOf({ array, element, index, offset }: Place, lane = 0, further = int(0)): string {
  const bytes = ELEMENT_ARRAYS[element].BYTES_PER_ELEMENT;
  const whole = index.type === 'int' ? form('i32.add', get(index), further) : wholeIn(index, lane);
  return `offset=${offset * bytes} ${form('i32.add', get(array), form('i32.mul', whole, int(bytes)))}`;
}

const eachLane = (print: (lane: number) => string): string => LANES.map(print).join('\n');
const printAll = (body: readonly Statement[]): string => body.map(print).join('\n');

function print(statement: Statement): string {
  switch (statement.kind) {
    case 'compute':
      return set(statement.target, OPERATIONS[statement.operation](...statement.operands.map(get)));
    case 'call':
      throw new Error(`WebAssembly has no ${statement.name}`);
    case 'constant': {
      const { target, value, stride } = statement;
      return set(target, target.type === 'int' ? int(value) : vector(value, value + stride));
    }
    case 'load':
      return set(statement.target, form('v128.load', addressOf(statement.place)));
    case 'broadcast':
      return set(statement.target, form('v128.load64_splat', addressOf(statement.place)));
    case 'gather':
      return set(statement.target, gather(statement.place));
    case 'store':
      return form('v128.store', addressOf(statement.place), get(statement.value));
    case 'scatter': {
      const { place, value } = statement;
      return eachLane((lane) => WRITE[place.element](addressOf(place, lane), value, lane));
    }
    case 'scatterAdd':
      return eachLane((lane) => {
        const address = addressOf(statement.place, lane);
        const sum = form('f64.add', READ.f64(address), doubleIn(statement.value, lane));
        return form('f64.store', address, sum);
      });
    case 'pack': {
      // The second lane follows the first if that is kept, and overwrites it if not.
      const { mask, place, value } = statement;
      const kept = form('i32.and', form('i64x2.bitmask', get(mask)), int(1));
      const store = (lane: number, address: string): string =>
        form('f64.store', address, doubleIn(value, lane));
      return store(0, addressOf(place)) + store(1, addressOf(place, 0, kept));
    }
    case 'loop':
      return form('block $done', form('loop $again', printAll(statement.body), '(br $again)'));
    case 'while':
      return form('br_if $done', form('i32.eqz', get(statement.condition)));
    case 'if':
      return form('if', get(statement.condition), form('then', printAll(statement.body)));
  }
}

function gather(place: Place): string {
  if (place.element === 'f64') {
    const first = form('v128.load64_splat', addressOf(place, 0));
    return form('v128.load64_lane', addressOf(place, 1).replace(' ', ' 1 '), first);
  }
  const read = (lane: number): string => READ[place.element](addressOf(place, lane));
  return form('f64x2.replace_lane 1', form('f64x2.splat', read(0)), read(1));
}

function receive({ slot }: Parameter, position: number): string {
  const value = READ.f64(int(8 * position));
  return set(
    slot,
    form(
      slot.type === 'vec' ? 'f64x2.splat' : 'i32.wrap_i64',
      slot.type === 'vec' ? value : form('i64.trunc_f64_s', value),
    ),
  );
}

/** The program as a WebAssembly text module that exports `run`. */
export function printWasm({ parameters, slots, body, results: [result] }: Program): string {
  const locals = slots.map(({ id, type }) =>
    form('local', `$${id}`, type === 'int' ? 'i32' : 'v128'),
  );
  const run = [
    ...locals,
    ...parameters.map(receive),
    printAll(body),
    result ? get(result) : int(0),
  ];
  return form(
    'module',
    form('import "arena" "memory"', form('memory', 1, MEMORY_PAGES, 'shared')),
    form('func (export "run") (result i32)', run.join('\n')),
  );
}
