/**
 * A big-number machine on the system's GMP. A call from JavaScript costs as much as a short multiplication,
 * so the machine's loop is in C.
 */
import { LEADING } from '../../../numeric/fixed.js';
import { INSTRUCTION, OPCODES } from '../../big/assembler.js';
import { bigIntMachine, POINT_LENGTH, type MachineMaker } from '../../big/machine.js';
import { quietly } from './cache.js';
import { linking } from './stop.js';
import { loadC, loadKoffi, type Koffi } from './toolchain.js';

const LIBRARIES: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['/opt/homebrew/lib', '/usr/local/lib', '/opt/local/lib'].map(
    (folder) => `${folder}/libgmp.10.dylib`,
  ),
  win32: ['libgmp-10.dll'],
};

const FUNCTIONS = 'add sub mul tdiv_q mul_2exp fdiv_q_2exp neg abs set'.split(' ');
const NUMBER_BYTES = 16;

/** This C needs neither GMP's header nor a link to the library: GMP's functions are passed as pointers. */
const SOURCE = `
typedef unsigned long long limb;
typedef struct { int room, size; limb *limbs; } big;
typedef void one(big *, const big *), two(big *, const big *, const big *);
typedef void shift(big *, const big *, unsigned long);
typedef struct {
  two *add, *sub, *mul, *tdiv_q; shift *mul_2exp, *fdiv_q_2exp; one *neg, *abs, *set;
} gmp;

static double power_of_two(int n) {
  union { limb bits; double value; } number = { (limb)(n + 1023) << 52 };
  return number.value;
}

static int length_of(const big *x) {
  int n = x->size < 0 ? -x->size : x->size;
  return n ? 64 * n - __builtin_clzll(x->limbs[n - 1]) : 0;
}

/* To the nearest: the lowest of the 64 leading bits also stands for all that follow. */
static double double_of(const big *x) {
  int length = length_of(x), dropped = length - 64, at = dropped / 64, within = dropped % 64;
  if (length > 1023) return x->size * __builtin_inf();
  double size = length ? (double)x->limbs[0] : 0;
  if (dropped > 0) {
    limb top = x->limbs[at] >> within, rest = 0;
    if (within) top |= x->limbs[at + 1] << (64 - within), rest = x->limbs[at] << (64 - within);
    while (at > 0) rest |= x->limbs[--at];
    size = (double)(top | (rest != 0)) * power_of_two(dropped);
  }
  return x->size < 0 ? -size : size;
}

static double report(const gmp *g, big *spare, const big *x, int bits, double *out) {
  int cut = bits - ${LEADING.first};
  for (; cut > 0; cut -= ${LEADING.further}) {
    g->fdiv_q_2exp(spare, x, cut);
    if (length_of(spare) > ${LEADING.enough}) break;
  }
  out[0] = double_of(cut > 0 ? spare : x);
  out[1] = (cut > 0 ? cut : 0) - bits;
  return out[1] < -${LEADING.first} ? 0 : out[0] * power_of_two(out[1]);
}

#ifdef _WIN32
__declspec(dllexport)
#endif
int run(const gmp *g, big *r, const int *code, const int *starts, const double *values, double *out) {
  int phases = values[0], bits = values[2], phase = values[3], most = values[4], degree = values[6];
  int count = 0;
  big *spare = r + (int)values[1];
  double gain = 1;
  while (count < most) {
    for (const int *op = code + starts[phase]; op < code + starts[phase + 1]; op += ${INSTRUCTION}) {
      big *to = r + op[1], *a = r + op[2], *b = r + op[3];
      switch (op[0]) {
        case ${OPCODES.add}: g->add(to, a, b); break;
        case ${OPCODES.sub}: g->sub(to, a, b); break;
        case ${OPCODES.mul}: g->mul(spare, a, b); g->fdiv_q_2exp(to, spare, bits); break;
        case ${OPCODES.div}:
          g->mul_2exp(to, a, bits);
          if (b->size) g->tdiv_q(to, to, b);
          break;
        case ${OPCODES.neg}: g->neg(to, a); break;
        case ${OPCODES.abs}: g->abs(to, a); break;
        default: g->set(to, a);
      }
    }
    phase = (phase + 1) % phases;
    double *point = out + ${POINT_LENGTH} * count++;
    double re = report(g, spare, r, bits, point);
    double im = report(g, spare, r + 1, bits, point + 2);
    double size = re * re + im * im;
    for (int factor = 1; factor < degree; factor++) gain *= size;
    gain = degree ? gain * degree * degree : 1;
    if (gain > 1) gain = 1;
    if (!(size <= values[5]) || gain < values[7]) break;
  }
  return count;
}
`;

export interface Gmp {
  readonly version: string;
  readonly machine: MachineMaker;
}

function libraryIn(koffi: Koffi): ReturnType<Koffi['load']> {
  for (const name of LIBRARIES[process.platform] ?? ['libgmp.so.10']) {
    const library = quietly(() => linking(() => koffi.load(name)));
    if (library) return library;
  }
  throw new Error('the library libgmp was not found');
}

function open(): Gmp {
  const koffi = loadKoffi();
  const library = libraryIn(koffi);
  const symbol = (name: string): unknown => linking<unknown>(() => library.symbol(name));
  const read = (name: string, type: string): unknown => koffi.decode(symbol(name), type);
  if (read('__gmp_bits_per_limb', 'int') !== 64) throw new Error('libgmp is not for 64 bits');
  const table = BigUint64Array.from(FUNCTIONS, (name) => koffi.address(symbol(`__gmpz_${name}`)));
  const call = (declaration: string): ((...values: unknown[]) => unknown) =>
    linking(() => library.func(declaration.replace(' ', ' __gmpz_')));
  const [init, clear] = [call('void init(void *)'), call('void clear(void *)')];
  const [left, right] = ['mul', 'fdiv_q'].map((name) =>
    call(`void ${name}_2exp(void *, void *, unsigned long)`),
  );
  const parse = call('int set_str(void *, const char *, int)');
  const print = call('void get_str(void *, int, void *)');
  const digitsIn = call('size_t sizeinbase(void *, int)');
  const run = loadC(koffi, SOURCE, 'int run(void *, void *, void *, void *, void *, void *)');

  const machine: MachineMaker = ({ code, starts, registers }) => {
    // V8 may move a short typed array, unless the array is given an explicit buffer.
    const memory = new Uint8Array(new ArrayBuffer(NUMBER_BYTES * (2 * registers + 1)));
    const r = Array.from({ length: 2 * registers + 1 }, (_, n) =>
      memory.subarray(NUMBER_BYTES * n),
    );
    for (const register of r) init(register);
    const values = new Float64Array(8);
    values.set([starts.length - 1, 2 * registers]);
    return {
      set: (register, units) => void parse(r[register], units.toString(16), 16),
      get(register) {
        const text = Buffer.alloc(Number(digitsIn(r[register], 16)) + 2);
        print(text, 16, r[register]);
        const digits = text.toString('latin1', 0, text.indexOf(0));
        return digits.startsWith('-') ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
      },
      shift: (to, from, bits) => void (bits < 0 ? right : left)!(r[to], r[from], Math.abs(bits)),
      run({ bits, phase, most, largest, degree, least }, points) {
        values.set([bits, phase, most, largest, degree, least], 2);
        return run(table, memory, code, starts, values, points);
      },
      free: () => r.splice(0).forEach((register) => clear(register)),
    };
  };
  return { version: String(read('__gmp_version', 'const char *')), machine };
}

let found: Gmp | { missing: string } | undefined;

export function findGmp(): Gmp | { missing: string } {
  try {
    return (found ??= open());
  } catch (error) {
    return (found = { missing: (error as Error).message.split('\n', 1)[0]! });
  }
}

export function quickestMachine(): MachineMaker {
  const gmp = findGmp();
  return 'missing' in gmp ? bigIntMachine : gmp.machine;
}
